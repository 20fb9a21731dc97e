"""The search for track 1: annealing on the expected score of one tour."""

import numpy as np
from numba import njit

from benchmarks.ai4tsp.game import LATE, Game, going_home
from benchmarks.ai4tsp.policy import order_of
from opsw.core import Floats, Ints

_HOT, _COLD = 0.5, 0.02
_SPREAD = 2.5  # In positions.
_DROPPED = 0.4


def fixed_tour(game: Game, runs: int, iterations: int = 100_000) -> Ints:
    """The stops of the best tour of some runs."""
    order = order_of(game)
    if not len(order):
        return order
    found = [_anneal(game, order, iterations, seed) for seed in range(runs)]
    return max(found, key=lambda stops: mean_of(game, stops))


@njit
def _anneal(game: Game, order: Ints, iterations: int, seed: int) -> Ints:
    np.random.seed(seed)
    rank = np.zeros(len(game.prizes), np.int64)
    rank[order] = np.arange(len(order))
    stops, best, value, most = order[:0], order[:0], 0.0, 0.0
    for iteration in range(iterations):
        other = _changed(stops, order, rank)
        tried = mean_of(game, other)
        heat = _HOT * (_COLD / _HOT) ** (iteration / iterations)
        if tried >= value + heat * np.log(np.random.random()):
            stops, value = other, tried
            if value > most:
                best, most = stops, value
    return best


@njit
def _changed(stops: Ints, order: Ints, rank: Ints) -> Ints:
    """Take up to three places that are near in the order. Drop each, or put it in anew."""
    centre = np.random.randint(len(order))
    for _ in range(np.random.randint(1, 4)):
        place = order[_near(centre, len(order) - 1)]
        others = stops[stops != place]
        if len(others) < len(stops) and np.random.random() < _DROPPED:
            stops = others
        else:
            spot = _near((rank[others] < rank[place]).sum(), len(others))
            stops = np.concatenate((others[:spot], np.full(1, place), others[spot:]))
    return stops


@njit
def _near(position: int, last: int) -> int:
    return min(max(position + round(np.random.normal(0, _SPREAD)), 0), last)


@njit
def mean_of(game: Game, stops: Ints) -> float:
    """The mean score of a tour, with times rounded to whole numbers at each stop."""
    chances, earliest, here, total = np.ones(1), 0, 0, 0.0
    for place in stops:
        chances = _after_leg(chances, game.longest[here, place])
        last = game.closes[place] - earliest  # Half of what is rounded to the closing is late.
        late = chances[max(last + 1, 0) :].sum()
        late += chances[last] / 2 if 0 <= last < len(chances) - 1 else 0.0
        total += game.prizes[place] * (1 - late) - LATE * late
        if game.opens[place] > earliest:
            early = min(game.opens[place] - earliest, len(chances) - 1)
            chances[early] += chances[:early].sum()
            chances, earliest = chances[early:], game.opens[place]
        here = place
    for step, chance in enumerate(chances):
        total += chance * going_home(game, here, earliest + step)
    return total


@njit(inline="always")
def _after_leg(chances: Floats, longest: int) -> Floats:
    if longest == 0:
        return chances
    after, within = np.empty(len(chances) + longest), 0.0
    for time in range(len(after)):
        entering = chances[time] if time < len(chances) else 0.0
        leaving = chances[time - longest] if time >= longest else 0.0
        after[time] = (within + (entering - leaving) / 2) / longest
        within += entering - leaving
    return after
