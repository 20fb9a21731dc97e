"""What the kernels work on: two record types, so that each kernel takes few arguments.

A route is a ring through the start, and the leg that enters the start costs `home`. It has two
forms: links between places, which change in constant time, and an array that begins and ends with
the start, which tells the order of any two stops.
"""

from typing import Any

import numpy as np

from opsw.core._arrays import Floats, Ints
from opsw.core._compiled import kernel, part

Places = Any
"""An array of `PLACE` records."""
State = Any
"""One `STATE` record."""

OUT = -1
"""The `next` and the `position` of a place that is not on the route."""
POOL = 128
"""The most places that one iteration may remove or try."""

PLACE = np.dtype(
    [
        ("next", "i8"),
        ("previous", "i8"),
        ("leg", "f8"),  # The cost of going to `next`.
        ("kept_next", "i8"),  # The same two before this iteration.
        ("kept_leg", "f8"),
        ("score", "f8"),
        ("service", "f8"),
        ("home", "f8"),
        ("position", "i8"),
        ("length_so_far", "f8"),
        ("score_so_far", "f8"),
        ("required", "?"),
        ("pooled", "?"),
    ],
    align=True,
)

STATE = np.dtype(
    [
        ("start", "i8"),
        ("limit", "f8"),
        ("target", "f8"),
        ("resolution", "f8"),  # Scores that differ by less are equal.
        ("mean_score", "f8"),
        ("random", "u8"),
        ("count", "i8"),
        ("length", "f8"),
        ("score", "f8"),
        ("multiplier", "f8"),  # The length that one unit of score pays for.
        ("drift", "f8"),  # The factor by which `multiplier` moves in an iteration.
        ("ceiling", "f8"),  # Of `multiplier`, while a load is over its maximum.
        ("headroom", "f8"),  # The same, as a multiple of `break_even`.
        ("surcharge", "f8"),  # On each unit of length over the limit.
        ("stiffness", "f8"),  # How fast the price of length rises around the limit.
        ("temperature", "f8"),  # In units of length.
        ("best_count", "i8"),
        ("best_length", "f8"),
        ("best_score", "f8"),
        ("refusals", "i8"),  # Routes in a row that failed only an earlier stop's check.
        ("pool_size", "i8"),
        ("changes", "i8"),
        ("every_check", "?"),
        ("strict", "?"),  # Whether every move is charged for the checks at earlier stops.
        ("symmetric", "?"),
        ("pool", "i8", POOL),
        ("rank", "f8", POOL),
        ("changed", "i8", 6 * POOL),  # A place goes out, in and out, and each changes two links.
    ],
    align=True,
)


@part
def uniform(state: State) -> float:
    """A random number in (0, 1), from the top bits of a linear congruential generator."""
    state.random = state.random * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return (np.int64(state.random >> np.uint64(12)) + 0.5) / 2.0**52


@part
def leg(state: State, places: Places, cost: Floats, tail: int, head: int) -> float:
    return places[tail].home if head == state.start else cost[tail, head]


@kernel
def link_up(state: State, places: Places, cost: Floats, route: Ints) -> None:
    """Make the links and the sums follow the array. This also clears rounding errors."""
    length = score = 0.0
    for position in range(state.count + 1):
        here, head = places[route[position]], route[position + 1]
        score += here.score
        length += here.service
        here.position, here.length_so_far, here.score_so_far = position, length, score
        here.next = here.kept_next = head
        here.leg = here.kept_leg = leg(state, places, cost, route[position], head)
        places[head].previous = route[position]
        length += here.leg
    state.length, state.score = length, score


@part
def line_up(state: State, places: Places, route: Ints) -> None:
    """Make the array follow the links."""
    for position in range(state.count + 1):
        places[route[position]].position = position
        route[position + 1] = places[route[position]].next
