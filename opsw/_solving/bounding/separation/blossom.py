"""Blossom rows: they change no model, but tighten its bound."""

import numpy as np

from opsw._solving.bounding.separation.flow import NOTHING, Support, minimum_cut, support_arrays
from opsw._solving.bounding.separation.handles import Cuts, is_new
from opsw.core._arrays import Bools, Floats, Ints
from opsw.core._compiled import kernel, part
from opsw.models._constraint_set import constraint_set
from opsw.models._graph import Graph

_WORTH_A_ROW = 0.05  # The least violation.


@constraint_set(
    "blossom",
    r"x(E(H)) + x(T) \le y(H) + \tfrac{|T| - 1}{2}"
    r"\quad \forall H,\ T \subseteq \delta(H),\ |T| \text{ odd}",
)
def blossom(graph: Graph, point: Floats) -> Cuts:
    """A closed route crosses the border of any set an even number of times.

    So it cannot take an odd number of the links across that border and none of the others.
    """
    net = Support(*support_arrays(graph.tails, graph.heads, point))
    doubt, nodes = np.maximum(np.minimum(net.value, 1 - net.value), 0), len(net.first)
    handles, teeth = np.zeros((2 * nodes + 1, nodes), bool), np.empty((16 * nodes, 3), np.int64)
    count, tooth_count = _odd_borders(net, doubt, np.zeros((4, nodes), bool), handles, teeth)
    handles, teeth = handles[:count], teeth[:tooth_count]
    spare = (np.bincount(teeth[:, 0], minlength=len(handles)) - 1) / 2
    return Cuts(handles, np.full(len(handles), -1), teeth, spare)


@kernel
def _odd_borders(
    net: Support, doubt: Floats, marks: Bools, handles: Bools, teeth: Ints
) -> tuple[np.int64, np.int64]:
    """Try the cuts of Gusfield's tree. A link's capacity is its distance from a whole number.

    It fills `handles` and `teeth`, and counts both. `marks` are four clear rows to work in.
    """
    nodes = len(net.first)
    sides, doubtful, sinks, parent = marks[:2], marks[2], marks[3], np.empty(nodes, np.int64)
    root = 0
    for arc in range(len(doubt)):
        if doubt[arc] > NOTHING:
            doubtful[net.to[arc]], root = True, net.to[arc]
    for node in range(nodes):
        parent[node] = root
    count = tooth_count = np.int64(0)  # A literal would make Numba compile its callees twice.
    for node in range(nodes):
        if not doubtful[node] or node == root:
            continue
        other = parent[node]
        for member in range(nodes):
            sinks[member] = member == other
        if minimum_cut(net, doubt, node, sinks, 1.0, sides) >= 1.0:
            continue
        for later in range(node + 1, nodes):
            if sides[0, later] and parent[later] == other:
                parent[later] = node
        for side in sides:
            for member in range(nodes):
                handles[count, member] = side[member]
            found = _teeth(net, doubt, side, count, teeth[tooth_count:])
            if found and is_new(handles, count):
                count, tooth_count = count + 1, tooth_count + found
    return count, tooth_count


@part
def _teeth(net: Support, doubt: Floats, handle: Bools, row: np.int64, teeth: Ints) -> int:
    """Write the best odd set of teeth for a handle. Count them if the row is broken, else 0."""
    slack, count, cheapest = 0.0, 0, -1
    for arc in range(len(doubt)):
        if handle[net.to[arc]] and not handle[net.to[arc ^ 1]]:
            slack += doubt[arc]
            count += net.value[arc] > 0.5
            if cheapest < 0 or doubt[arc] > doubt[cheapest]:
                cheapest = arc
    flipped = cheapest if count % 2 == 0 else -1
    if cheapest < 0 or count >= len(teeth):
        return 0
    if slack + (1 - 2 * doubt[flipped] if flipped >= 0 else 0.0) > 1 - _WORTH_A_ROW:
        return 0
    count = 0
    for arc in range(len(doubt)):
        crosses = handle[net.to[arc]] and not handle[net.to[arc ^ 1]]
        if crosses and (net.value[arc] > 0.5) != (arc == flipped):
            teeth[count, 0], teeth[count, 1], teeth[count, 2] = row, net.to[arc], net.to[arc ^ 1]
            count += 1
    return count if count > 1 else 0
