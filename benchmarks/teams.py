"""Teams: scores against PyVRP, proofs against CP-SAT and the compact model, and a large team.

`python -m benchmarks.teams` takes every file in place of a sample, in about an hour.
"""

import time
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from itertools import repeat
from pathlib import Path
from statistics import fmean
from tempfile import TemporaryDirectory
from typing import Any

import opsw
from benchmarks import commands, records
from benchmarks.cases import SOLVE_ONLY, Run
from benchmarks.checking import WrongAnswer
from benchmarks.data import data_file, reference_rows, write_places
from benchmarks.output import duration, markdown, megabytes, noted, progress, section
from benchmarks.peers import own_process, team_peers, window_peers
from benchmarks.split import is_for_tuning
from benchmarks.top import TeamFile
from benchmarks.toptw import Windows, reported_rows, write_made_up

SECONDS, LONGER = 10, 30
EVERY = 3
"""opsw gets every so many of the files."""
SEARCH_EVERY, WINDOWS_EVERY, PROOF_EVERY = 3, 2, 10
"""PyVRP gets every so many of those, and so do CP-SAT and the compact model."""


def sections(quick: bool, every: int = EVERY) -> Iterator[str]:
    every, share = (40, 0.05) if quick else (every, 1.0)
    names = sorted(path.name for path in data_file("p1.2.a.txt").parent.glob("p*.txt"))
    cordeau = [row for row in reported_rows() if row["file"][0] == "p" and row["vehicles"] != "1"]
    cordeau.sort(key=lambda row: (row["vehicles"], row["file"]))
    yield scores(reference_rows("top.csv")[::every], SECONDS * share)
    yield proofs(names[::every], LONGER * share)
    yield with_windows(cordeau[::every], LONGER * share)
    yield large(200 if quick else 2000, SECONDS * share)


def scores(rows: Sequence[dict[str, str]], seconds: float) -> str:
    best = {row["file"]: float(row["score"]) for row in rows}
    with own_process(2) as pool:
        ours = _each(pool, _solve, list(best), seconds)
        theirs = _each(pool, _by_pyvrp, list(best)[::SEARCH_EVERY], seconds)
    groups = {name[:2]: [other for other in best if other[:2] == name[:2]] for name in best}
    return section(
        "Scores of teams",
        f"Evenly spaced rows of `top.csv`, deterministic, {seconds:g} s a file on one thread. "
        "Scores are mean shares of the best known.",
        *_against_the_best("set", groups, best, ours, theirs),
    )


def proofs(names: Sequence[str], seconds: float) -> str:
    sample = names[::PROOF_EVERY]
    with own_process(2) as pool:
        ours = _each(pool, _solve, names, seconds)
        compact = _each(pool, _solve_compact, sample, seconds)
    with own_process(2) as pool:
        theirs = _each(pool, _by_cpsat, sample, seconds)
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
            f"{family} (tuned on)" if is_for_tuning("top", family) else family or "**all**",
            f"{sum(ours[name].proven for name in own)} of {len(own)}",
            f"{fmean(open_gaps):.1%}" if open_gaps else "",
            f"{sum(ours[name].proven for name in some)} of {len(some)}",
            sum(compact[name].proven for name in some),
            sum(theirs[name][1] for name in some),
        ]

    header = ["set", "proven", "mean gap of the rest", "on the sample", "compact model", "CP-SAT"]
    return section(
        "Proofs for teams",
        f"Evenly spaced files of `top/`, {seconds:g} s a file on one thread. The "
        "compact model is the arc model with cuts that `presolve: false` gives to HiGHS.",
        markdown(header, map(line, [*sorted({name[:2] for name in names}), ""])),
    )


def with_windows(rows: Sequence[dict[str, str]], seconds: float) -> str:
    best = {(row["file"], int(row["vehicles"])): float(row["score"]) for row in rows}
    missions = list(best)
    with own_process(2) as pool:
        ours = _each(pool, _solve_with_windows, missions, seconds)
        theirs = _each(pool, _by_pyvrp_with_windows, missions[::WINDOWS_EVERY], seconds)
    for (file, count), run in ours.items():
        if run.score > best[file, count]:
            records.keep(file, run.score, [entry["route"] for entry in run.result.routes])
    groups = {count: [each for each in missions if each[1] == count] for count in (2, 3, 4)}
    return section(
        "Teams with windows",
        "Evenly spaced rows of `toptw.csv` for Cordeau's files with 2 to 4 vehicles, "
        f"deterministic, {seconds:g} s a file on one thread.",
        *_against_the_best("vehicles", groups, best, ours, theirs),
    )


def _against_the_best(
    title: str, groups: dict[Any, list], best: dict, ours: dict[Any, Run], theirs: dict
) -> Iterator[str]:
    def share(score: float, key: Any) -> float:
        return score / best[key] if best[key] else 1.0

    def line(name: object, keys: list) -> list[object]:
        own = [share(ours[key].score, key) for key in keys]
        both = [(share(ours[k].score, k), share(theirs[k], k)) for k in keys if k in theirs]
        sample = [f"{fmean(side):.2%}" for side in zip(*both, strict=True)] or ["", ""]
        return [name, len(own), f"{fmean(own):.2%}", sum(s >= 1 for s in own), len(both), *sample]

    header = [title, "files", "opsw", "at or above", "sample", "opsw on it", "PyVRP on it"]
    lines = (line(*group) for group in (groups | {"**all**": list(ours)}).items() if group[1])
    yield markdown(header, lines)
    beyond = [
        f"{key}: {run.score:g} ({run.result.status}) for {best[key]:g}"
        for key, run in ours.items()
        if run.score > best[key] or (run.proven and run.score < best[key])
    ]
    if beyond:
        yield f"These differ from the table of best scores: {'; '.join(beyond)}."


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


def _each(pool: Executor, work: Any, keys: Sequence[Any], seconds: float) -> dict[Any, Any]:
    outcomes = {}
    for key, outcome in zip(keys, pool.map(work, keys, repeat(seconds)), strict=True):
        is_run = isinstance(outcome, Run)
        progress(key, *([outcome.result, duration(outcome.seconds)] if is_run else [outcome]))
        outcomes[key] = outcome
    return outcomes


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


def _by_pyvrp(name: str, seconds: float) -> float:
    file = TeamFile.read(data_file(name))
    return file.score(team_peers.by_pyvrp(file, seconds))


def _solve_with_windows(mission: tuple[str, int], seconds: float) -> Run:
    path, count, began = data_file(mission[0]), mission[1], time.perf_counter()
    settings = {"vehicles": count, "model": "deterministic", "time_limit": seconds}
    run = Run(opsw.solve(path, **settings, **SOLVE_ONLY), time.perf_counter() - began)
    score = Windows.read(path).team_score([entry["route"] for entry in run.result.routes], count)
    if score != run.score:
        raise WrongAnswer(f"the plan on {path.name} scores {score}, not {run.score}")
    return run


def _by_pyvrp_with_windows(mission: tuple[str, int], seconds: float) -> float:
    file, count = Windows.read(data_file(mission[0])), mission[1]
    return file.team_score(window_peers.team_by_pyvrp(file, count, seconds), count)


if __name__ == "__main__":
    print(*sections(quick=False, every=1), sep="\n\n")
