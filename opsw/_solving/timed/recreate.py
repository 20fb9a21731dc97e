"""Fill a route up with the stops that bring the most for their detour."""

import numpy as np

from opsw._solving.timed.network import Network
from opsw._solving.timed.route import Route, admits, fits, insert
from opsw.core import Floats, Ints
from opsw.core._compiled import part


@part
def recreate(
    net: Network, route: Route, size: int, pool: Ints, count: int, appeal: Floats, knobs: Floats
) -> int:
    """Insert the first `count` nodes of the pool as far as they fit, and return the new size.

    `appeal` is scratch space, as long as the pool.
    """
    nodes, early, late = route.nodes, route.early, route.late
    cost, opens, closes, simple = net.cost, net.opens, net.closes, net.simple
    constrained = len(net.maxima) + net.firsts.shape[1] > 0
    noise, squared = knobs[0] * np.random.random(), np.random.random() < knobs[1]
    patience, floor = knobs[2] * np.random.random(), 1e-4 * closes[-1] + 1e-300
    for entry in range(count):
        gain = _gain(net, route, pool[entry]) if constrained else net.scores[pool[entry]]
        appeal[entry] = gain * (gain if squared else 1.0) * (1 - noise * np.random.random())
    while count:
        entry, best, best_at, most = 0, -1, 0, -1.0
        while entry < count:
            node, at, least = pool[entry], -1, np.inf
            first = _first_position(net, route, size, node) if constrained else 0
            opening, closing = opens[node], closes[node]
            for after in range(first, size - 1):
                if late[after + 1] < opening:
                    continue
                if early[after] > closing:
                    break
                tail, head = nodes[after], nodes[after + 1]
                arrival = early[after] + cost[tail, node]
                done = max(arrival, opening)
                if done > closing or done + cost[node, head] > late[after + 1]:
                    continue
                detour = cost[tail, node] + cost[node, head] - cost[tail, head]
                detour += patience * (done - arrival)
                if detour < least and (simple or fits(net, route, node, after)):
                    at, least = after, detour
            if at < 0 and first < size:  # It will not fit later either.
                count -= 1
                pool[entry], appeal[entry] = pool[count], appeal[count]
                continue
            ratio = appeal[entry] / (max(least, 0.0) + floor)
            if at >= 0 and ratio > most:
                best, best_at, most = entry, at, ratio
            entry += 1
        if best < 0:
            break
        size = insert(net, route, size, pool[best], best_at)
        count -= 1
        pool[best], appeal[best] = pool[count], appeal[count]
    return size


@part
def _gain(net: Network, route: Route, node: int) -> float:
    """The score, and what the node does for a minimum that is not yet met."""
    gain = net.scores[node]
    for resource in range(len(net.minima)):
        if route.loads[resource] < net.minima[resource]:
            gain += net.bonus * min(1.0, net.demands[resource, node] / net.minima[resource])
    return gain


@part
def _first_position(net: Network, route: Route, size: int, node: int) -> int:
    """The first that a node may follow. It is the size if the constraints rule it out for now."""
    if not admits(net, route, node):
        return size
    for at in range(size - 2, 0, -1):
        for first in range(net.firsts.shape[1]):
            if route.nodes[at] == net.firsts[node, first]:
                return at
    return 0
