"""The two ways into the cut loop."""

import contextlib
import logging
import math

import numpy as np

from opsw._solving.bounding.remainder import Remainder
from opsw._solving.incumbent import Incumbent
from opsw._solving.task import Task
from opsw._solving.whole.lazy_rows import LazyRows
from opsw._solving.whole.loop import RouteLoop, unit_of
from opsw.backends import Backend
from opsw.core._clock import Clock
from opsw.core._late import cvxpy as cp
from opsw.models import ModelBuilder
from opsw.models._checks import last_check_suffices
from opsw.models._constraint_set import Between, as_constraints
from opsw.models._graph import Graph
from opsw.models._statement import Statement, state
from opsw.models._tour import TooLargeError, check_size, coefficient_tour, variable_tour


def solve_whole(incumbent: Incumbent, backend: Backend, clock: Clock) -> None:
    """Solve the incumbent's task by the backend alone, as far as the clock allows."""
    task = incumbent.task
    if not len(task.problem.candidates):
        incumbent.offer([])
        incumbent.tighten(-math.inf, "backend")
    if incumbent.settled or clock.expired:
        return
    try:
        _solve_whole(incumbent, backend, clock)
    except TooLargeError as error:
        asked_for = not task.solver.presolve or task.formulation != "tight"
        if asked_for and (incumbent.stops is None or not len(incumbent.stops)):
            error.key = "solver.presolve" if task.formulation == "tight" else "formulation"
            raise
        logging.getLogger("opsw").info("The plan stays unproven: %s.", error.cause)


def _solve_whole(incumbent: Incumbent, backend: Backend, clock: Clock) -> None:
    task = incumbent.task
    tour = variable_tour(task.problem, graph_of(task), task.formulation)
    model = state(task.model, task.mission, tour, unit_of(incumbent))
    loop = RouteLoop(incumbent, [route := LazyRows(task, model, clock)], backend, clock)
    loop.add([*model.rows, *route.admit(task.problem.worst_case(tour.legs))], model.objective)
    for rows, term in model.samples:
        if loop.program.stopped:
            return
        loop.add(rows, term)
    if task.formulation == "tight":
        loop.strengthen()
    loop.close()


def solve_remainder(
    remainder: Remainder, incumbent: Incumbent, backend: Backend, clock: Clock
) -> float:
    """Offer the best routes of the remainder, and bound those that still beat the incumbent.

    The bound is minus infinity if there is none, and infinity if nothing is known.
    """
    graph = remainder.graph
    if not graph.links or not len(graph.stops):
        return -math.inf
    within, task = _within(incumbent), incumbent.task
    with contextlib.suppress(TooLargeError):
        tour = variable_tour(task.problem, graph, "tight")
        bounds = Between(cp.hstack([tour.used, tour.visited]), remainder.lower, remainder.upper)
        rows = as_constraints([remainder.rows.over(tour), bounds])
        score = ModelBuilder(task.mission, tour, unit_of(within)).score(tour)
        model = Statement(tour, score, rows, [tour], [tour.visited], promises_all=True)
        route = LazyRows(task, model, clock, remainder.cuts)
        loop = RouteLoop(within, [route], backend, clock, above=within.value)
        loop.add(rows, score)
        loop.close()
    incumbent.faults += within.faults
    if within.settled:
        return -math.inf
    return within.bound if within.prover == "backend" else math.inf


def _within(incumbent: Incumbent) -> Incumbent:
    """An incumbent that passes its routes on, and keeps its bounds, which hold for a part only."""

    def pass_on(within: Incumbent) -> None:
        if within.stops is not None and within.value >= incumbent.target:
            incumbent.offer(within.stops)

    within = Incumbent(incumbent.task, pass_on)
    if incumbent.stops is not None:
        within.offer(incumbent.stops)
    return within


def graph_of(task: Task) -> Graph:
    """Every link. Where direction cannot matter, one link serves both ways."""
    stops = task.problem.candidates
    check_size(len(stops) ** 2 // 2)
    graph = Graph.complete(stops, directed=True)
    one_route = task.model._promises_all(task.guarantor, task.formulation)
    ordered = len(task.problem.precedences) or task.problem._opaque or task.problem._timed
    if one_route and not ordered and task.formulation == "tight" and _reversible(task, graph):
        return Graph.complete(stops, directed=False)
    return graph


def _reversible(task: Task, graph: Graph) -> bool:
    """Whether one length row decides, and a leg between stops weighs the same both ways in it."""
    problem = task.problem
    tour = coefficient_tour(problem, graph)
    legs = tour.legs
    zeta = problem.uncertainty.fixed_worst_case(legs) if task.model.uncertain else 0.0
    if zeta is None or task.margin is not None:
        return False
    delay = zeta * legs.deviation
    travel = np.zeros((graph.end + 1, graph.end + 1))
    travel[graph.tails, graph.heads] = (
        problem.instance.weights[legs.origins, legs.destinations] + delay
    )
    between = travel[: graph.start, : graph.start]
    return np.array_equal(between, between.T) and (
        not task.every_check or last_check_suffices(tour, legs.expected + delay)
    )
