"""Scores at a time limit, beside PyVRP's and as a share of the published scores of EA4OP."""

import time
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from statistics import fmean

import opsw
from benchmarks.cases import Case, solve, warm_up
from benchmarks.checking import checked_score
from benchmarks.data import data_file, reference_rows
from benchmarks.output import duration, markdown, noted, section, verdict
from benchmarks.peers import own_process, pyvrp_peer
from benchmarks.split import is_for_tuning

GENERATIONS, FILES, MOST_PLACES, SECONDS = 3, 12, 400, 5


def sections(quick: bool) -> Iterator[str]:
    warm_up()
    with own_process() as peer:
        peer.submit(_timed, _pyvrp_route, "att48-gen1-50.oplib", 0.1).result()
        yield _table(_sample()[:: 6 if quick else 1], 0.5 if quick else SECONDS, peer)


def _sample() -> list[dict[str, str]]:
    """Evenly spaced by size, from each generation in turn. The rule looks at no result."""
    rows = [
        row
        for row in reference_rows("ea4op.csv")
        if int(row["places"]) <= MOST_PLACES and not is_for_tuning("oplib", row["file"])
    ]
    rows.sort(key=lambda row: (int(row["places"]), row["file"]))
    sample = []
    for at in range(FILES):
        choices = [row for row in rows if f"-gen{1 + at % GENERATIONS}-" in row["file"]]
        sample.append(choices[(at + 1) * len(choices) // FILES - 1])
    return sample


def _table(sample: list[dict[str, str]], seconds: float, peer: Executor) -> str:
    rows = []
    ours: list[float] = []
    theirs: list[float] = []
    for row in sample:
        published = float(row["score"])
        cells = [row["file"].removesuffix(".oplib"), f"{int(row['places']):,}", f"{published:,.0f}"]
        running = peer.submit(_timed, _pyvrp_route, row["file"], seconds)
        outcomes = _timed(_opsw_route, row["file"], seconds), running.result()
        for (score, took), shares in zip(outcomes, (ours, theirs), strict=True):
            shares.append(score / published)
            cells += [f"{score:,.0f}", f"{shares[-1]:.1%}", duration(took)]
        rows.append(noted(*cells))
    our_mean, their_mean = fmean(ours), fmean(theirs)
    rows.append(["**mean**", "", "", "", f"{our_mean:.2%}", "", "", f"{their_mean:.2%}", ""])
    header = ["file", "places", "EA4OP", "opsw", "share", "took", "PyVRP", "share", "took"]
    return section(
        f"Search, up to {MOST_PLACES} places",
        f"Deterministic, {seconds:g} s a file. opsw and PyVRP run side by side, one thread each. "
        "The files are evenly spaced by size, from each generation in turn.",
        markdown(header, rows),
        f"Target: 100% of EA4OP: {verdict(our_mean >= 1)}. "
        f"Ahead of PyVRP: {verdict(our_mean > their_mean)}.",
    )


def _timed(
    find: Callable[[Case, float], list[str]], file: str, seconds: float
) -> tuple[float, float]:
    """The checked score of a solver's route, and its time without the reading of the file."""
    instance = opsw.read(data_file(file))
    case = Case(file, instance, {"budget": instance.budget, "model": "deterministic"})
    began = time.perf_counter()
    route = find(case, seconds)
    took = time.perf_counter() - began
    return checked_score(instance, route, **case.settings), took


def _opsw_route(case: Case, seconds: float) -> list[str]:
    return solve(case, time_limit=seconds).result.route


def _pyvrp_route(case: Case, seconds: float) -> list[str]:
    return pyvrp_peer.solve(case.instance, case.settings["budget"], seconds)
