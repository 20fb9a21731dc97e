"""Rows against solutions that come to a place before the one that has to precede it."""

import numpy as np
from scipy import sparse

from opsw._solving.bounding.rows import Rows
from opsw._solving.bounding.table import Table
from opsw.core._arrays import Bools, Floats, Ints
from opsw.core._late import csgraph
from opsw.models._graph import Graph

_LEAST_VIOLATION = 0.02
_WHOLE_LINK = 100_000  # SciPy's flows are integers.


def precedence_rows(graph: Graph, precedences: Ints) -> Rows:
    """The later place of each pair is visited only if the earlier one is."""
    pairs = graph.links + _nodes(graph, precedences)
    return Rows.join([Rows.single(pair, np.array([-1.0, 1.0]), 0.0) for pair in pairs])


def order_cuts(graph: Graph, precedences: Ints, point: Floats) -> Table:
    """The broken rows x(δ(S)) ≥ 1 + 2 y_b, where S holds the start and b, but not a or the end.

    A route that visits b goes from the start to a, to b and to the end, so it crosses the border
    of such a set three times. That holds whether or not links have a direction.
    """
    rows, borders = [], np.zeros((0, graph.end + 1), dtype=bool)
    for first, then in _nodes(graph, precedences):
        needed = 1 + 2 * point[graph.links + then] - _LEAST_VIOLATION
        if needed <= 1:
            continue
        crossing, inside = _minimum_cut(graph, point, (graph.start, then), (first, graph.end))
        if crossing < needed:
            rows.append(Rows.single([graph.links + then], 1.0, -0.5))
            borders = np.vstack([borders, inside])
    return Table(Rows.join(rows), borders)


def _nodes(graph: Graph, precedences: Ints) -> Ints:
    present = np.isin(precedences, graph.stops).all(axis=1)
    return np.searchsorted(graph.stops, precedences[present])


def _minimum_cut(
    graph: Graph, point: Floats, sources: tuple[int, int], sinks: tuple[int, int]
) -> tuple[float, Bools]:
    """The least use of the links between the two pairs of nodes, and the sources' side."""
    size, used = graph.end + 1, np.flatnonzero(point[: graph.links] > 1e-6)
    merged = np.arange(size)
    merged[[sources[1], sinks[1]]] = sources[0], sinks[0]
    tails, heads = merged[graph.tails[used]], merged[graph.heads[used]]
    amounts = np.ceil(point[used] * _WHOLE_LINK).astype(np.int32) * (tails != heads)
    arcs = np.append(tails, heads).astype(np.int32), np.append(heads, tails).astype(np.int32)
    capacity = sparse.csr_array((np.tile(amounts, 2), arcs), shape=(size, size))
    flow = csgraph.maximum_flow(capacity, int(sources[0]), int(sinks[0]))
    reached = csgraph.breadth_first_order(
        (capacity - flow.flow) > 0, sources[0], return_predecessors=False
    )
    return flow.flow_value / _WHOLE_LINK, np.isin(merged, reached)
