"""The constraint sets that make links a route. The bounding LP and the backends share them."""

from typing import Any

import numpy as np

from opsw.core import Floats, Resource
from opsw.models._constraint_set import Between, constraint_set
from opsw.models._tour import Tour


@constraint_set(
    "degree",
    r"x(\delta^+(s)) = x(\delta^-(t)) = 1, \qquad x(\delta^+(v)) = x(\delta^-(v)) = y_v"
    r"\quad \forall v \in N",
)
def degree(tour: Tour) -> list[Between]:
    """One link leaves the start and one enters the end. A visited stop is entered and left once.

    With symmetric weights links have no direction, and a visited stop touches two of them.
    """
    graph, visits = tour.graph, tour.at_stops @ tour.visited
    start, end = (1.0 * (np.arange(graph.end + 1) == node) for node in (graph.start, graph.end))
    if not graph.directed:
        touching = (tour.leaving + tour.entering) @ tour.used
        return [Between(touching - 2 * visits, start + end, start + end)]
    return [
        Between(tour.leaving @ tour.used - visits, start, start),
        Between(tour.entering @ tour.used - visits, end, end),
    ]


@constraint_set("length", r"\sum_{e} w_e\, x_e + \sum_{v \in N} \sigma_v\, y_v \le L")
def length(tour: Tour, weights: Floats, service: Floats, limit: float) -> list[Between]:
    """The weights of the links and the service at the stops fit the budget."""
    unit = limit or 1.0  # Solvers' tolerances are absolute, so count in budgets.
    total = weights / unit @ tour.used + service / unit @ tour.visited
    return [Between(total, upper=limit / unit)]


@constraint_set("resource limits", r"Q_{\min} \le \sum_{v \in N} q_v\, y_v \le Q_{\max}")
def resource_limits(tour: Tour, resource: Resource) -> list[Between]:
    """The demands of the stops add up to no less than a minimum and no more than a maximum."""
    demands, rows = resource.demands[tour.stops], []
    # Each side counts in its own limit, and a demand beyond that is cut down to one that acts
    # alike. So no solver meets numbers of very different sizes.
    if resource.maximum < demands.sum():
        unit = abs(resource.maximum) or 1.0
        shares = np.minimum(demands / unit, 2.0) if resource.maximum else (demands > 0) * 1.0
        rows.append(Between(shares @ tour.visited, upper=resource.maximum / unit))
    if resource.minimum > 0:
        shares = np.minimum(demands / resource.minimum, 1.0)
        rows.append(Between(-shares @ tour.visited, upper=-1.0))  # The bound takes only this form.
    return rows


@constraint_set(
    "order of visits",
    r"f(\delta^+(v)) - f(\delta^-(v)) = y_b\,([v = a] - [v = b]), \qquad 0 \le f \le x",
)
def order_of_visits(tour: Tour, first: int, then: int) -> list[Any]:
    """If the later place b is visited, one unit flows to it along the route from the earlier a."""
    supply = tour.at_stops @ (1.0 * (tour.stops == first) - (tour.stops == then))
    needed = (tour.stops == then) * 1.0 @ tour.visited
    flow = tour.variable(tour.graph.links, binary=False)
    return [flow <= tour.used, (tour.leaving - tour.entering) @ flow == supply * needed]
