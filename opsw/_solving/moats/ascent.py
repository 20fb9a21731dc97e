"""Tune the moats by subgradient steps, as Held and Karp did for a tour.

A node gets a head start while the tree of the moats ends at it, and loses some while the tree forks
at it. The multiplier, which turns score into length, follows the tree's score.
"""

import math
from dataclasses import dataclass

import numpy as np

from opsw._solving.moats.field import Field
from opsw._solving.moats.growth import NONE, Sets
from opsw.core._arrays import Floats
from opsw.core._clock import Clock
from opsw.core._compiled import kernel

_LAST_STEP = 0.003  # Of a node's spacing.
_MOMENTUM = 0.6
_TOGETHER = 4.0  # A set moves as a node would whose spacing is so many times the set's moat.


@dataclass(frozen=True, eq=False)
class Duals:
    """What `Field.lay` takes, and what has come of it."""

    head_start: Floats
    multiplier: float
    bound: float = math.inf
    visits: Floats | None = None
    """How often each stop was in the tree, towards the end of the ascent."""


def ascend(field: Field, duals: Duals, first_step: float, steps: int, clock: Clock) -> Duals:
    """Take so many steps, or fewer if the clock is short."""
    head_start, multiplier, bound = duals.head_start, duals.multiplier, duals.bound
    direction, visits = np.zeros(len(head_start)), np.zeros(len(field.scores))
    check_every = 10 + len(head_start) // 100  # A check of all legs then takes a fifth of the time.
    best, least, step, progress, weights = duals, math.inf, 0, 0.0, 0.0
    first_checks = 4 if duals.bound == math.inf else 0  # A new web lacks the longer legs.
    stride = first_step / 4
    while progress < 1 and bound >= field.needed:
        sets = field.lay(head_start, multiplier)
        estimate = field.estimate(sets, multiplier)
        if step % check_every == 0 or step < first_checks:
            checked = field.bound(sets, multiplier)
            bound = min(bound, checked)
            if checked > estimate + 0.002 * abs(estimate):  # The web was too thin to go by.
                least = math.inf
        elif estimate < least:
            best, least = Duals(head_start, multiplier), estimate
        visited, degrees = field.tree(sets)
        lack = np.append(2.0 * visited, [1.0, 1.0]) - degrees
        size = first_step * (_LAST_STEP / first_step) ** progress
        direction = _MOMENTUM * direction + (1 - _MOMENTUM) * _pull(sets, lack, field.spacing)
        head_start = head_start + size * direction
        # The multiplier's stride grows while it keeps its way, as the bound may fall very gently.
        way = 1 if field.scores @ visited < max(estimate, field.needed) else -1
        stride = abs(stride) * (1.3 if way * stride > 0 else 0.5)
        stride = way * min(max(stride, size / 10), 2 * size)
        multiplier *= math.exp(stride)
        visits, weights, step = visits + progress * visited, weights + progress, step + 1
        # The clock has no say at first, so that a run with time to spare can be repeated.
        timed = (clock.elapsed / clock.seconds - 0.3) / 0.7 if clock.seconds else 1.0
        progress = max(step / steps, timed)
    for _ in range(3):  # Each check mends the web for the next.
        sets = field.lay(best.head_start, best.multiplier)
        bound = min(bound, checked := field.bound(sets, best.multiplier))
        if checked < (1 + 1e-4) * field.estimate(sets, best.multiplier) or bound < field.needed:
            break
    return Duals(best.head_start, best.multiplier, bound, visits / (weights or 1.0))


@kernel
def _pull(sets: Sets, lack: Floats, spacing: Floats) -> Floats:
    """Where to move each node's head start, given how many legs it lacks to lie on a route.

    A set that lacks legs as a whole moves all its nodes, by the width of its moat. On their own,
    they would take thousands of steps to make up for the way between two clusters.
    """
    lacking, pull = np.zeros(len(sets)), np.zeros(len(sets))
    for at in range(len(sets)):
        lacking[at] += lack[at] if at < len(lack) else 0.0
        if sets[at].parent != NONE:
            lacking[sets[at].parent] += lacking[at]
    for at in range(len(sets) - 1, -1, -1):
        scale = spacing[at] if at < len(lack) else _TOGETHER * sets[at].width
        pull[at] = scale * min(max(lacking[at], -2.0), 2.0)
        if sets[at].parent != NONE:
            pull[at] += pull[sets[at].parent]
    return pull[: len(lack)]
