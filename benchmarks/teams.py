"""Teams: scores against PyVRP, proofs against CP-SAT and the compact model, and a large team."""

import time
from collections import defaultdict
from collections.abc import Iterator, Sequence
from concurrent.futures import Future
from pathlib import Path
from statistics import fmean
from tempfile import TemporaryDirectory
from typing import Any

import opsw
from benchmarks import commands
from benchmarks.cases import SOLVE_ONLY, Run
from benchmarks.checking import WrongAnswer
from benchmarks.data import data_file, reference_rows, write_places
from benchmarks.output import duration, markdown, megabytes, noted, progress, section
from benchmarks.peers import own_process, team_peers, window_peers
from benchmarks.top import TeamFile
from benchmarks.toptw import Windows, write_made_up

SECONDS, LONGER = 10, 30
PEER_EVERY = 8
"""The peers and the compact model get every so many of the files without windows."""


def sections(quick: bool) -> Iterator[str]:
    every, share = (40, 0.05) if quick else (1, 1.0)
    names = sorted(path.name for path in data_file("p1.2.a.txt").parent.glob("p*.txt"))
    cordeau = [
        r for r in reference_rows("toptw.csv") if r["file"][0] == "p" and r["vehicles"] != "1"
    ]
    yield scores(reference_rows("top.csv")[::every], SECONDS * share)
    yield proofs(names[::every], LONGER * share)
    yield with_windows(cordeau[::every], LONGER * share)
    yield large(200 if quick else 2000, SECONDS * share)


def scores(rows: Sequence[dict[str, str]], seconds: float) -> str:
    ours, theirs, beyond = defaultdict(list), defaultdict(list), []
    with own_process() as one, own_process() as other:
        solves = [
            (other if at % 2 else one).submit(_solve, row["file"], seconds)
            for at, row in enumerate(rows)
        ]
        for row, solve in zip(rows, solves, strict=True):
            run, best = solve.result(), float(row["score"])
            progress(row["file"], best, run.score, run.result.status, duration(run.seconds))
            if run.score > best or (run.proven and run.score < best):
                beyond.append(f"{row['file']}: {run.score:g} ({run.result.status}) for {best:g}")
            ours[row["file"]] = run.score / best if best else 1.0
        files = [TeamFile.read(data_file(row["file"])) for row in rows[::PEER_EVERY]]
        asked = [
            (other if at % 2 else one).submit(team_peers.by_pyvrp, file, seconds)
            for at, file in enumerate(files)
        ]
        for row, file, answer in zip(rows[::PEER_EVERY], files, asked, strict=True):
            best = float(row["score"])
            theirs[row["file"]] = file.score(answer.result()) / best if best else 1.0

    def line(family: str) -> list[object]:
        own = [share for name, share in ours.items() if name.startswith(family)]
        both = [(ours[name], share) for name, share in theirs.items() if name.startswith(family)]
        sample = [f"{fmean(side):.2%}" for side in zip(*both, strict=True)] or ["", ""]
        return [
            family or "**all**",
            len(own),
            f"{fmean(own):.2%}",
            sum(s >= 1 for s in own),
            len(both),
            *sample,
        ]

    header = ["set", "files", "opsw", "at or above", "sample", "opsw on it", "PyVRP on it"]
    return section(
        "Scores of teams",
        f"The rows of `top.csv`, deterministic, {seconds:g} s a file on one thread, two files at a "
        "time. Scores are mean shares of the best known.",
        markdown(header, map(line, [*sorted({name[:2] for name in ours}), ""])),
        *([f"These differ from the table of best scores: {'; '.join(beyond)}."] if beyond else []),
    )


def proofs(names: Sequence[str], seconds: float) -> str:
    sample = names[::PEER_EVERY]
    with own_process() as one, own_process() as other:
        ours = _side_by_side([one, other], _solve, names, seconds)
        compact = _side_by_side([one, other], _solve_compact, sample, seconds)
    with own_process() as one, own_process() as other:
        theirs = _side_by_side([one, other], _by_cpsat, sample, seconds)
    for name in sample:
        for score, proven in (theirs[name], (compact[name].score, compact[name].proven)):
            if score > (ours[name].result.bound or 0) or (proven and score < ours[name].score):
                raise WrongAnswer(f"on {name} another method gives {score}, proven: {proven}")

    def line(family: str) -> list[object]:
        own, some = ([name for name in each if name.startswith(family)] for each in (names, sample))
        open_gaps = [
            ours[name].result.bound / ours[name].score - 1 for name in own if not ours[name].proven
        ]
        return [
            family or "**all**",
            f"{sum(ours[name].proven for name in own)} of {len(own)}",
            f"{fmean(open_gaps):.1%}" if open_gaps else "",
            f"{sum(ours[name].proven for name in some)} of {len(some)}",
            sum(compact[name].proven for name in some),
            sum(theirs[name][1] for name in some),
        ]

    header = ["set", "proven", "mean gap of the rest", "on the sample", "compact model", "CP-SAT"]
    return section(
        "Proofs for teams",
        f"The files of `top/`, {seconds:g} s a file on one thread, two files at a time. The "
        "compact model is the arc model with cuts that `presolve: false` gives to HiGHS.",
        markdown(header, map(line, [*sorted({name[:2] for name in names}), ""])),
    )


