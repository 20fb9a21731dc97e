"""The routes of good plans, each set of stops once, for set packing."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from opsw.core import Ints
from opsw.core._compiled import lean_part

_ROUTES = 1 << 15
_NODES = 1 << 20


class Pool(NamedTuple):
    """It takes no more routes once it is full."""

    keys: Ints
    """A random number for each node. Their sum over a route tells it from others."""
    table: Ints
    """The sums that it holds, by open addressing."""
    starts: Ints
    """Where each route begins in `nodes`, and last how many there are."""
    nodes: Ints
    """Each route's start, which shows its kind, and then its stops."""

    @classmethod
    def on(cls, size: int) -> Pool:
        keys = np.random.default_rng(0).integers(1, 2**48, size)
        lengths = 2 * _ROUTES, _ROUTES + 2, _NODES
        return cls(keys, *(np.zeros(length, dtype=np.int64) for length in lengths))

    def drained(self) -> Iterator[Ints]:
        """Hand out all routes, and forget them."""
        starts = self.starts[: self.starts[-1] + 1]
        routes = np.split(self.nodes[: starts[-1]].copy(), starts[1:])[:-1]
        self.table[:], self.starts[-1] = 0, 0
        return iter(routes)


@lean_part
def remember(pool: Pool, nodes: Ints, size: int) -> None:
    count, key = pool.starts[-1], 0
    first = pool.starts[count]
    if count == _ROUTES or first + size > _NODES:
        return
    for at in range(size - 1):
        key += pool.keys[nodes[at]]
    slot = key % len(pool.table)
    while pool.table[slot] and pool.table[slot] != key:
        slot = (slot + 1) % len(pool.table)
    if not pool.table[slot]:
        for at in range(size - 1):
            pool.nodes[first + at] = nodes[at]
        pool.table[slot], pool.starts[count + 1], pool.starts[-1] = key, first + size - 1, count + 1
