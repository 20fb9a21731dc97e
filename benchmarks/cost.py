"""Time and memory by size, the time limit, Ctrl-C, repeatability and the case study."""

import json
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import opsw
from benchmarks import backends, commands
from benchmarks.cases import Case, box, paper_cases, solve, warm_up
from benchmarks.checking import check_against, check_result
from benchmarks.data import PAPER_INSTANCE, ROOT, data_file, write_places
from benchmarks.output import duration, markdown, megabytes, noted, section, verdict

LARGEST_FILE = "pla7397-gen2-50.oplib"
CASE_STUDY = ROOT / "examples" / "case-study" / "study.yaml"


def sections(quick: bool) -> Iterator[str]:
    warm_up()
    with TemporaryDirectory() as name:
        folder = Path(name)
        yield _sizes(folder, quick)
        yield _limit_on_backends(folder, quick)
        yield _ctrl_c(folder, quick)
        yield _repeatability(folder, quick)
        yield _case_study(folder, quick)


def _sizes(folder: Path, quick: bool) -> str:
    rows = []
    for size in (100, 1_000) if quick else (100, 1_000, 7_397, 10_000):
        path, case = _mission(folder, size)
        for limit in (1,) if quick else (2, 10):
            done = commands.run("solve", path, *_flags(case), "--time-limit", limit, "--json")
            check_result(case.instance, result := done.result, **case.settings)
            used = _on_the_clock(result)
            rows.append(
                noted(
                    *(f"{size:,}", f"{limit} s", duration(used), verdict(_holds(used, limit))),
                    *(duration(result.seconds["evaluate"]), duration(done.seconds)),
                    *(megabytes(done.peak_bytes), f"{result.objective:,.0f}", result.status),
                )
            )
    header = ["places", "limit", "search, proof and tie-break", "limit + 10% + 1 s", "simulation"]
    return section(
        "Time and memory by size",
        "`opsw solve` with deviation 0.2, theta 0.5, one thread, and otherwise its defaults. "
        f"The 7,397 places are {Path(LARGEST_FILE).stem}, with a target of under 2,000 MB. The "
        "others are made up: spread evenly, with a budget for about half a full tour.",
        markdown([*header, "whole process", "peak memory", "guarantee", "status"], rows),
    )


def _limit_on_backends(folder: Path, quick: bool) -> str:
    limit = 1 if quick else 2
    ways: list[tuple[str, int, dict[str, Any]]] = [
        ("default path", 130, {}),
        ("presolve off", 100, {"presolve": False}),
        ("presolve off", 400, {"presolve": False}),
        ("paper's formulation", 40, {"presolve": False, "formulation": "paper"}),
    ]
    rows, longest = [], 0.0
    for name, size, options in ways[1:2] if quick else ways:
        case, cells = _mission(folder, size)[1], []
        for backend in backends.BACKENDS:
            backends.start(backend)
            run = solve(case, backend=backend, time_limit=limit, **options)
            cells.append(f"{duration(run.seconds)}, {run.result.status}")
            longest = max(longest, run.seconds)
        rows.append(noted(name, size, *cells))
    return section(
        "The time limit on each backend",
        f"The whole call of `opsw.solve` with a limit of {limit} s, on made-up places.",
        markdown(["way", "places", *backends.BACKENDS], rows),
        f"Target: the limit, 10% and a second: {verdict(_holds(longest, limit))}.",
    )


def _ctrl_c(folder: Path, quick: bool) -> str:
    moments = [
        ("default path", 1_000, []),
        ("default path", 400, []),
        ("default path, with `--out`", 1_000, ["--out", str(folder / "interrupted")]),
        *(
            (f"{name}, presolve off", 100, _set(presolve="false", backend=name))
            for name in backends.BACKENDS
        ),
    ]
    rows = []
    for name, size, flags in moments[:1] if quick else moments:
        path, case = _mission(folder, size)
        seconds, status, result = commands.interrupt(path, *_flags(case), *flags, pause=3)
        if result.status != "unknown":
            check_result(case.instance, result, **case.settings)
        rows.append(noted(name, f"{size:,}", duration(seconds), status, result.status))
    return section(
        "Ctrl-C",
        "From the signal, 5 s into a solve, until `opsw solve` has printed its plan and exited.",
        markdown(["way", "places", "time", "exit status", "plan"], rows),
    )


def _repeatability(folder: Path, quick: bool) -> str:
    path, case = _mission(folder, 1_000)
    iterations = 200 if quick else 5_000

    def plan(seed: int, threads: int) -> opsw.Result:
        flags = _set(seed=seed, threads=threads, iterations=iterations)
        result = commands.run("solve", path, *_flags(case), *flags, "--json").result
        check_result(case.instance, result, **case.settings)
        return result

    rows = []
    for seed, threads in [(0, 1)] if quick else [(0, 1), (1, 2)]:
        first, second = plan(seed, threads), plan(seed, threads)
        same = (first.route, first.evaluations) == (second.route, second.evaluations)
        scores = f"{first.objective:,.0f} and {second.objective:,.0f}"
        slower = duration(max(map(_on_the_clock, (first, second))))
        rows.append(noted(seed, threads, scores, slower, "yes" if same else "**no**"))
    return section(
        "Repeatability",
        f"Two processes plan 1,000 made-up places with `solver.iterations: {iterations}`, the "
        "tie-break and the simulation.",
        markdown(["seed", "threads", "guarantees", "time", "same route and evaluations"], rows),
    )


def _case_study(folder: Path, quick: bool) -> str:
    def key(settings: dict) -> tuple:
        theta = settings["uncertainty"]["theta"]
        return settings["budget"], settings["deviation"], theta, settings["model"]

    cases, out = {key(case.settings): case for case in paper_cases()}, folder / "case-study"
    flags = ["--set", f"instance.file={data_file(PAPER_INSTANCE)}"]
    if quick:
        flags += ["--set", "tie_break=none", "--no-report"]
    done = commands.run("sweep", CASE_STUDY, "--out", out, *flags)
    equal = set()
    for line in (out / "results.jsonl").read_text().splitlines():
        result = opsw.Result.from_dict(json.loads(line)["result"])
        case = cases[key(result.config)]
        check_result(case.instance, result, **case.settings)
        check_against(result, case.optimum)
        if result.status == "optimal":
            equal.add(case.name)
    return section(
        "The paper's case study",
        "`opsw sweep examples/case-study/study.yaml` as a whole process on all cores, with "
        "tie-breaks, simulations and the report. The target is about two minutes on two cores.",
        markdown(
            ["optimal, and equal to the paper", "time"],
            [noted(f"{len(equal)} of {len(cases)}", duration(done.seconds))],
        ),
    )


def _mission(folder: Path, size: int) -> tuple[Path, Case]:
    path, budget = (data_file(LARGEST_FILE), None) if size == 7_397 else write_places(folder, size)
    instance = opsw.read(path)
    settings = {"budget": budget or instance.budget, "deviation": 0.2, "uncertainty": box(0.5)}
    return path, Case(path.stem, instance, settings)


def _flags(case: Case) -> list[object]:
    settings = case.settings
    return [
        *("--budget", settings["budget"], "--deviation", settings["deviation"]),
        *("--theta", settings["uncertainty"]["theta"], *_set(threads=1)),
    ]


def _set(**solver: object) -> list[str]:
    return [word for key, value in solver.items() for word in ("--set", f"solver.{key}={value}")]


def _on_the_clock(result: opsw.Result) -> float:
    return result.seconds["solve"] + result.seconds["tie_break"]


def _holds(seconds: float, limit: float) -> bool:
    return seconds <= 1.1 * limit + 1
