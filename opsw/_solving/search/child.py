"""A route under crossover: a ring through the start and the end, and a loop at each other place."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from opsw._solving.search.state import Places
from opsw.core._arrays import Floats, Ints
from opsw.core._compiled import inlined_part, lean_part

Links = NDArray[np.int32]
"""The two neighbours of each node. Where legs are one-way, the earlier comes first."""
Child = Any
"""One `CHILD` record."""

FREE = -1
BUCKETS = 256
"""Legs from one node are counted in so many groups, by the node that they lead to."""

CHILD = np.dtype(
    [
        ("random", "u8"),
        ("length", "f8"),
        ("score", "f8"),
        ("variety", "f8"),  # What it would add to the entropy of the population's legs.
        ("multiplier", "f8"),  # The length that one unit of score pays for.
        ("limit", "f8"),
        ("stiffness", "f8"),
        ("best_score", "f8"),
        ("start", "i8"),
        ("directed", "?"),
    ],
    align=True,
)


class Ground(NamedTuple):
    """What all children share. The nodes are the places, then the end."""

    places: Places
    cost: Floats
    near: Ints
    counts: NDArray[np.int16]
    """How often the population has each leg."""
    commonness: Floats
    """For each count, the entropy that is gained when one of these legs goes."""


@inlined_part
def weight(child: Child, ground: Ground, tail: int, head: int) -> float:
    if max(tail, head) < len(ground.cost):
        return ground.cost[tail, head]
    return ground.places[min(tail, head)].home


@inlined_part
def onward(links: Links, before: int, here: int) -> int:
    return links[here, 0] if links[here, 1] == before else links[here, 1]


@lean_part
def relink(child: Child, ground: Ground, links: Links, tail: int, head: int, sign: int) -> None:
    """Add a leg, or with a `sign` of -1 remove it."""
    if sign > 0:
        links[tail, 1 if links[tail, 1] == FREE else 0] = head
        links[head, 0 if links[head, 0] == FREE else 1] = tail
    else:
        links[tail, 1 if links[tail, 1] == head else 0] = FREE
        links[head, 0 if links[head, 0] == tail else 1] = FREE
    child.variety -= sign * ground.commonness[ground.counts[tail, head % BUCKETS] + (sign > 0)]
    if tail == head:
        child.score -= sign * ground.places[tail].score
        child.length -= sign * ground.places[tail].service
    else:
        child.length += sign * weight(child, ground, tail, head)


@lean_part
def fitness(child: Child) -> float:
    """In units of length. Length grows dearer above the limit, and cheaper below."""
    excess = child.length - child.limit
    return child.multiplier * child.score - excess - child.stiffness * excess**2
