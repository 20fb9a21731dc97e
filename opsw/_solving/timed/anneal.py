"""Simulated annealing by ruin and recreate."""

from typing import NamedTuple

import numpy as np

from opsw._solving.timed.network import Network
from opsw._solving.timed.recreate import recreate
from opsw._solving.timed.route import Route, settle
from opsw._solving.timed.ruin import below, ruin
from opsw.core import Floats, Ints
from opsw.core._compiled import kernel, lean_part

CURRENT, BEST = 0, 1

_BLINK = 0.1  # The chance that a node near a change is left out of the pool.
_STRANGERS = 3  # Nodes from anywhere that join each pool.


class Chain(NamedTuple):
    """The current route and the best allowed one, each with the start and the end."""

    nodes: Ints
    sizes: Ints
    scores: Floats
    lengths: Floats
    """Without waits and breaks."""
    pool: Ints
    """The nodes that an iteration tries to insert."""
    appeal: Floats
    pooled: Ints
    """For each node, the last iteration that had it in its pool."""
    follower: Ints
    """For each node, the next one on the current route."""

    @classmethod
    def on(cls, net: Network, stops: Ints) -> "Chain":
        nodes = np.zeros((2, len(net.cost) + 1), dtype=np.int64)
        nodes[CURRENT, 1 : len(stops) + 2] = *stops, len(net.cost) - 1
        sizes, scores = np.array([len(stops) + 2, 0]), np.full(2, -np.inf)
        pool, pooled, follower = np.zeros((3, len(net.cost)), dtype=np.int64)
        return cls(
            nodes, sizes, scores, np.zeros(2), pool, np.zeros((2, len(pool))), pooled, follower
        )

    def stops(self, which: int) -> Ints:
        return self.nodes[which, 1 : max(1, self.sizes[which] - 1)].copy()


@kernel
def anneal(
    net: Network,
    route: Route,
    chain: Chain,
    near: Ints,
    iterations: int,
    temperature: float,
    price: float,
    seed: int,
) -> None:
    """Go on with a chain. A unit of length costs `price`, since time saved is score to come."""
    np.random.seed(seed)
    _anneal(net, route, chain, near, iterations, temperature, price)


@lean_part
def _anneal(
    net: Network,
    route: Route,
    chain: Chain,
    near: Ints,
    iterations: int,
    temperature: float,
    price: float,
) -> None:
    count, nodes, current = len(net.cost), route.nodes, chain.nodes[CURRENT]
    pool, pooled, follower, appeal = chain.pool, chain.pooled, chain.follower, chain.appeal
    for node in range(count):
        route.visited[node], pooled[node], follower[node] = 0, -1, -1
    size, changed, value = 0, True, -np.inf
    for iteration in range(iterations):
        if changed:
            size = _load(net, route, size, current, chain.sizes[CURRENT])
            for at in range(size - 1):
                follower[nodes[at]] = nodes[at + 1]
        fresh = chain.scores[CURRENT] == -np.inf
        if not iteration and not fresh:
            value = chain.scores[CURRENT] - price * chain.lengths[CURRENT]
        if not fresh:
            size = settle(net, route, ruin(net, route, size, near))
        entries = 0
        for at in range(chain.sizes[CURRENT] - 2):
            entries = _enlist(
                route.visited, pool, pooled, entries, current[at + 1], iteration, _BLINK
            )
        for at in range(size - 1):  # New legs pass by other nodes than before.
            for side in range(2 if follower[nodes[at]] != nodes[at + 1] else 0):
                for other in near[nodes[at + side]]:
                    entries = _enlist(
                        route.visited, pool, pooled, entries, other, iteration, _BLINK
                    )
        for other in range(count - 2 if fresh else _STRANGERS):
            node = 1 + (other if fresh else below(count - 2))
            entries = _enlist(route.visited, pool, pooled, entries, node, iteration, 0.0)
        size = recreate(net, route, size, pool, entries, appeal)
        score, length, allowed = _measure(net, route, size)
        if allowed and (score, -length) > (chain.scores[BEST], -chain.lengths[BEST]):
            _keep(chain, BEST, nodes, size, score, length)
        changed = True
        if score - price * length > value + temperature * np.log(np.random.random() + 1e-300):
            _keep(chain, CURRENT, nodes, size, score, length)
            value, changed = score - price * length, False
            for at in range(size - 1):
                follower[nodes[at]] = nodes[at + 1]


@lean_part
def _load(net: Network, route: Route, size: int, nodes: Ints, count: int) -> int:
    for at in range(size):
        route.visited[route.nodes[at]] = 0
    for at in range(count):
        route.nodes[at] = nodes[at]
    return settle(net, route, count)


@lean_part
def _enlist(
    visited: Ints, pool: Ints, pooled: Ints, entries: int, node: int, stamp: int, blink: float
) -> int:
    """Add a node to the pool, unless it is there, or on the route, or passed over by chance."""
    if visited[node] or pooled[node] == stamp:
        return entries
    pooled[node] = stamp
    if np.random.random() < blink:
        return entries
    pool[entries] = node
    return entries + 1


@lean_part
def _measure(net: Network, route: Route, size: int) -> tuple[float, float, bool]:
    """The score less what a missed minimum costs, the length, and whether the route is allowed."""
    nodes, score, length = route.nodes, 0.0, 0.0
    for at in range(1, size):
        score += net.scores[nodes[at]]
        length += net.cost[nodes[at - 1], nodes[at]]
    allowed = size > 2
    for resource in range(len(net.minima)):
        if route.loads[resource] < net.minima[resource]:
            score -= net.bonus * (1.5 - route.loads[resource] / net.minima[resource])
            allowed = False
    return score, length, allowed


@lean_part
def _keep(chain: Chain, which: int, nodes: Ints, size: int, score: float, length: float) -> None:
    for at in range(size):
        chain.nodes[which, at] = nodes[at]
    chain.sizes[which], chain.scores[which], chain.lengths[which] = size, score, length
