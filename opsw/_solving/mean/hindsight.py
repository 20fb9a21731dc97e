"""The best score when the weights are known in advance."""

from dataclasses import replace
from typing import Any

import numpy as np

from opsw._solving.guarantee.method import maximise_score
from opsw._solving.incumbent import Incumbent
from opsw._solving.task import Task
from opsw.backends import Backend
from opsw.core import Problem, RecourseRule, Resource, Scenarios
from opsw.core._arrays import Floats, Ints
from opsw.core._clock import Clock
from opsw.core._constraints import in_order
from opsw.core._instance import Instance
from opsw.core._limits import BUDGET_TOLERANCE, MAX_PLACES
from opsw.core._settings import SolverSettings
from opsw.models import Constraint, Tour
from opsw.models._builtin.deterministic import Deterministic
from opsw.models._constraint_set import as_constraints
from opsw.models._routing import order_of_visits, resource_limits


class _WholeRoute(RecourseRule):
    """With nothing left to find out, there is no reason to turn home."""

    def walk(self, problem: Problem, stops: Ints, scenarios: Scenarios) -> Ints:
        return np.tile(stops, (len(scenarios), 1))


class _Maximum(Constraint):
    demands: tuple[float, ...]
    maximum: float

    def resource(self, problem: Problem) -> Resource:
        return Resource(np.array(self.demands), maximum=self.maximum)

    def allows(self, problem: Problem, stops: Ints) -> bool:
        return self.resource(problem).allows(stops)

    def rows(self, tour: Tour) -> list[Any]:
        return as_constraints(resource_limits(tour, self.resource(tour.problem)))


class _Precedence(Constraint):
    first: int
    then: int

    def precedence(self, problem: Problem) -> tuple[int, int]:
        return self.first, self.then

    def allows(self, problem: Problem, stops: Ints) -> bool:
        return in_order(np.array([[self.first, self.then]]), stops)

    def rows(self, tour: Tour) -> list[Any]:
        return list(order_of_visits(tour, self.first, self.then))


def _restated(problem: Problem, places: Ints) -> tuple[Constraint, ...]:
    """The constraints that hold on any day, for an instance of these places."""
    numbers = np.zeros(len(problem.instance), dtype=np.int64)
    numbers[places] = np.arange(len(places))
    maxima = [
        _Maximum(demands=each.demands[places].tolist(), maximum=each.maximum)
        for each in problem.resources
        if each.maximum < np.inf
    ]
    pairs = numbers[problem.precedences].tolist()
    return (*maxima, *(_Precedence(first=first, then=then) for first, then in pairs))


def solve_in_hindsight(
    problem: Problem, weights: Floats, home: Floats, backend: Backend, clock: Clock, seed: int
) -> tuple[float, float]:
    """The best score found at these weights and ways home, and a bound on it."""
    instance, nothing = problem.instance, problem.score(problem.candidates[:0])
    # An end of its own keeps the ways home from making symmetric legs asymmetric.
    places = np.concatenate([[problem.start], problem.candidates, [problem.start]])[:MAX_PLACES]
    end = len(places) - 1 if places[-1] == problem.start else 0
    matrix, scores = weights[np.ix_(places, places)], instance.scores[places]
    matrix[:, end] = home[places]
    if end:
        matrix[end] = matrix[:, end]
    scores[[0, end]] = 0
    known = Instance(scores, matrix, end=end + 1, service=problem.service[places])
    budget = max(problem.budget, problem.limit / (1 + BUDGET_TOLERANCE))
    timetable = problem.timetable and problem.timetable._among(places)
    certain = Problem(known, budget, 0.0, problem.uncertainty, "expected", problem.planner)
    certain = replace(certain, constraints=_restated(problem, places), timetable=timetable)
    solver = SolverSettings.model_validate({"seed": seed, "threads": 1})
    best = Incumbent(Task(certain, Deterministic(), _WholeRoute(), _WholeRoute(), solver))
    maximise_score(best, backend, clock)
    # If not even the way home fits, the start and the end are still what a mission collects.
    return nothing + max(best.value, 0.0), nothing + max(best.bound, 0.0)
