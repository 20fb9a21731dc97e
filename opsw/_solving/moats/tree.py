"""Branch on the clusters that the moats are in two minds about.

One multiplier cannot tell that a far cluster is visited for good or not at all. The bound then
counts a share of it, at a share of the way there.
"""

import heapq
from collections.abc import Iterator
from dataclasses import replace
from itertools import count

import numpy as np

from opsw._solving.bounding.unseen import loosened
from opsw._solving.moats.ascent import Duals, ascend
from opsw._solving.moats.field import Field, Part
from opsw._solving.moats.growth import NONE
from opsw._solving.plain.problem import Plain
from opsw.core._arrays import Bools
from opsw.core._clock import Clock

_ROOT, _BRANCH = (0.06, 300), (0.03, 60)  # The first step's size, and the number of steps.
_CLOSE = 0.015  # A gap at which the time is better spent on search.
_WORTH_A_BRANCH = 0.002  # The share of the score that is in doubt.


def moat_bounds(plain: Plain, needed: float, clock: Clock, branches: float) -> Iterator[float]:
    """Ever lower bounds on the stops' score, for routes whose stops score `needed`, above 0."""
    field = Field(loosened(plain), needed, clock.share(0.3))
    first = Duals(np.zeros(len(field.spacing)), field.plain.limit / needed)
    root = ascend(field, first, *_ROOT, clock.share(0.8))
    serial = count()
    parts = [(-root.bound, next(serial), Part(np.ones(len(field.scores), dtype=bool)), root)]
    while True:
        _, _, part, duals = heapq.heappop(parts)
        yield duals.bound
        field.restrict(part)
        branches -= 1
        if duals.bound < (1 + _CLOSE) * needed or clock.expired or branches < 0:
            return
        if (cluster := _doubtful_cluster(field, duals)) is None:
            again = ascend(field, duals, *_BRANCH, clock.share(1.0))
            if duals.bound - again.bound < 0.01 * (duals.bound - needed):
                return
            heapq.heappush(parts, (-again.bound, next(serial), part, again))
            continue
        without = replace(part, allowed=part.allowed & ~cluster)
        for child, share in (without, 0.5), (replace(part, entered=(*part.entered, cluster)), 1.0):
            field.restrict(child)
            found = ascend(field, duals, *_BRANCH, clock.share(share))
            heapq.heappush(parts, (-found.bound, next(serial), child, found))


def _doubtful_cluster(field: Field, duals: Duals) -> Bools | None:
    """The set with a wide moat and much score that the tree enters only now and then."""
    assert duals.visits is not None
    sets, stops = field.lay(duals.head_start, duals.multiplier), len(field.scores)
    parents, entries, taken = sets["parent"].tolist(), np.zeros(len(sets)), np.zeros(len(sets))
    entries[:stops], taken[:stops] = duals.visits, duals.visits * field.scores
    for at, parent in enumerate(parents):
        if parent != NONE:
            entries[parent] = max(entries[parent], entries[at])
            taken[parent] += taken[at]
    doubt = taken * (1 - entries) * ~sets["rooted"]
    stakes = np.where(doubt > _WORTH_A_BRANCH * field.needed, doubt * sets["width"], 0.0)
    if stakes.max() <= 0:
        return None
    inside = np.arange(len(sets)) == stakes.argmax()
    for at in range(len(sets) - 1, -1, -1):
        inside[at] |= parents[at] != NONE and inside[parents[at]]
    return inside[:stops] & (field.scores > 0)
