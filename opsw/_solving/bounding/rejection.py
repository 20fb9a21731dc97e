"""Rows that cut off what the model does not allow."""

import numpy as np

from opsw._solving.bounding.rows import Rows
from opsw._solving.bounding.unseen import Endings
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
        failing = np.flatnonzero(~task.problem.robust_checks(graph.route(path), task.margin))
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
    if task.margin is not None:
        return _with_unseen_leg(task, tour, np.maximum(used, 0.0))
    exposure = np.where(certain, 0.0, np.maximum(used, 0.0) * legs.deviation)
    weights = legs.expected + problem.uncertainty.worst_case(legs, exposure) * legs.deviation
    return np.where(certain, problem.home[legs.origins], weights)


def _with_unseen_leg(task: Task, tour: Tour, used: Floats) -> Floats:
    """As `worst_weights`, where the last check does not see the leg to its stop."""
    graph = tour.graph
    homeward, nodes = graph.heads == graph.end, graph.end + 1
    last = np.bincount(graph.tails, used * homeward, nodes).astype(np.float64)
    last /= np.maximum(np.bincount(graph.tails, used, nodes), 1e-9)
    weights = scenario_weights(tour, used * (1 - last[graph.heads]))
    return weights + unseen_endings(task, tour, weights).last_leg(used)


def scenario_weights(tour: Tour, seen: Floats) -> Floats:
    """The links' weights when the `seen` ones are at their worst, with the checks' ways home."""
    legs = tour.legs
    exposure = np.where(tour.graph.heads == tour.graph.end, 0.0, seen * legs.deviation)
    zeta = tour.problem.uncertainty.worst_case(legs, exposure)
    return tour.charged(legs.expected + zeta * legs.deviation)


def unseen_endings(task: Task, tour: Tour, weights: Floats) -> Endings:
    """The extras of a directed graph's links in one scenario."""
    extras = tour.legs.charged(weights, task.margin) - weights
    return Endings.of(tour.graph, lambda links, origins, stops: extras[links])


def against_earlier_check(task: Task, tour: Tour, path: Ints) -> tuple[Floats, float] | None:
    """The weights and the limit of a length row against a path that fails an unseen check.

    It holds in the scenario that is worst for the last check that fails, if that is an earlier one.
    """
    problem, graph = task.problem, tour.graph
    failing = np.flatnonzero(~problem.robust_checks(graph.route(path), task.margin))
    if not len(failing) or failing[-1] == len(path) - 2:
        return None
    used, seen = np.zeros((2, graph.links))
    used[path], seen[path[: failing[-1]]] = 1, 1
    weights = scenario_weights(tour, seen)
    checks = problem.checked_lengths(graph.route(path), weights[path[:-1]], task.margin)
    rise, ending = max(0.0, checks[failing[-1]] - checks[-1]), path[failing[-1] :]
    weights += unseen_endings(task, tour, weights).last_leg(used)
    weights[ending] += rise
    return weights, problem.limit + rise * (len(ending) - 1)
