"""Rows against loops that the route does not reach, added as solutions break them."""

import numpy as np

from opsw._solving.bounding.separation.flow import NOTHING, Support, minimum_cut, support_arrays
from opsw._solving.bounding.separation.handles import NO_TEETH, Cuts, is_new
from opsw.core._arrays import Bools, Floats, Ints
from opsw.core._compiled import kernel
from opsw.models._constraint_set import constraint_set
from opsw.models._graph import Graph

_WORTH_A_ROW = 0.01  # The least violation.


@constraint_set(
    "connectivity",
    r"x(\delta(S)) \ge 2\, y_v \quad \forall S \subseteq N,\ v \in S",
)
def connectivity(
    graph: Graph,
    point: Floats,
    hosts: Ints | None = None,
    scores: Floats | None = None,
    needed: float = 0.0,
) -> Cuts:
    """A route that visits a stop enters and leaves every set of stops that holds it.

    There are too many such rows to write down, so minimum cuts find those that a solution
    breaks. When only routes above some score are of interest, a set is entered for certain if
    the stops outside it score too little.
    """
    net = Support(*support_arrays(graph.tails, graph.heads, point))
    nodes = len(net.first)
    room = 2 * nodes + len(net.to)
    handles, anchors = np.zeros((room, nodes), bool), np.empty(room, np.int64)
    count = _loops(
        net,
        np.argsort(-net.visits, kind="stable"),
        np.arange(graph.end + 1) if hosts is None else hosts,
        np.zeros(graph.start) if scores is None else scores,
        needed,
        np.zeros((3, nodes), bool),
        handles,
        anchors,
    )
    handles, anchors = handles[:count], anchors[:count]
    return Cuts(handles, anchors, NO_TEETH, np.where(anchors < 0, -1.0, 0.0))


@kernel
def _loops(
    net: Support,
    order: Ints,
    hosts: Ints,
    scores: Floats,
    needed: float,
    marks: Bools,
    handles: Bools,
    anchors: Ints,
) -> np.int64:
    """Fill `handles` and `anchors`, and count them. `marks` are three clear rows to work in.

    Each node takes the side of its host, which is itself unless it is not visited at all.
    """
    nodes = len(net.first)
    start = nodes - 2
    count = np.int64(0)  # A literal would make Numba compile `is_new` twice.
    for arc in range(len(net.to)):  # Sets of two: a link is used no more than its ends.
        node, other = net.to[arc], net.to[arc ^ 1]
        if node < start and net.value[arc] > net.visits[node] + _WORTH_A_ROW:
            handles[count, node] = handles[count, other] = True
            anchors[count] = other
            count += 1
    # A set is broken most for its most visited node, so the nodes before that lie outside it.
    sides, earlier = marks[:2], marks[2]
    earlier[start] = True
    for node in order:
        if node == start or net.visits[node] <= NOTHING:
            continue
        enough = 2 * (1.0 if needed > 0 else net.visits[node]) - _WORTH_A_ROW
        flow = minimum_cut(net, net.value, node, earlier, enough, sides)
        earlier[node] = True
        if flow >= enough:
            continue
        near = near_with_guests = 0.0
        for other in range(start):
            near += scores[other] * sides[1, other]
            near_with_guests += scores[other] * sides[1, hosts[other]]
        if near < needed:
            for other in range(nodes):
                member = hosts[other] if near_with_guests < needed else other
                handles[count, other] = sides[1, member]
            anchors[count] = -1
            count += is_new(handles, count)
        if flow < 2 * net.visits[node] - _WORTH_A_ROW:
            for other in range(nodes):
                handles[count, other] = sides[0, hosts[other]]
            anchors[count] = node
            count += 1
    return count
