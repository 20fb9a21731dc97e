"""Minimum cuts in the links that a fractional solution uses."""

from typing import NamedTuple

import numpy as np

from opsw.core._arrays import Bools, Floats, Ints
from opsw.core._compiled import kernel, part

NOTHING = 1e-6
"""A solution's values below this are rounding errors."""


class Support(NamedTuple):
    """A solution as an undirected network, closed to a cycle by a full edge from end to start.

    Each edge is two arcs, `arc` and `arc ^ 1`.
    """

    first: Ints
    """Each node's first arc, or -1."""
    following: Ints
    """The next arc of the same node, or -1."""
    to: Ints
    value: Floats
    visits: Floats
    """Of each node; 1 at the start and the end."""


@kernel
def support_arrays(
    tails: Ints, heads: Ints, point: Floats
) -> tuple[Ints, Ints, Ints, Floats, Floats]:
    """The fields of the `Support` of a point. The two directions of a link add up."""
    links = len(tails)
    nodes = len(point) - links + 2
    visits, first = np.empty(nodes), np.empty(nodes, np.int64)
    for node in range(nodes):
        visits[node], first[node] = point[links + node] if node < nodes - 2 else 1.0, -1
    arcs = 2
    for link in range(links):
        arcs += 2 * (point[link] > NOTHING)
    following, to, value = np.empty(arcs, np.int64), np.empty(arcs, np.int64), np.empty(arcs)
    arcs = 0
    for link in range(links + 1):
        amount = point[link] if link < links else 1.0
        if amount <= NOTHING:
            continue
        tail, head = (tails[link], heads[link]) if link < links else (nodes - 1, nodes - 2)
        arc = first[tail]
        while arc >= 0 and to[arc] != head:
            arc = following[arc]
        if arc < 0:
            arc, arcs = arcs, arcs + 2
            to[arc], following[arc], first[tail], value[arc] = head, first[tail], arc, 0.0
            to[arc + 1], following[arc + 1], first[head] = tail, first[head], arc + 1
        value[arc] = value[arc ^ 1] = value[arc] + amount
    return first, following[:arcs], to[:arcs], value[:arcs], visits


@part
def _reach(net: Support, room: Floats, flip: np.int64, goals: Bools, seen: Bools, via: Ints) -> int:
    """Spread `seen` along arcs with room, or with `flip` 1 against them, to a goal or else -1."""
    queue = np.empty(len(seen) + 1, np.int64)
    done = count = 0
    for node in range(len(seen)):
        queue[count] = node
        count += seen[node]
    while done < count:
        arc = net.first[queue[done]]
        done += 1
        while arc >= 0:
            node = net.to[arc]
            if not seen[node] and room[arc ^ flip] > NOTHING:
                seen[node], via[node], queue[count] = True, arc, node
                count += 1
                if goals[node]:
                    return node
            arc = net.following[arc]
    return -1


@part
def minimum_cut(
    net: Support, capacity: Floats, source: int, sinks: Bools, enough: float, sides: Bools
) -> float:
    """The greatest flow from `source` to any of the `sinks`, up to `enough`.

    If it is less, `sides` gets the source's and the sinks' smallest sides of a minimum cut.
    """
    room, via = np.empty(len(capacity)), np.empty(len(sinks), np.int64)
    for arc in range(len(room)):
        room[arc] = capacity[arc]
    flow = 0.0
    while flow < enough:
        for node in range(len(sinks)):
            sides[0, node], sides[1, node] = node == source, sinks[node]
        sink = _reach(net, room, np.int64(0), sinks, sides[0], via)
        if sink < 0:
            _reach(net, room, np.int64(1), sides[0], sides[1], via)
            break
        amount, node = 2.0, sink
        while node != source:
            amount, node = min(amount, room[via[node]]), net.to[via[node] ^ 1]
        node = sink
        while node != source:
            room[via[node]] -= amount
            room[via[node] ^ 1] += amount
            node = net.to[via[node] ^ 1]
        flow += amount
    return flow
