"""A route with the earliest and the latest time at each position.

The two sum up the segments before and after a position, so a stop is tried there in constant time.
"""

from typing import NamedTuple

import numpy as np

from opsw._solving.timed.network import Network
from opsw._solving.timed.steps import backwards, forwards
from opsw.core import Floats, Ints
from opsw.core._compiled import kernel, lean_part


class Route(NamedTuple):
    """Arrays with room for all nodes. The route's size, which is passed, counts both ends."""

    nodes: Ints
    visited: Ints
    """1 at each node on the route."""
    loads: Floats
    early: Floats
    """The earliest time at each position, in lane 0."""
    late: Floats
    """The latest that keeps the rest of the route."""
    earliest: Floats
    """Unless the network is simple: the same as `early`, for each number of breaks and lane."""
    latest: Floats
    scratch: Floats

    @classmethod
    def on(cls, net: Network) -> "Route":
        size = len(net.cost) + 1
        nodes, visited = np.zeros((2, size), dtype=np.int64)
        early, late = np.zeros((2, size))
        earliest, latest = np.zeros((2, size, len(net.check), net.lanes))
        loads, scratch = np.zeros(len(net.maxima)), np.zeros((2, net.lanes))
        return cls(nodes, visited, loads, early, late, earliest, latest, scratch)


def in_time(net: Network, stops: Ints) -> Ints:
    """Those of these nodes that a traveller makes who passes over each that is late."""
    route = Route.on(net)
    route.nodes[1 : len(stops) + 2] = *stops, len(net.cost) - 1
    return route.nodes[1 : _settled(net, route, len(stops) + 2) - 1]


@kernel
def _settled(net: Network, route: Route, size: int) -> int:
    return settle(net, route, size)


@lean_part
def settle(net: Network, route: Route, size: int) -> int:
    """Drop each stop that is late or breaks a constraint, and work out the times of the others."""
    nodes, visited, early, late = route.nodes, route.visited, route.early, route.late
    cost, opens, closes, end = net.cost, net.opens, net.closes, nodes[size - 1]
    constrained, simple = len(net.maxima) + net.firsts.shape[1] > 0, net.simple
    for at in range(size):
        visited[nodes[at]] = 0
    route.loads[:] = 0.0
    early[0], kept = net.departure, 1
    if not simple:
        route.earliest[0] = np.inf
        route.earliest[0, net.taken] = net.departure
    for at in range(1, size - 1):
        node = nodes[kept] = nodes[at]
        early[kept] = max(early[kept - 1] + cost[nodes[kept - 1], node], opens[node])
        if early[kept] > closes[node] or (constrained and not admits(net, route, node)):
            continue
        if simple or _reach(net, route, kept):
            visited[node], kept = 1, kept + 1
            if constrained:
                _load(net, route, node, 1.0)
    while True:
        nodes[kept] = end
        early[kept] = early[kept - 1] + cost[nodes[kept - 1], end]
        if kept == 1 or (early[kept] <= closes[end] and (simple or _reach(net, route, kept))):
            break
        kept -= 1
        visited[nodes[kept]] = 0
        _load(net, route, nodes[kept], -1.0)
    late[kept] = closes[end]
    if not simple:
        route.latest[kept] = np.inf
    for at in range(kept - 1, 0, -1):
        late[at] = min(late[at + 1] - cost[nodes[at], nodes[at + 1]], closes[nodes[at]])
        if not simple:
            _retreat(net, route, at)
    return kept + 1


@lean_part
def insert(net: Network, route: Route, size: int, node: int, after: int) -> int:
    """Put a node behind the position `after`, where it has been found to fit."""
    nodes, early, late, cost = route.nodes, route.early, route.late, net.cost
    for at in range(size, after + 1, -1):
        nodes[at], early[at], late[at] = nodes[at - 1], early[at - 1], late[at - 1]
    nodes[after + 1] = node
    if not net.simple:
        return settle(net, route, size + 1)
    route.visited[node], early[after + 1], late[after + 1] = 1, -1.0, -1.0
    if len(net.maxima):
        _load(net, route, node, 1.0)
    for at in range(after + 1, size + 1):
        time = max(early[at - 1] + cost[nodes[at - 1], nodes[at]], net.opens[nodes[at]])
        if time == early[at]:
            break
        early[at] = time
    for at in range(after + 1, 0, -1):
        time = min(late[at + 1] - cost[nodes[at], nodes[at + 1]], net.closes[nodes[at]])
        if time == late[at]:
            break
        late[at] = time
    return size + 1


@lean_part
def admits(net: Network, route: Route, node: int) -> bool:
    """Whether the maxima leave room for a node, and those that come before it are on the route."""
    for resource in range(len(net.maxima)):
        if route.loads[resource] + net.demands[resource, node] > net.maxima[resource]:
            return False
    for at in range(net.firsts.shape[1]):
        if net.firsts[node, at] >= 0 and not route.visited[net.firsts[node, at]]:
            return False
    return True


@lean_part
def fits(net: Network, route: Route, node: int, at: int) -> bool:
    """Whether a node fits behind a position in all lanes, with the breaks wherever it takes."""
    tail, head, counts = route.nodes[at], route.nodes[at + 1], len(net.check)
    there, onward = route.scratch[0], route.scratch[1]
    for before in range(counts):
        for between in range(before, counts if route.earliest[at, before, 0] < np.inf else 0):
            if not forwards(net, tail, before, route.earliest[at, before], node, between, there):
                continue
            for after in range(between, counts):
                in_time = route.latest[at + 1, after, 0] >= there[0] and forwards(
                    net, node, between, there, head, after, onward
                )
                for lane in range(net.lanes):
                    in_time = in_time and onward[lane] <= route.latest[at + 1, after, lane]
                if in_time:
                    return True
    return False


@lean_part
def _load(net: Network, route: Route, node: int, sign: float) -> None:
    for resource in range(len(net.maxima)):
        route.loads[resource] += sign * net.demands[resource, node]


@lean_part
def _reach(net: Network, route: Route, at: int) -> bool:
    """For each number of breaks, keep the times whose sum over the lanes is least."""
    tail, head, trial, first = route.nodes[at - 1], route.nodes[at], route.scratch[0], np.inf
    for after in range(len(net.check)):
        least, route.earliest[at, after, 0] = np.inf, np.inf
        for before in range(after + 1):
            times = route.earliest[at - 1, before]
            if times[0] < np.inf and forwards(net, tail, before, times, head, after, trial):
                total = _sum(trial)
                for lane in range(net.lanes if total < least else 0):
                    route.earliest[at, after, lane] = trial[lane]
                least = min(least, total)
        first = min(first, route.earliest[at, after, 0])
    route.early[at] = first
    return first < np.inf


@lean_part
def _retreat(net: Network, route: Route, at: int) -> None:
    tail, head, trial, last = route.nodes[at], route.nodes[at + 1], route.scratch[0], -np.inf
    for before in range(len(net.check)):
        most, route.latest[at, before, 0] = -np.inf, -np.inf
        for after in range(before, len(net.check)):
            then = route.latest[at + 1, after]
            if then[0] > -np.inf and backwards(net, tail, before, trial, head, after, then):
                total = _sum(trial)
                for lane in range(net.lanes if total > most else 0):
                    route.latest[at, before, lane] = trial[lane]
                most = max(most, total)
        last = max(last, route.latest[at, before, 0])
    route.late[at] = min(route.late[at], last)


@lean_part
def _sum(times: Floats) -> float:
    total = 0.0
    for lane in range(len(times)):
        total += times[lane]
    return total
