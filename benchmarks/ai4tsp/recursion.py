"""The expected score still to come, for each state and each whole time of leaving it.

Values are taken to be linear between whole times, and a leg to be uniform up to its longest. The
mean over a leg is then the difference of two running sums, whatever its length.
"""

from typing import NamedTuple

import numpy as np
from numba import njit

from benchmarks.ai4tsp.game import LATE, Game, going_home
from benchmarks.ai4tsp.states import States
from opsw.core import Floats, Ints


class Values(NamedTuple):
    """State s has the entries from `first[s]` up to `first[s + 1]`, from its earliest time on."""

    first: Ints
    table: Floats


@njit(fastmath=True)
def values_of(game: Game, states: States, latest: Ints) -> Values:
    """Work back from the last state. Who leaves a place after its `latest` is taken to go home."""
    place, earliest = states.place, states.earliest
    home, home_sums = _home_tables(game, game.budget + game.longest.max() + 2)
    first = np.zeros(len(place) + 1, np.int64)
    first[1:] = np.cumsum(latest[place] - earliest + 1)
    table = np.empty(first[-1], np.float32)
    for state in range(len(place)):
        for step in range(np.uint64(first[state + 1] - first[state])):
            table[_at(first[state], step)] = home[place[state], _at(earliest[state], step)]
    first_source, sources = _sources(states)
    sums = np.empty(home.shape[1], np.float32)
    for state in range(len(place) - 1, 0, -1):
        here, opening = place[state], earliest[state]
        begin, end = opening, latest[here]
        for move in range(first_source[state], first_source[state + 1]):
            there = place[sources[move]]
            begin = min(begin, earliest[sources[move]])
            end = max(end, latest[there] + max(game.longest[there, here], 1))

        # The running sum of what an arrival is worth, less the worth of one that has to wait.
        base, offset = game.prizes[here] + table[first[state]], first[state] - opening
        for step in range(np.uint64(opening + 1 - begin)):
            sums[_at(begin, step)] = 0
        total, in_time, late = 0.0, game.prizes[here] - base, -LATE - base
        for time in range(opening, latest[here]):
            mean = (table[_at(offset, time)] + table[_at(offset, time + 1)]) / 2
            total += mean + (in_time if time < game.closes[here] else late)
            sums[_at(time, 1)] = total
        total -= home_sums[here, latest[here]]
        for step in range(np.uint64(end + 1 - latest[here])):
            time = _at(latest[here], step)
            sums[time] = total + home_sums[here, time] - base * step

        for move in range(first_source[state], first_source[state + 1]):
            source = sources[move]
            leg = max(game.longest[place[source], here], 1)
            share, level = np.float32(1 / leg), np.float32(base)
            start, leaving = first[source], earliest[source]
            for step in range(np.uint64(first[source + 1] - start)):
                gain = (sums[_at(leaving + leg, step)] - sums[_at(leaving, step)]) * share + level
                table[_at(start, step)] = max(table[_at(start, step)], gain)
    return Values(first, table)


@njit(inline="always")
def _at(start: int, step: int) -> np.uint64:
    """An index that cannot be negative. Only with those does Numba use vector instructions."""
    return np.uint64(start) + np.uint64(step)


@njit
def _home_tables(game: Game, times: int) -> tuple[Floats, Floats]:
    """By place and time: the worth of going home, and the running sum of arriving to do so."""
    home = np.empty((len(game.prizes), times), np.float32)
    sums = np.zeros(home.shape)
    for place in range(len(home)):
        for time in range(times):
            home[place, time] = going_home(game, place, time)
        for time in range(times - 1):
            prize = game.prizes[place] if time < game.closes[place] else -LATE
            fine = game.fine if time >= game.budget else 0.0
            mean = (home[place, time] + home[place, time + 1]) / 2
            sums[place, time + 1] = sums[place, time] + prize - fine + mean
    return home, sums


@njit
def _sources(states: States) -> tuple[Ints, Ints]:
    """The moves sorted by their target: where each state's begin, and the states they come from."""
    first = np.zeros(len(states.place) + 1, np.int64)
    for target in states.target:
        first[target + 1] += 1
    first = np.cumsum(first)
    free, sources = first.copy(), np.empty_like(states.target)
    for state in range(len(states.place)):
        for move in range(states.first_move[state], states.first_move[state + 1]):
            sources[free[states.target[move]]] = state
            free[states.target[move]] += 1
    return first, sources
