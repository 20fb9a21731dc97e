"""The ways to shake a route up. What they leave may be late, and `settle` drops it."""

import numpy as np

from opsw._solving.timed.network import Network
from opsw._solving.timed.route import Route
from opsw.core import Ints
from opsw.core._compiled import lean_part

_FORCE, _SEGMENT = 0.35, 0.1  # The shares of these two ways. The rest removes strings of stops.
_REACH = 4  # How many more stops may make way on each side of a forced node.
_STRINGS, _STRING_LENGTH = 3, 6  # At most.
_JUMP = 0.3  # The chance that the next string lies anywhere, and not near the last.


@lean_part
def below(count: int) -> int:
    return int(np.random.random() * count)


@lean_part
def ruin(net: Network, route: Route, size: int, near: Ints) -> int:
    """Change a settled route in one of the ways, and return its new size."""
    draw, stops = np.random.random(), size - 2
    if draw < _FORCE or not stops:
        return _force(net, route, size, near, 1 + below(_REACH))
    if draw < _FORCE + _SEGMENT and stops > 2:
        return _move_segment(net, route, size)
    node = route.nodes[1 + below(stops)]
    for _ in range(1 + below(_STRINGS)):
        size = _remove_around(route, size, node, 1 + below(min(stops, _STRING_LENGTH)))
        first = below(near.shape[1])
        for other in range(near.shape[1]):
            if route.visited[near[node, (first + other) % near.shape[1]]]:
                node = near[node, (first + other) % near.shape[1]]
                break
        if np.random.random() < _JUMP and size > 2:
            node = route.nodes[1 + below(size - 2)]
    return size


@lean_part
def _remove_around(route: Route, size: int, node: int, length: int) -> int:
    """Remove a string of stops that holds this node, if it is still there."""
    for at in range(1, size - 1):
        if route.nodes[at] == node:
            first = max(1, at - below(length))
            return _remove(route, size, first, min(first + length, size - 1))
    return size


@lean_part
def _remove(route: Route, size: int, first: int, last: int) -> int:
    nodes = route.nodes
    for at in range(first, last):
        route.visited[nodes[at]] = 0
    for at in range(last, size):
        nodes[at - last + first] = nodes[at]
    return size - last + first


@lean_part
def _force(net: Network, route: Route, size: int, near: Ints, reach: int) -> int:
    """Put any node in, at the price of the stops around it that it leaves no time for."""
    nodes, early, late, cost = route.nodes, route.early, route.late, net.cost
    node = 1 + below(len(cost) - 2)
    if size > 2 and np.random.random() < 0.5:
        node = near[nodes[1 + below(size - 2)], below(near.shape[1])]
    if route.visited[node] or net.opens[node] > net.closes[node]:
        return _remove_around(route, size, node, reach)
    best, first, last = np.inf, 0, 0
    for tail in range(size - 1):
        done = max(early[tail] + cost[nodes[tail], node], net.opens[node])
        if done > net.closes[node]:
            continue
        head, lost = tail + 1, 0.0
        while head < size and lost < best and done + cost[node, nodes[head]] > late[head]:
            head, lost = head + 1, lost + net.scores[nodes[head]]
        lost = (lost + 1e-9 * net.bonus) * (1 + np.random.random())
        if head < size and lost < best and done + cost[node, nodes[head]] <= late[head]:
            best, first, last = lost, tail + 1, head
    if best == np.inf:
        return size
    first, last = max(1, first - below(reach)), min(size - 1, last + below(reach))
    size = _remove(route, size, first, last)
    for at in range(size, first, -1):
        nodes[at] = nodes[at - 1]
    nodes[first] = node
    return size + 1


@lean_part
def _move_segment(net: Network, route: Route, size: int) -> int:
    """Reverse a segment, or swap two that follow each other: the cheapest of a few tries."""
    nodes, cost, stops = route.nodes, net.cost, size - 2
    best, left, middle, right = np.inf, 1, 1, 1
    for _ in range(24):
        first, last = 1 + below(stops), 1 + below(stops)
        first, last = min(first, last), max(first, last)
        cut = first + below(last - first + 1)
        before, after = nodes[first - 1], nodes[last + 1]
        gain = cost[before, nodes[first]] + cost[nodes[last], after]
        if cut == first:
            change = cost[before, nodes[last]] + cost[nodes[first], after] - gain
        else:
            change = cost[before, nodes[cut]] + cost[nodes[cut - 1], after] - gain
            change += cost[nodes[last], nodes[first]] - cost[nodes[cut - 1], nodes[cut]]
        if first < last and change < best:
            best, left, middle, right = change, first, cut, last
    reverse(nodes, left, right)
    if middle > left:
        reverse(nodes, left, left + right - middle)
        reverse(nodes, left + right - middle + 1, right)
    return size


@lean_part
def reverse(nodes: Ints, first: int, last: int) -> None:
    while first < last:
        nodes[first], nodes[last] = nodes[last], nodes[first]
        first, last = first + 1, last - 1
