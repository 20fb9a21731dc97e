"""The rows of the LP over all columns, of which the solver sees a few."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from opsw._solving.bounding.rows import Rows
from opsw.core._arrays import Bools, Floats, Ints
from opsw.core._compiled import kernel
from opsw.models._graph import Graph

Indices = NDArray[np.int32]


class Table(NamedTuple):
    """Each row is its entries in `rows`, less half of each link across its border, if any."""

    rows: Rows
    borders: Bools
    """For each row, the nodes on one side."""

    @classmethod
    def of(cls, rows: Rows, graph: Graph) -> Table:
        return cls(rows, np.zeros((rows.height, graph.end + 1), dtype=bool))

    @classmethod
    def join(cls, *parts: Table) -> Table:
        rows, borders = zip(*parts, strict=True)
        return cls(Rows.join(rows), np.concatenate(borders))

    def over(self, graph: Graph, columns: Ints) -> Rows:
        """The rows written out over these columns alone, which are numbered anew."""
        position = np.full(graph.links + graph.start, -1)
        position[columns] = np.arange(len(columns))
        links = columns[columns < graph.links]
        ends = graph.tails[links], graph.heads[links], position[links]
        bordered = np.asarray(self.borders.any(axis=1))
        room = len(self.rows.columns) + len(links) * int(bordered.sum())
        starts = np.zeros(len(bordered) + 1, np.int32)
        numbers, values = np.empty(room, np.int32), np.empty(room)
        given = *self.rows[:3], self.borders, bordered, *ends, position
        filled = _write_out(*given, starts, numbers, values, np.zeros(len(columns), np.int64))
        return Rows(starts, numbers[:filled], values[:filled], self.rows.lower, self.rows.upper)

    def weighted_sum(self, graph: Graph, weights: Floats) -> Floats:
        """`weights @ rows`, over all columns."""
        total, across = np.zeros(graph.links + graph.start), np.zeros(self.borders.shape[1:] * 2)
        _add_up(*self.rows[:3], self.borders, graph.tails, graph.heads, weights, across, total)
        return total

    def keep_rows(self, kept: Bools) -> Table:
        rows, lengths = self.rows, np.diff(self.rows.starts)
        starts = np.append(0, np.cumsum(lengths[kept])).astype(np.int32)
        at = np.repeat(kept, lengths)
        rest = Rows(starts, rows.columns[at], rows.values[at], rows.lower[kept], rows.upper[kept])
        return Table(rest, self.borders[kept])

    def keep_columns(self, graph: Graph, kept: Bools) -> Table:
        return Table(Table.of(self.rows, graph).over(graph, np.flatnonzero(kept)), self.borders)


@kernel
def _write_out(
    starts: Indices,
    columns: Indices,
    values: Floats,
    borders: Bools,
    bordered: Bools,
    tails: Ints,
    heads: Ints,
    link_positions: Ints,
    position: Ints,
    new_starts: Indices,
    new_columns: Indices,
    new_values: Floats,
    slot: Ints,
) -> int:
    """Fill the new arrays and count their entries. `slot` is where each column was last written."""
    filled = 0
    for row in range(len(borders)):
        first, side = filled, borders[row]
        for link in range(len(tails) if bordered[row] else 0):
            if side[tails[link]] != side[heads[link]]:
                new_columns[filled], new_values[filled] = link_positions[link], -0.5
                slot[link_positions[link]] = filled
                filled += 1
        for entry in range(starts[row], starts[row + 1]):
            column = position[columns[entry]]
            if column < 0:
                continue
            if first <= slot[column] < filled and new_columns[slot[column]] == column:
                new_values[slot[column]] += values[entry]
            else:
                new_columns[filled], new_values[filled] = column, values[entry]
                filled += 1
        new_starts[row + 1] = filled
    return filled


@kernel
def _add_up(
    starts: Indices,
    columns: Indices,
    values: Floats,
    borders: Bools,
    tails: Ints,
    heads: Ints,
    weights: Floats,
    across: Floats,
    total: Floats,
) -> None:
    nodes = len(across)
    for row in range(len(weights)):
        weight, side = weights[row], borders[row]
        if weight == 0:
            continue
        for entry in range(starts[row], starts[row + 1]):
            total[columns[entry]] += weight * values[entry]
        for node in range(nodes):
            if side[node]:
                line = across[node]
                for other in range(nodes):
                    line[other] += 0.0 if side[other] else weight
    for link in range(len(tails)):
        total[link] -= (across[tails[link], heads[link]] + across[heads[link], tails[link]]) / 2
