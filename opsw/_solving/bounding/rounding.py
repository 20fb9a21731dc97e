"""A route that follows a fractional solution, for the search to start from."""

import numpy as np

from opsw._solving.plain.problem import Plain
from opsw.core._arrays import Floats, Ints
from opsw.models._graph import Graph


def rounded_route(plain: Plain, graph: Graph, point: Floats, threshold: float) -> Ints:
    """The stops visited above `threshold`, each followed by the one that it is most linked to.

    Where the links lead nowhere new, the nearest stop comes next. The route may be too long.
    """
    nodes = np.append(np.flatnonzero(point[graph.links :] > threshold), graph.start)
    places = np.append(graph.stops, plain.start)[nodes]
    used = np.zeros((graph.end + 1, graph.end + 1))
    used[graph.tails, graph.heads] = point[: graph.links]
    used = (used if graph.directed else used + used.T)[np.ix_(nodes, nodes)]
    cost = plain.cost[np.ix_(places, places)]
    appeal = used - 0.01 * cost / (cost.max() or 1.0)
    here, order = len(nodes) - 1, []
    for _ in range(len(nodes) - 1):
        appeal[:, here] = -np.inf
        here = int(appeal[here].argmax())
        order.append(here)
    return places[order]
