"""The links of a plain problem that some route within the limit can use."""

import numpy as np

from opsw._solving.bounding.unseen import loosened
from opsw._solving.plain.problem import Plain
from opsw.core._arrays import Bools, Floats
from opsw.models._graph import Graph

_ROUNDING = 1 + 1e-12


def reachable_graph(plain: Plain, *, directed: bool) -> Graph:
    """The graph of routes with at least one stop, less what no detour could reach in time."""
    plain = loosened(plain)
    places, limit = plain.candidates, plain.limit * _ROUNDING
    service, home = plain.service[places], plain.home[places]
    steps = plain.cost[np.ix_(places, places)] + service
    direct = plain.cost[plain.start, places] + service
    arrival, onward = shortest_from(direct, steps), shortest_from(home, steps.T)
    if plain.every_check:
        onward = np.maximum(onward, home)
    near = np.flatnonzero(_permitted(plain, arrival + onward <= limit))
    size = len(near)
    usable = np.zeros((size + 2, size + 2), dtype=bool)
    between = arrival[near, None] + steps[np.ix_(near, near)] + onward[near] <= limit
    usable[:size, :size] = between if directed else between | between.T
    usable[size, :size] = (direct + onward)[near] <= limit
    usable[:size, size + 1] = (arrival + home)[near] <= limit
    graph = Graph.complete(places[near], directed=directed)
    return graph.keep(usable[graph.tails, graph.heads])


def _permitted(plain: Plain, reachable: Bools) -> Bools:
    """The reachable candidates, less those that the constraints rule out whatever the route."""
    permitted = np.zeros(len(plain.cost), dtype=bool)
    permitted[plain.candidates] = reachable
    for resource in plain.resources:
        permitted &= resource.demands <= resource.maximum
    first, then = plain.precedences.T
    while (orphaned := permitted[then] & ~permitted[first]).any():
        permitted[then[orphaned]] = False
    for resource in plain.resources:
        permitted &= resource.demands[permitted].sum() * _ROUNDING >= resource.minimum
    return permitted[plain.candidates]


def link_costs(plain: Plain, graph: Graph) -> Floats:
    places = np.append(graph.stops, [plain.start, plain.start])
    origins = places[graph.tails]
    onward = plain.cost[origins, places[graph.heads]]
    return np.where(graph.heads == graph.end, plain.home[origins], onward)


def node_distances(plain: Plain, graph: Graph) -> Floats:
    """How near each two nodes are, by the cheaper direction and at most the limit."""
    places = np.append(graph.stops, [plain.start, plain.start])
    cost = plain.cost[np.ix_(places, places)]
    cost[:, graph.end] = cost[graph.end] = plain.home[places]
    cost[:, graph.start] = cost[graph.start]
    np.fill_diagonal(cost, 0.0)
    return np.minimum(np.minimum(cost, cost.T), plain.limit)


def shortest_from(direct: Floats, steps: Floats) -> Floats:
    """The shortest way to each node, given the `direct` ways and the `steps` between nodes."""
    best, changed = direct.copy(), np.arange(len(direct))
    while len(changed):
        through = (best[changed, None] + steps[changed]).min(axis=0)
        changed = np.flatnonzero(through < best)
        best[changed] = through[changed]
    return best
