"""The choice of the next stop, from the stops made and the time so far."""

from collections.abc import Callable

import numpy as np
from numba import njit

from benchmarks.ai4tsp.cases import STEPS
from benchmarks.ai4tsp.game import DUST, LATE, Game, going_home
from benchmarks.ai4tsp.recursion import Values, values_of
from benchmarks.ai4tsp.states import States, states_of
from opsw.core import Floats, Ints

HOME = -1

Travel = Callable[[Ints, Ints], Floats]
"""Makes one leg on each day, from one place to another, and tells how long it took."""

_AFTER_CLOSING = 20  # For how long a late arrival is still valued with the stops that follow.
_LEAN = 0.4  # How far into its window a place is taken to be visited.
_DARING = 1.8  # Over the root of the fine: the share of the longest way home that may be lacking.


def order_of(game: Game) -> Ints:
    """The places that can be worth a visit, sorted by the part of their windows that is of use."""
    deadlines = _deadlines(game)
    places = 1 + np.flatnonzero((game.opens <= deadlines)[1:])
    times = game.opens + _LEAN * (deadlines - game.opens)
    return places[np.argsort(times[places], kind="stable")]


class Policy:
    """The best way to act among the `States` of an order. It is settled before any day begins."""

    def __init__(self, game: Game, order: Ints, memory: int) -> None:
        order = order[(game.opens <= _deadlines(game))[order]]
        self._places, self._game = np.append(0, order), game.along(order)
        self._states = states_of(self._game.opens, _deadlines(self._game), memory)
        latest = np.minimum(self._game.closes + _AFTER_CLOSING, _last_call(self._game))
        latest[0] = 0
        self._values = values_of(self._game, self._states, latest)

    @property
    def estimate(self) -> float:
        """The mean score that the recursion expects."""
        return float(self._values.table[0])

    def play(self, days: int, travel: Travel) -> Ints:
        """The stops of each day, filled up with -1.

        A leg's time comes only from `travel`, which is called once the leg has been chosen.
        """
        walks = np.full((days, len(self._places) - 1), -1)
        state, at, time = np.zeros(days, np.int64), np.zeros(days, np.int64), np.zeros(days)
        for step in range(walks.shape[1]):
            state = _choose(self._game, self._states, self._values, state, time)
            if not (going := state != HOME).any():
                break
            position = np.where(going, self._states.place[state], 0)
            to = np.where(going, self._places[position], at)
            at, time = to, np.maximum(time + travel(at, to), self._game.opens[position])
            walks[going, step] = at[going]
        return walks


def _deadlines(game: Game) -> Ints:
    """For each place, the last time at which it is worth coming to."""
    return np.minimum(game.closes, _last_call(game))


def _last_call(game: Game) -> Ints:
    """For each place, the time after which a fine is too likely."""
    share = max(0.0, 1 - _DARING / game.fine**0.5)
    return game.budget - (share * game.longest[:, 0]).astype(np.int64)


@njit
def _choose(game: Game, states: States, values: Values, now: Ints, times: Floats) -> Ints:
    """For each day's state and time, the next state with the best mean over the leg's outcomes."""
    chosen = np.full(len(now), HOME)
    for day, state in enumerate(now):
        if state == HOME:
            continue
        here, time = states.place[state], times[day]
        best = going_home(game, here, time)
        for target in states.target[states.first_move[state] : states.first_move[state + 1]]:
            worth = _mean_worth(game, states, values, here, time, target)
            if worth > best:
                chosen[day], best = target, worth
    return chosen


@njit(inline="always")
def _mean_worth(
    game: Game, states: States, values: Values, here: int, time: float, target: int
) -> float:
    place, earliest, first = states.place[target], states.earliest[target], values.first[target]
    span, hundredth = values.first[target + 1] - first - 1, game.longest[here, place] / STEPS
    total = 0.0
    for step in range(1, STEPS + 1):
        arrival = max(time + step * hundredth, earliest)
        total += game.prizes[place] if arrival <= game.closes[place] + DUST else -LATE
        since = arrival - earliest
        if since <= span + DUST:
            before = values.table[first + int(since)]
            after = values.table[first + min(int(since) + 1, span)]
            total += before + (since - int(since)) * (after - before)
        else:
            total += going_home(game, place, arrival) - game.fine * (arrival > game.budget + DUST)
    return total / STEPS
