"""The AI for TSP competition of 2021: orienteering with soft windows and random travel times."""

import time
from collections.abc import Iterator, Sequence

import numpy as np

from benchmarks.ai4tsp import referee
from benchmarks.ai4tsp.cases import Case, read
from benchmarks.ai4tsp.fixed_tour import fixed_tour
from benchmarks.ai4tsp.game import Game
from benchmarks.ai4tsp.plugins import Adaptive, Fixed
from benchmarks.ai4tsp.policy import order_of
from benchmarks.ai4tsp.running import play
from benchmarks.data import data_file
from benchmarks.output import duration, markdown, progress, section, verdict
from opsw.core import Floats

FILES = 1000
DAYS = 100
TRACK_1_DAYS = 10_000
SECOND, WINNER, BEST_KNOWN = 10.589, 10.773, 10.81
TRACK_1_BEST = 11.32


def sections(quick: bool) -> Iterator[str]:
    yield _track_2(range(1, FILES + 1, 125 if quick else 1))
    yield _track_1(read(data_file("track1.csv")), runs=1 if quick else 8)


def _track_2(numbers: Sequence[int]) -> str:
    cases = [read(data_file(f"instance{number:04}.csv")) for number in numbers]
    _adapt(cases[0], Adaptive(), 0)  # This compiles.
    skipping, adapting = np.empty((2, len(cases), DAYS))
    seconds = np.empty(len(cases))
    for at, (number, case) in enumerate(zip(numbers, cases, strict=True)):
        skipping[at] = _adapt(case, Adaptive(memory=0), number)
        began = time.process_time()
        adapting[at] = _adapt(case, Adaptive(), number)
        seconds[at] = time.process_time() - began
        if number % 50 == 0:
            progress(f"{number} files")
    sizes = np.array([len(case) for case in cases])
    groups = {str(size): sizes == size for size in np.unique(sizes)} | {"**all**": sizes > 0}
    rows = [
        [name, own.sum(), _mean(adapting[own]), _mean(skipping[own]), duration(seconds[own].mean())]
        for name, own in groups.items()
    ]
    mean = adapting.mean()
    return section(
        "Track 2: the next stop is chosen on the way",
        f"{DAYS} days for each file, with the file's number as the seed. ± is the standard error "
        "from the days. The time is the processor's, to plan for a file and play its days.",
        markdown(["places", "files", "mean", "without going back", "time"], rows),
        f"Target: at least the second place's {SECOND}: {verdict(mean >= SECOND)}. "
        f"The winner's {WINNER}: {verdict(mean >= WINNER)}. "
        f"The best known, {BEST_KNOWN}: {verdict(mean >= BEST_KNOWN)}.",
    )


def _adapt(case: Case, rule: Adaptive, seed: int) -> Floats:
    return play(case, order_of(Game.of_case(case)), rule, track=2, days=DAYS, seed=seed)


def _track_1(case: Case, runs: int) -> str:
    stops = fixed_tour(Game.of_case(case), runs)
    scores = play(case, stops, Fixed(), track=1, days=TRACK_1_DAYS, seed=0)
    exact = referee.expectation(case, [0, *stops, 0])
    return section(
        "Track 1: one fixed tour",
        markdown(
            ["places", "stops", "exact mean", f"mean of {TRACK_1_DAYS:,} days"],
            [[len(case), len(stops), f"{exact:.4f}", _mean(scores[None])]],
        ),
        f"The competition's best mean was {TRACK_1_BEST}, on its own instance.",
    )


def _mean(scores: Floats) -> str:
    """Of a row of days for each file, with its standard error."""
    error = np.sqrt(scores.var(axis=1, ddof=1).mean() / scores.size)
    return f"{scores.mean():.3f} ± {error:.3f}"
