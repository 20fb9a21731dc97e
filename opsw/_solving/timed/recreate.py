"""Fill a route up with the stops that bring the most for their detour."""

import numpy as np

from opsw._solving.timed.network import Network
from opsw._solving.timed.route import Route, admits, fits, insert
from opsw.core import Floats, Ints
from opsw.core._compiled import inlined_part, lean_part

_NOISE = 0.6  # The most by which chance lowers a node's gain, as a share.
_PATIENCE = 0.5  # The most that a unit of waiting counts towards a detour.


@lean_part
def recreate(net: Network, route: Route, size: int, pool: Ints, count: int, appeal: Floats) -> int:
    """Insert the first `count` nodes of the pool as far as they fit, and return the new size.

    `appeal` is scratch space for each entry's gain and its least detour. An insertion offers two
    new positions and may spoil others, so only the entry that looks best is tried all over again.
    """
    gains, detours, constrained = appeal[0], appeal[1], len(net.maxima) + net.firsts.shape[1] > 0
    noise, squared = _NOISE * np.random.random(), np.random.random() < 0.5
    patience, floor = _PATIENCE * np.random.random(), 1e-4 * net.closes[-1] + 1e-300
    kept = 0
    for entry in range(count):
        node = pool[kept] = pool[entry]
        detours[kept] = cheapest(net, route, node, 0, size - 1, patience, False)[1]
        if detours[kept] < np.inf:
            gain = gain_of(net, route, node) if constrained else net.scores[node]
            gains[kept] = gain * (gain if squared else 1.0) * (1 - noise * np.random.random())
            kept += 1
    waiting = 0  # The first entries, which the constraints rule out for now.
    while kept > waiting:
        best, most = waiting, -1.0
        for entry in range(waiting, kept):
            if gains[entry] > most * (detours[entry] + floor):
                best, most = entry, gains[entry] / (detours[entry] + floor)
        node = pool[best]
        first = first_position(net, route, size, node) if constrained else 0
        at, detour = cheapest(net, route, node, first, size - 1, patience, not net.simple)
        if first == size and net.firsts.shape[1]:
            swap_entries(pool, appeal, best, waiting)
            waiting += 1
        elif detours[best] < detour < np.inf:
            detours[best] = detour
        else:
            kept -= 1
            swap_entries(pool, appeal, best, kept)
            if at >= 0:
                size, waiting = insert(net, route, size, node, at), 0
                for entry in range(kept if at + 2 < size else 0):
                    beside = cheapest(net, route, pool[entry], at, at + 2, patience, False)[1]
                    detours[entry] = min(detours[entry], beside)
    return size


@inlined_part
def cheapest(
    net: Network, route: Route, node: int, first: int, last: int, patience: float, exact: bool
) -> tuple[int, float]:
    """The position in a range that a node follows best, or -1, and its detour with some wait.

    Unless it is `exact`, only lane 0 is asked.
    """
    nodes, early, late, cost = route.nodes, route.early, route.late, net.cost
    opening, closing, at, least = net.opens[node], net.closes[node], -1, np.inf
    for after in range(first, last):
        if late[after + 1] < opening:
            continue
        if early[after] > closing:
            break
        tail, head = nodes[after], nodes[after + 1]
        arrival = early[after] + cost[tail, node]
        done = max(arrival, opening)
        if done > closing or done + cost[node, head] > late[after + 1]:
            continue
        detour = (
            cost[tail, node] + cost[node, head] - cost[tail, head] + patience * (done - arrival)
        )
        if detour < least and (not exact or fits(net, route, node, after)):
            at, least = after, detour
    return at, max(least, 0.0)


@lean_part
def swap_entries(pool: Ints, appeal: Floats, one: int, other: int) -> None:
    pool[one], pool[other] = pool[other], pool[one]
    for row in range(2):
        appeal[row, one], appeal[row, other] = appeal[row, other], appeal[row, one]


@lean_part
def gain_of(net: Network, route: Route, node: int) -> float:
    """The score, and what the node does for a minimum that is not yet met."""
    gain = net.scores[node]
    for resource in range(len(net.minima)):
        if route.loads[resource] < net.minima[resource]:
            gain += net.bonus * min(1.0, net.demands[resource, node] / net.minima[resource])
    return gain


@lean_part
def first_position(net: Network, route: Route, size: int, node: int) -> int:
    """The first that a node may follow. It is the size if the constraints rule it out for now."""
    if not admits(net, route, node):
        return size
    for at in range(size - 2, 0, -1):
        for first in range(net.firsts.shape[1]):
            if route.nodes[at] == net.firsts[node, first]:
                return at
    return 0
