"""The recourse program: a rule's constraint set for one route and one scenario."""

import math

import numpy as np
from numpy.typing import ArrayLike

from opsw.backends import Backend
from opsw.backends._program import Program
from opsw.core import Problem, RecourseRule
from opsw.core._clock import Clock
from opsw.core._errors import InputError
from opsw.core._settings import Formulation
from opsw.models._graph import Graph
from opsw.models._recourse_rows import stops_of
from opsw.models._tied_recourse import tied_recourse
from opsw.models._tour import variable_tour


def recourse_program(
    problem: Problem,
    rule: RecourseRule,
    stops: ArrayLike,
    weights: ArrayLike,
    backend: Backend,
    formulation: Formulation = "tight",
) -> int:
    """The most stops that the rule's rows keep, when the leg into each has these `weights`.

    The weights include service, as those of `Scenarios.weights` do.
    """
    route = np.asarray(stops, dtype=np.int64)
    if not len(route):
        return 0
    program = Program(backend, Clock(math.inf))
    graph = Graph.complete(route, directed=True)
    tour = variable_tour(problem, graph, formulation)
    successor = np.array([*range(1, len(route)), graph.end, 0])
    used = successor[graph.tails] == graph.heads
    realised, into_stops = tour.legs.expected.copy(), used & (graph.heads != graph.end)
    realised[into_stops] = np.asarray(weights)[graph.heads[into_stops]]
    copy = tied_recourse(tour, rule)
    kept = stops_of(copy.kept)
    fixed = [tour.used == used, tour.visited == 1]
    program.add([*fixed, *copy.constraints, *copy.weighted(realised)], kept.sum())
    answer = program.solve()
    if not answer.finished:
        raise RuntimeError(f"the backend {program.backend.name} gave up on a recourse program")
    if answer.values is None:
        cause = f"the constraint set of the rule {rule.name!r} has no solution for a route"
        raise InputError(cause, "Let it always allow keeping no stop", key="recourse")
    return round(float(kept.value.sum()))
