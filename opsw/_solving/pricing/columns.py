"""Routes as the columns of an LP."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from opsw.core import Floats, Ints
from opsw.core._arrays import Bools


@dataclass(frozen=True, eq=False)
class Columns:
    """Nodes are those of a `Network`. A route may come to a stop more than once."""

    kinds: Ints
    paths: NDArray[np.int16]
    """Each row runs from the start to the end, and is filled up with the end."""
    end: int

    @classmethod
    def of(cls, routes: Sequence[tuple[int, Sequence[int] | Ints]], end: int) -> Columns:
        """From each route's kind and the nodes of its stops."""
        width = 2 + max((len(nodes) for _, nodes in routes), default=0)
        paths = np.full((len(routes), width), end, dtype=np.int16)
        paths[:, 0] = 0
        for row, (_, nodes) in zip(paths, routes, strict=True):
            row[1 : 1 + len(nodes)] = nodes
        return cls(np.array([kind for kind, _ in routes], dtype=np.int64), paths, end)

    def __len__(self) -> int:
        return len(self.kinds)

    def __iter__(self) -> Iterator[tuple[int, Ints]]:
        for kind, path in zip(self.kinds.tolist(), self.paths, strict=True):
            yield kind, path[1:][path[1:] != self.end].astype(np.int64)

    def __getitem__(self, which: Ints | Bools) -> Columns:
        return Columns(self.kinds[which], self.paths[which], self.end)

    def __add__(self, other: Columns) -> Columns:
        width = max(self.paths.shape[1], other.paths.shape[1])
        paths = np.full((len(self) + len(other), width), self.end, dtype=np.int16)
        paths[: len(self), : self.paths.shape[1]] = self.paths
        paths[len(self) :, : other.paths.shape[1]] = other.paths
        return Columns(np.append(self.kinds, other.kinds), paths, self.end)

    @property
    def visits(self) -> sparse.csc_array:
        """How often each column comes to each stop."""
        columns, at = np.nonzero(self.paths[:, 1:] != self.end)
        entries = np.ones(len(at)), (self.paths[columns, at + 1] - 1, columns)
        return sparse.csc_array(entries, shape=(self.end - 1, len(self)))

    @property
    def are_cyclic(self) -> Bools:
        ordered = np.sort(self.paths, axis=1)
        return np.any((ordered[:, 1:] == ordered[:, :-1]) & (ordered[:, 1:] != self.end), axis=1)

    def keep_to(self, usable: Bools) -> Bools:
        """Whether each takes only the legs that are usable for its kind."""
        tails, heads = self.paths[:, :-1], self.paths[:, 1:]
        return np.all(usable[self.kinds[:, None], tails, heads] | (tails == self.end), axis=1)

    def flows(self, shares: Floats) -> Floats:
        """How much of each leg these shares of the columns take."""
        size, tails = self.end + 1, self.paths[:, :-1].astype(np.int64)
        legs, weights = tails * size + self.paths[:, 1:], shares[:, None] * (tails != self.end)
        flows = np.bincount(legs.ravel(), weights.ravel(), size * size)
        return flows.reshape(size, size).astype(np.float64)


@dataclass(frozen=True, eq=False)
class LegRow:
    """Limits on how many of some legs the routes take."""

    legs: tuple[tuple[int, int], ...]
    lower: float = -np.inf
    upper: float = np.inf
    kind: int | None = None
    """Only the routes of this kind count."""

    def coefficients(self, columns: Columns) -> Floats:
        tails, heads = columns.paths[:, :-1], columns.paths[:, 1:]
        taken = sum(((tails == a) & (heads == b)).sum(axis=1) for a, b in self.legs)
        return np.asarray(taken * (self.kind is None or columns.kinds == self.kind), np.float64)