def with_windows(rows: Sequence[dict[str, str]], seconds: float) -> str:
    shares, beyond = defaultdict(list), []
    with own_process() as peer:
        for row in rows:
            path, count, best = data_file(row["file"]), int(row["vehicles"]), float(row["score"])
            file = Windows.read(path)
            asked = peer.submit(window_peers.team_by_pyvrp, file, count, seconds)
            result = opsw.solve(
                path, vehicles=count, model="deterministic", time_limit=seconds, **SOLVE_ONLY
            )
            score = file.team_score([entry["route"] for entry in result.routes], count)
            if score != result.objective:
                raise WrongAnswer(f"the plan on {file.name} scores {score}, not {result.objective}")
            peers = file.team_score(asked.result(), count)
            progress(file.name, count, best, score, result.status, peers)
            if score > best or (result.status == "optimal" and score < best):
                beyond.append(f"{file.name} with {count}: {score} ({result.status}) for {best:g}")
            for group in (count, "**all**"):
                shares[group].append((score / best, peers / best, result.status == "optimal"))
    lines = [
        [
            group,
            len(runs),
            *(f"{fmean(side):.2%}" for side in list(zip(*runs, strict=True))[:2]),
            sum(run[2] for run in runs),
        ]
        for group, runs in sorted(shares.items(), key=lambda item: isinstance(item[0], str))
    ]
    return section(
        "Teams with windows",
        f"Cordeau's rows of `toptw.csv` with 2 to 4 vehicles, deterministic, {seconds:g} s a file. "
        "opsw and PyVRP run side by side, one thread each.",
        markdown(["vehicles", "files", "opsw", "PyVRP", "proven"], lines),
        *([f"These differ from the table of best scores: {'; '.join(beyond)}."] if beyond else []),
    )


def large(count: int, seconds: float) -> str:
    rows = []
    with TemporaryDirectory() as folder:
        places, budget = write_places(Path(folder), count)
        homes = ", ".join(f"{{start: {at + 1}}}" for at in range(20))
        days = ", ".join(f"{{depart: {at * count // 8}}}" for at in range(20))
        runs = {
            "alike": [places, "--budget", budget / 20, "--set", "vehicles=20"],
            "each from its own start": [
                places,
                "--budget",
                budget / 20,
                "--set",
                f"vehicles=[{homes}]",
            ],
            "each with its own departure, and windows": [
                *(write_made_up(Path(folder), count), "--budget", count // 4),
                *("--set", f"vehicles=[{days}]"),
            ],
        }
        for label, arguments in runs.items():
            done = commands.run(
                "solve", *arguments, "--deviation", 0.2, "--time-limit", seconds, "--json"
            )
            result, used = done.result, done.result.seconds
            times = map(duration, (used["solve"] + used["tie_break"], done.seconds))
            rows.append(noted(label, result.guaranteed_stops, *times, megabytes(done.peak_bytes)))
    return section(
        "A large team",
        f"`opsw solve` for 20 vehicles on {count:,} made-up places, two-stage with deviation 0.2 "
        f"and a limit of {seconds:g} s.",
        markdown(
            ["vehicles", "guaranteed stops", "on the clock", "whole process", "peak memory"], rows
        ),
    )


def _side_by_side(
    pools: list[Any], work: Any, names: Sequence[str], seconds: float
) -> dict[str, Any]:
    asked: dict[str, Future[Any]] = {
        name: pools[at % len(pools)].submit(work, name, seconds) for at, name in enumerate(names)
    }
    for name, answer in asked.items():
        outcome = answer.result()
        progress(
            name,
            *([outcome.result, duration(outcome.seconds)] if isinstance(outcome, Run) else outcome),
        )
    return {name: answer.result() for name, answer in asked.items()}


def _solve(name: str, seconds: float, **settings: Any) -> Run:
    """A checked solve on one thread."""
    file, instance = TeamFile.read(data_file(name)), opsw.read(data_file(name))
    began = time.perf_counter()
    result = opsw.solve(
        instance, model="deterministic", time_limit=seconds, **SOLVE_ONLY, **settings
    )
    run = Run(result, time.perf_counter() - began)
    plan = [[int(place) - 1 for place in entry["route"][1:-1]] for entry in result.routes]
    if (score := file.score(plan)) != run.score:
        raise WrongAnswer(f"the plan on {name} scores {score}, not {run.score}")
    return run


def _solve_compact(name: str, seconds: float) -> Run:
    return _solve(name, seconds, presolve=False)


def _by_cpsat(name: str, seconds: float) -> tuple[int, bool]:
    return team_peers.by_cpsat(TeamFile.read(data_file(name)), seconds)
