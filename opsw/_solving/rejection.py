"""Rows that cut off what the model does not allow."""

import numpy as np

from opsw._solving.bounding.rows import Rows
from opsw._solving.task import Task
from opsw.core import Floats, Ints, Problem
from opsw.core._constraints import in_order
from opsw.models import Tour
from opsw.models._graph import Graph


def forbid(task: Task, graph: Graph, path: Ints) -> Rows:
    """A row against a path of links that cannot be promised in full, and against little else.

    Where every check counts, the row forbids the way to the first check that fails.
    """
    if (row := against_constraints(task.problem, graph, path)) is not None:
        return row
    if task.every_check:
        failing = np.flatnonzero(~task.problem.robust_checks(graph.route(path)))
        path = path[: failing[0] + 1] if len(failing) else path
    return Rows.single(path, 1.0, len(path) - 1)


def against_constraints(problem: Problem, graph: Graph, path: Ints) -> Rows | None:
    """A row against all routes that break a resource or a precedence in the way this one does."""
    if not problem.constraints:
        return None
    stops = graph.route(path)
    made = np.isin(graph.stops, stops)
    for resource in problem.resources:
        counted, total = resource.demands[graph.stops] > 0, resource.demands[stops].sum()
        if total > resource.maximum and (cover := np.flatnonzero(counted & made)).size:
            return Rows.single(graph.links + cover, 1.0, len(cover) - 1)
        if total < resource.minimum and (others := np.flatnonzero(counted & ~made)).size:
            return Rows.single(graph.links + others, -1.0, -1.0)
    for count in range(1, len(stops) + 1) if len(problem.precedences) else ():
        if not in_order(problem.precedences, stops[:count]):
            return Rows.single(path[:count], 1.0, count - 1)
    return None


def worst_weights(task: Task, tour: Tour, used: Floats) -> Floats:
    """The weight of each link in the scenario that is worst for a solution, whole or fractional.

    No route that the model promises in full is longer than the budget at these weights.
    """
    problem, legs = task.problem, tour.legs
    certain = (tour.graph.heads == tour.graph.end) & (not task.uncertain_last_leg)
    exposure = np.where(certain, 0.0, np.maximum(used, 0.0) * legs.deviation)
    weights = legs.expected + problem.uncertainty.worst_case(legs, exposure) * legs.deviation
    return np.where(certain, problem.home[legs.origins], weights)
