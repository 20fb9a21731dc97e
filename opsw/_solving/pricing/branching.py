"""A part of the tree, and the ways to split one whose LP is fractional."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from opsw._solving.pricing.columns import Columns, LegRow
from opsw._solving.pricing.master import Master
from opsw._solving.pricing.subset_rows import SubsetRows
from opsw.core import Floats, Ints
from opsw.core._arrays import Bools

FRACTIONAL = 1e-6

_TRIED = 6  # Of the stops, and of the legs.


@dataclass(frozen=True, eq=False)
class Node:
    bound: float
    """In the unit of the LP."""
    usable: Bools
    """The legs of each kind."""
    required: Ints
    """Positions among the stops."""
    leg_rows: tuple[LegRow, ...]
    cuts: SubsetRows
    columns: Columns
    """Those to begin with."""


class _Split(NamedTuple):
    children: Callable[[Node], list[Node]]
    without: tuple[Bools, Bools]
    """The columns that each child loses."""
    visit: int | None = None
    """The stop that the second child must visit."""


def children_of(node: Node, master: Master, cutoff: float) -> list[Node]:
    """The two children that lose most without new columns, or none if the LP's plan is whole."""
    splits = [*_on_stops(master), *_on_legs(master), *_on_kinds(master, len(node.usable))]

    def promise(split: _Split) -> float:
        values = (
            master.value_without(split.without[0]),
            master.value_without(split.without[1], split.visit),
        )
        room = max(master.value - cutoff, 1e-9)
        return float(np.prod(np.clip(master.value - np.array(values), 1e-3 * room, 2 * room)))

    return max(splits, key=promise).children(node) if splits else []


def _most_fractional(amounts: Floats) -> list[int]:
    distance = np.abs(amounts - 0.5)
    best = np.argsort(distance, kind="stable")[:_TRIED]
    return [at for at in best.tolist() if distance[at] < 0.5 - FRACTIONAL]


def _on_stops(master: Master) -> list[_Split]:
    """A stop is made, or not."""
    columns, none = master.columns, np.zeros(len(master.columns), dtype=bool)

    def children(stop: int, node: Node) -> list[Node]:
        return [
            _barring(node, stop + 1, slice(None)),
            replace(node, required=np.append(node.required, stop)),
        ]

    return [
        _Split(partial(children, stop), (np.any(columns.paths == stop + 1, axis=1), none), stop)
        for stop in _most_fractional(columns.visits @ master.shares)
    ]


def _on_legs(master: Master) -> list[_Split]:
    """Two nodes follow each other in either order, or not."""
    columns, used = master.columns, master.shares > 0
    flows = columns[used].flows(master.shares[used])
    tails, heads = np.nonzero(np.triu(flows + flows.T))

    def children(one: int, other: int, node: Node) -> list[Node]:
        usable, row = node.usable.copy(), LegRow(((one, other), (other, one)), lower=1.0)
        usable[:, one, other] = usable[:, other, one] = False
        return [replace(node, usable=usable), replace(node, leg_rows=(*node.leg_rows, row))]

    splits = []
    for at in _most_fractional((flows + flows.T)[tails, heads]):
        one, other = int(tails[at]), int(heads[at])
        taking = LegRow(((one, other), (other, one))).coefficients(columns) > 0
        stops = [each for each in (one, other) if 0 < each < columns.end]
        rivals = np.isin(columns.paths, stops).any(axis=1) & ~taking
        splits.append(_Split(partial(children, one, other), (taking, rivals)))
    return splits


def _on_kinds(master: Master, kinds: int) -> list[_Split]:
    """A stop is closed to one kind of vehicle, or to all others."""
    if kinds == 1:
        return []
    columns = master.columns
    by_kind = columns.visits @ (
        master.shares[:, None] * (columns.kinds[:, None] == np.arange(kinds))
    )
    shared = by_kind * (by_kind.sum(axis=1, keepdims=True) - by_kind > FRACTIONAL)

    def children(at: int, kind: int, node: Node) -> list[Node]:
        return [_barring(node, at, kind), _barring(node, at, np.arange(kinds) != kind)]

    splits = []
    for stop, kind in (divmod(at, kinds) for at in _most_fractional(shared.ravel())):
        visiting, own = np.any(columns.paths == stop + 1, axis=1), columns.kinds == kind
        splits.append(_Split(partial(children, stop + 1, kind), (visiting & own, visiting & ~own)))
    return splits


def _barring(node: Node, at: int, kinds: int | slice | Bools) -> Node:
    usable = node.usable.copy()
    usable[kinds, at, :] = usable[kinds, :, at] = False
    return replace(node, usable=usable)
