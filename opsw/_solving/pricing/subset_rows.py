"""Subset-row cuts with limited memory: of three stops, one route at most takes two or more.

A route counts only while it stays among the nodes that the cut remembers, which keeps labels few.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from opsw._solving.pricing.columns import Columns
from opsw.core import Floats, Ints
from opsw.core._arrays import Bools
from opsw.core._compiled import kernel

MOST_ROWS = 128

_LEAST_VIOLATION = 0.05
_ROWS_PER_ROUND = 24
_ROWS_PER_STOP = 3  # In one round.
_CANDIDATES = 20_000


@dataclass(frozen=True, eq=False)
class SubsetRows:
    """Both tables have a row for each cut and a column for each node."""

    members: Bools
    memories: Bools

    @classmethod
    def none(cls, nodes: int) -> SubsetRows:
        return cls(*np.zeros((2, 0, nodes), dtype=bool))

    def __len__(self) -> int:
        return len(self.members)

    def __getitem__(self, which: Bools) -> SubsetRows:
        return SubsetRows(self.members[which], self.memories[which])

    def coefficients(self, columns: Columns) -> Floats:
        if not len(self):
            return np.zeros((0, len(columns)))
        return _coefficients(self.members, self.memories, columns.paths)

    def against(self, support: Columns, shares: Floats) -> SubsetRows | None:
        """With the cuts that a solution breaks most, or None if it breaks none."""
        visited = np.zeros((support.end + 1, len(support)))
        visited[1:-1] = support.visits.toarray() > 0
        triples, sums = _broken_triples(visited, shares, (visited * shares) @ visited.T)
        members, memories = list(self.members), list(self.memories)
        known = {row.tobytes(): at for at, row in enumerate(members)}
        uses, added = np.zeros(len(visited), dtype=np.int64), 0
        for triple in triples[np.argsort(-sums, kind="stable")]:
            if added == _ROWS_PER_ROUND or len(members) == MOST_ROWS:
                break
            if max(uses[triple].tolist()) < _ROWS_PER_STOP:
                uses[triple] += 1
                inside = np.zeros(len(visited), dtype=bool)
                inside[triple] = True
                if (at := known.setdefault(inside.tobytes(), len(members))) == len(members):
                    members.append(inside)
                    memories.append(inside)
                memories[at], added = memories[at] | _between(inside, support), added + 1
        return SubsetRows(np.array(members), np.array(memories)) if added else None


def _between(members: Bools, support: Columns) -> Bools:
    """The nodes that any route passes from its first member to its second."""
    counts, memory = members[support.paths].cumsum(axis=1), members.copy()
    memory[support.paths[(counts == 1) & (counts[:, -1:] > 1)]] = True
    return memory


@kernel
def _coefficients(members: Bools, memories: Bools, paths: NDArray[np.int16]) -> Floats:
    counts = np.zeros((len(members), len(paths)))
    for row in range(len(members)):
        for column in range(len(paths)):
            odd = False
            for node in paths[column]:
                if members[row, node]:
                    counts[row, column] += odd
                    odd = not odd
                elif not memories[row, node]:
                    odd = False
    return counts


@kernel
def _broken_triples(visited: Floats, shares: Floats, pairs: Floats) -> tuple[Ints, Floats]:
    """`pairs` is the share of the routes that visit both of two nodes."""
    triples, sums, count = np.empty((_CANDIDATES, 3), np.int64), np.empty(_CANDIDATES), 0
    for a in range(len(pairs)):
        for b in range(a):
            for c in range(b):
                total = pairs[a, b] + pairs[a, c] + pairs[b, c]
                for column in range(len(shares) if total > 1 + _LEAST_VIOLATION else 0):
                    total -= (
                        2
                        * shares[column]
                        * visited[a, column]
                        * visited[b, column]
                        * visited[c, column]
                    )
                if total > 1 + _LEAST_VIOLATION and count < _CANDIDATES:
                    triples[count, 0], triples[count, 1], triples[count, 2] = a, b, c
                    sums[count] = total
                    count += 1
    return triples[:count], sums[:count]
