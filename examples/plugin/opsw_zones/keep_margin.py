"""A recourse rule with its own constraint set."""

import numpy as np
from pydantic import Field

from opsw.core import Ints, Problem, RecourseRule, Scenarios


class KeepMargin(RecourseRule):
    """Turn home before the first stop that would leave less than a margin of the budget."""

    name = "keep-margin"
    heeds_windows = True  # The checked lengths and `every_check` know of waits and lateness.

    margin: float = Field(default=0.1, ge=0, le=1)
    """The share of the budget that every check must leave over."""

    def walk(self, problem: Problem, stops: Ints, scenarios: Scenarios) -> Ints:
        weights = scenarios.weights(problem.route_legs(stops))
        passes = problem.checked_lengths(stops, weights) <= self._limit(problem)
        return np.where(np.logical_and.accumulate(passes, axis=1), stops, -1)

    def constraint_set(self, tour):
        from opsw.models import RecourseRows, every_check

        kept, limit = tour.prefix(), self._limit(tour.problem)
        return RecourseRows(kept, weighted=lambda weights: every_check(kept, weights, limit))

    def _limit(self, problem: Problem) -> float:
        return problem.limit * (1 - self.margin)
