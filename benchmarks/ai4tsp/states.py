"""The states that a policy tells apart, and the moves between them.

Places are numbered along an order. A state is where the traveller is, the front (the furthest
place of the order that was visited), and which of the few places just behind the front were passed
over and are still open. A move goes ahead of the front, or back to one of those. So no walk
through the states comes to a place twice.
"""

from typing import NamedTuple

import numpy as np
from numba import njit

from opsw.core import Ints

REACH = 10
"""How far ahead of the front a move can go."""


class States(NamedTuple):
    """State 0 is the departure. Every move leads to a state with a higher number."""

    place: Ints
    earliest: Ints
    """No one leaves the state before this time."""
    first_move: Ints
    """The moves from state s are those from `first_move[s]` up to `first_move[s + 1]`."""
    target: Ints
    """The state that each move leads to."""


@njit
def states_of(opens: Ints, deadlines: Ints, memory: int) -> States:
    """All states that can be reached. The `memory` places behind the front stay on offer.

    No move sets out for a place after its deadline.
    """
    size, masks, never = len(opens), 1 << memory, np.iinfo(np.int32).max
    # A state's slot is its front, a mask with bit b - 1 for the place b behind, and its own b.
    soonest = np.full(size * masks * (memory + 1), never, np.int32)
    number = np.empty(soonest.size, np.int32)
    place, earliest = np.empty(soonest.size, np.int32), np.empty(soonest.size, np.int32)
    first_move = np.zeros(soonest.size + 1, np.int32)
    slots = np.empty(soonest.size * (memory + REACH), np.int32)
    still_open = _still_open(deadlines, memory, opens.max())
    soonest[0], states, moves = 0, 0, 0
    for front in range(size):
        for mask in range(masks - 1, -1, -1):
            for behind in range(memory + 1):
                slot = (front * masks + mask) * (memory + 1) + behind
                time = soonest[slot]
                if time == never:
                    continue
                for to in range(max(front - memory, 1), min(front + REACH + 1, size)):
                    passed = _passed_over(mask, to - front)
                    if passed < 0 or time > deadlines[to]:
                        continue
                    ahead, then = max(front, to), max(time, opens[to])
                    left = passed & still_open[ahead, then]
                    led_to = (ahead * masks + left) * (memory + 1) + ahead - to
                    slots[moves], soonest[led_to] = led_to, min(soonest[led_to], then)
                    moves += 1
                number[slot], place[states], earliest[states] = states, front - behind, time
                states += 1
                first_move[states] = moves
    return States(
        place[:states], earliest[:states], first_move[: states + 1], number[slots[:moves]]
    )


@njit
def _passed_over(mask: int, step: int) -> int:
    """The mask after a move to the place `step` from the front, or -1 if that is not on offer."""
    if step > 0:
        return (mask << step) | ((1 << (step - 1)) - 1)
    return mask ^ (1 << (-step - 1)) if step < 0 and (mask >> (-step - 1)) & 1 else -1


@njit
def _still_open(deadlines: Ints, memory: int, last: int) -> Ints:
    """For each front and time, the mask of the places behind whose deadlines are not past."""
    masks = np.zeros((len(deadlines), last + 1), np.int64)
    for front in range(len(deadlines)):
        for behind in range(1, min(memory + 1, front)):
            masks[front, : deadlines[front - behind] + 1] |= 1 << (behind - 1)
    return masks
