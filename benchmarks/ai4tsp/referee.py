"""The competition's rules in whole hundredths. It shares only the file's numbers with the rest."""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from benchmarks.ai4tsp.cases import Case


def score(case: Case, tour: Sequence[int], times: Sequence[float], track: int) -> float:
    """What a tour from the depot to the depot earns when its legs take these times."""
    if tour[0] != 0 or tour[-1] != 0 or len(set(tour)) != len(tour) - 1 or min(tour) < 0:
        raise AssertionError(f"{tour} is no round trip from the depot")
    points, clock, total = case.points.tolist(), 0, 0.0
    for (origin, place), time in zip(pairwise(tour), times, strict=True):
        distance, taken = _distance(points[origin], points[place]), round(100 * time)
        possible = range(distance, 100 * distance + 1, distance or 1)
        if taken not in possible or abs(100 * time - taken) > 1e-6:
            raise AssertionError(f"a leg of {distance} cannot take {time}")
        clock += taken
        total += case.prizes[place] if clock <= 100 * int(case.closes[place]) else -1
        clock = max(clock, 100 * int(case.opens[place]))
        if clock > 100 * case.budget and (track == 2 or place == 0):
            total -= len(case)
    return float(total)


def expectation(case: Case, tour: Sequence[int]) -> float:
    """The exact mean of a fixed tour in track 1, from the chance of every time at every stop."""
    chances, total = np.ones(1), 0.0
    for origin, place in pairwise(tour):
        distance = _distance(case.points[origin], case.points[place])
        opening = 100 * case.opens[place]
        arrivals = np.zeros(max(len(chances) + 100 * distance, opening + 1))
        for taken in distance * np.arange(1, 101):
            arrivals[taken : taken + len(chances)] += chances / 100
        late = arrivals[100 * case.closes[place] + 1 :].sum()
        total += case.prizes[place] * (1 - late) - late
        arrivals[opening] += arrivals[:opening].sum()
        arrivals[:opening] = 0
        chances = arrivals
    return float(total - len(case) * chances[100 * case.budget + 1 :].sum())


def _distance(one: Sequence[float], other: Sequence[float]) -> int:
    return math.floor(math.dist(one, other) + 0.5)
