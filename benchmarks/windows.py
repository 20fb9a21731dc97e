"""Time windows: scores against PyVRP, proofs against CP-SAT, and a large instance."""

import re
import time
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from statistics import fmean, geometric_mean
from tempfile import TemporaryDirectory
from typing import Any

import opsw
from benchmarks import commands, records
from benchmarks.cases import SOLVE_ONLY, Run, box
from benchmarks.checking import WrongAnswer, check_against
from benchmarks.data import data_file
from benchmarks.output import duration, markdown, megabytes, noted, progress, section
from benchmarks.peers import own_process, window_peers
from benchmarks.toptw import Windows, reported_rows, write_made_up

SECONDS = 10
CAP = 20
CPSAT_EVERY = 3
ROBUST = {"model": "two-stage", "deviation": 0.2, "uncertainty": box(0.5)}
SLOWER = 10
"""By how many percent the legs are slower in the worst case of `ROBUST`."""


def sections(quick: bool) -> Iterator[str]:
    rows = [row for row in reported_rows() if row["vehicles"] == "1"]
    short = [row["file"] for row in rows if re.match(r"r?c?1", row["file"])]
    _solve("r101.txt", 0, 1)
    yield _scores(rows[::20] if quick else rows, 0.5 if quick else SECONDS)
    yield _proofs(short[::15] if quick else short, 1 if quick else CAP)
    yield _large(200 if quick else 1000, 1 if quick else SECONDS)


def _solve(name: str, slower: int, seconds: float) -> Run:
    """A checked solve on one thread."""
    path = data_file(name)
    instance, settings = opsw.read(path), ROBUST if slower else {"model": "deterministic"}
    began = time.perf_counter()
    result = opsw.solve(instance, **SOLVE_ONLY | settings, time_limit=seconds)
    run = Run(result, time.perf_counter() - began)
    _check(Windows.read(path), result, slower)
    return run


def _check(file: Windows, result: opsw.Result, slower: int) -> None:
    kept = [*result.route[: 1 + (result.guaranteed_stops or 0)], 0] if slower else result.route
    if (score := file.score(kept, slower)) != result.objective:
        raise WrongAnswer(f"the route on {file.name} scores {score}, not {result.objective}")


def _scores(rows: list[dict[str, str]], seconds: float) -> str:
    families: dict[str, list[tuple[float, float, bool]]] = defaultdict(list)
    beyond = []
    with own_process() as peer:
        peer.submit(window_peers.by_pyvrp, Windows.read(data_file("r101.txt")), 0.1).result()
        for row in rows:
            file, best = Windows.read(data_file(row["file"])), float(row["score"])
            theirs = peer.submit(window_peers.by_pyvrp, file, seconds)
            ours, peers = _solve(row["file"], 0, seconds), file.score(theirs.result())
            progress(file.name, best, ours.score, ours.result.status, duration(ours.seconds), peers)
            if ours.score > best or (ours.proven and ours.score < best):
                beyond.append(f"{file.name}: {ours.score:g} ({ours.result.status}) for {best:g}")
            if ours.score > best:
                records.keep(row["file"], ours.score, [ours.result.route])
            family = "pr" if file.name.startswith("pr") else file.name[:-2]
            families[family].append((ours.score / best, peers / best, ours.proven))
    families["**all**"] = [each for family in families.values() for each in family]
    header = ["family", "files", "opsw", "at or above", "proven", "PyVRP", "at or above"]
    return section(
        "Scores with windows",
        f"The one-vehicle rows of `toptw.csv`, deterministic, {seconds:g} s a file. opsw and PyVRP "
        "run side by side, one thread each. Scores are mean shares of the best known.",
        markdown(header, (_family(name, runs) for name, runs in families.items())),
        *([f"These differ from the table of best scores: {'; '.join(beyond)}."] if beyond else []),
    )


def _family(name: str, runs: list[tuple[float, float, bool]]) -> list[object]:
    ours, theirs, proven = zip(*runs, strict=True)
    shares = [(f"{fmean(each):.2%}", sum(share >= 1 for share in each)) for each in (ours, theirs)]
    return [name, len(runs), *shares[0], sum(proven), *shares[1]]


def _proofs(names: list[str], cap: float) -> str:
    rows = []
    with own_process() as peer, own_process() as other:
        for label, slower in (("deterministic", 0), ("two-stage, box", SLOWER)):
            ours = [_solve(name, slower, 60) for name in names]
            sample = ours[::CPSAT_EVERY]
            files = [Windows.read(data_file(name)) for name in names[::CPSAT_EVERY]]
            asked = [
                (other if at % 2 else peer).submit(window_peers.by_cpsat, file, slower, cap)
                for at, file in enumerate(files)
            ]
            theirs = [each.result() for each in asked]
            for file, run, answer in zip(files, sample, theirs, strict=True):
                progress(file.name, run.score, duration(run.seconds), duration(answer.seconds))
                _hold_against(run.result, file.score(answer.route or [0, 0], slower), answer.proven)
            pairs = zip(sample, theirs, strict=True)
            ratio = geometric_mean(answer.seconds / run.seconds for run, answer in pairs)
            rows.append([label, *_summary(ours), *_summary(theirs), f"{ratio:.1f}"])
    return section(
        "Proofs with windows",
        f"The {len(names)} Solomon files c1, r1 and rc1. The box has deviation 0.2 and theta 0.5. "
        f"opsw has 60 s. CP-SAT gets one file in {CPSAT_EVERY} and {cap:g} s, at which it counts "
        "if it has no proof, so the ratio is a lower bound. It solves two files at a time, with "
        "one worker each.",
        markdown(
            ["model", "opsw proves", "longest", "CP-SAT proves", "longest", "geometric mean ratio"],
            rows,
        ),
    )


def _hold_against(result: opsw.Result, score: int, proven: bool) -> None:
    if proven:
        check_against(result, score)
    elif score > (result.bound or 0):
        raise WrongAnswer(f"CP-SAT finds {score}, above opsw's bound of {result.bound}")


def _summary(runs: list[Any]) -> list[str]:
    proven = f"{sum(run.proven for run in runs)} of {len(runs)}"
    return [proven, duration(max(run.seconds for run in runs))]


def _large(count: int, seconds: float) -> str:
    rows = []
    sets = {
        "box, theta 0.5": "{name: box, theta: 0.5}",
        "budget, gamma 3": "{name: budget, gamma: 3}",
    }
    with TemporaryDirectory() as folder:
        path = write_made_up(Path(folder), count)
        for label, uncertainty in sets.items():
            options = ["--set", f"uncertainty={uncertainty}", "--set", "solver.threads=1", "--json"]
            done = commands.run(
                "solve", path, "--deviation", 0.2, "--time-limit", seconds, *options
            )
            result, used = done.result, done.result.seconds
            if label.startswith("box"):
                _check(Windows.read(path), result, SLOWER)
            times = map(duration, (used["solve"] + used["tie_break"], done.seconds))
            rows.append(noted(label, result.guaranteed_stops, *times, megabytes(done.peak_bytes)))
    return section(
        "Many places with windows",
        f"`opsw solve` on {count:,} made-up places, two-stage with deviation 0.2, with one thread "
        f"and a limit of {seconds:g} s.",
        markdown(["set", "guaranteed stops", "on the clock", "whole process", "peak memory"], rows),
    )
