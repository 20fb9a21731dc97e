"""The one shape that all cuts share: the border of a set of nodes, an anchor and some teeth."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from opsw._solving.bounding.rows import Rows
from opsw.core._arrays import Bools, Floats, Ints
from opsw.core._compiled import kernel, part
from opsw.models._graph import Graph

NO_TEETH = np.empty((0, 3), dtype=np.int64)


class Cuts(NamedTuple):
    """For each handle H the row x(teeth) + y(anchor) - x(border of H) / 2 <= spare.

    It is stated for the route closed to a cycle: y is 1 at the start and the end, and so is x
    between them.
    """

    handles: Bools
    """One row of nodes for each cut."""
    anchors: Ints
    """A node for each cut, or -1 for none."""
    teeth: Ints
    """Rows of (cut, node, node), in order."""
    spare: Floats

    def rows(self, graph: Graph) -> Rows:
        """The rows written out, each border as x(inside H) - y(H), which the degrees make equal."""
        return self.split(graph, graph.end)[0]

    def split(self, graph: Graph, few: int) -> tuple[Rows, Bools]:
        """The rows without the borders that have over `few` nodes on each side, and those borders.

        Written out they are dense, though only a few of their links ever matter.
        """
        sizes = self.handles.sum(axis=1)
        larger = sizes > graph.end + 1 - sizes
        handles = self.handles ^ larger[:, None]
        apart = np.where(larger, graph.end + 1 - sizes, sizes) > few
        starts, columns, values, upper = _coefficients(
            graph.link_between, graph.links, handles, apart, self.anchors, self.teeth, self.spare
        )
        rows = Rows(starts, columns, values, np.full(len(upper), -np.inf), upper)
        return rows, handles & apart[:, None]


@kernel
def _coefficients(
    between: Ints,
    links: int,
    handles: Bools,
    apart: Bools,
    anchors: Ints,
    teeth: Ints,
    spare: Floats,
) -> tuple[NDArray[np.int32], NDArray[np.int32], Floats, Floats]:
    count, nodes = handles.shape
    start, end = nodes - 2, nodes - 1
    room = 2 * len(teeth) + count + 1
    for row in range(count):
        size = 0
        for node in range(nodes):
            size += handles[row, node] and not apart[row]
        room += min(size * size, links) + size
    starts, columns = np.empty(count + 1, np.int32), np.empty(room, np.int32)
    values, upper = np.empty(room), np.empty(count)
    starts[0] = filled = tooth = 0
    for row in range(count):
        inside, written = handles[row], not apart[row]
        upper[row] = spare[row] + (inside[start] != inside[end]) / 2 - (anchors[row] >= start)
        if written:  # Of the start's and the end's degree, 1 is left for the links.
            upper[row] += inside[start] / 2 + inside[end] / 2
        while tooth < len(teeth) and teeth[tooth, 0] == row:
            node, other = teeth[tooth, 1], teeth[tooth, 2]
            upper[row] -= node + other == start + end
            for link in (between[node, other], between[other, node]):
                columns[filled], values[filled] = link, 1.0
                filled += link >= 0
            tooth += 1
        for node in range(nodes):
            member = written and inside[node]
            for other in range(nodes if member else 0):
                columns[filled], values[filled] = between[node, other], 1.0
                filled += inside[other] and between[node, other] >= 0
            columns[filled], values[filled] = links + node, 1.0 * (node == anchors[row]) - member
            filled += node < start and values[filled] != 0
        starts[row + 1] = filled
    return starts, columns[:filled], values[:filled], upper


@part
def is_new(handles: Bools, count: np.int64) -> bool:
    """Whether handle number `count` differs from all before it."""
    for row in range(count):
        node = 0
        while node < handles.shape[1] and handles[row, node] == handles[count, node]:
            node += 1
        if node == handles.shape[1]:
            return False
    return True
