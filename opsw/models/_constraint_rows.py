"""The rows of a mission's constraints, over any tour of its problem."""

from dataclasses import replace
from typing import Any, cast

import numpy as np

from opsw.core._late import sparse
from opsw.models._constraint import Constraint, rows_of
from opsw.models._constraint_set import as_constraints
from opsw.models._graph import Graph
from opsw.models._routing import order_of_visits, resource_limits
from opsw.models._tour import Tour


def constraint_rows(tour: Tour, *, own_only: bool = False) -> list[Any]:
    """The rows of all constraints, or only of those that are no resource and no precedence."""
    problem, rows = tour.problem, []
    if not own_only:
        for resource in problem.resources:
            rows += as_constraints(resource_limits(tour, resource))
        for first, then in problem.precedences:
            rows += order_of_visits(tour, first, then)
    for constraint in problem._opaque:
        rows += rows_of(cast(Constraint, constraint), _from_the_origin(tour))
    return rows


def least_amounts(tour: Tour) -> list[Any]:
    """The rows of the resources' minima. A maximum or an order holds for any part of a route."""
    minima = (replace(resource, maximum=np.inf) for resource in tour.problem.resources)
    return [row for minimum in minima for row in as_constraints(resource_limits(tour, minimum))]


def _from_the_origin(tour: Tour) -> Tour:
    """The tour in the problem that the constraints were stated for, with the stops behind it."""
    origin, behind = tour.problem._origin or tour.problem, np.array(tour.problem._behind)
    if not len(behind):
        return replace(tour, problem=origin)
    graph = Graph.complete(origin.candidates, directed=True)
    made = np.searchsorted(graph.stops, behind)
    nodes = np.append(np.searchsorted(graph.stops, tour.stops), [made[-1], graph.end])
    links = graph.link_between[nodes[tour.graph.tails], nodes[tour.graph.heads]]
    travelled = graph.taken(behind) * (graph.heads != graph.end)
    used = _spread(links, graph.links) @ tour.used + travelled
    visited = _spread(nodes[:-2], len(graph.stops)) @ tour.visited + np.isin(graph.stops, behind)
    return Tour(origin, graph, used, visited, tour.formulation)


def _spread(rows: Any, height: int) -> Any:
    entries = np.ones(len(rows)), (rows, np.arange(len(rows)))
    return sparse.csr_array(entries, shape=(height, len(rows)))
