"""Sequential recourse: weights show one leg ahead."""

import numpy as np

from opsw.core import Floats, Ints, Problem, RecourseRule, Scenarios
from opsw.models import RecourseRows, Tour, every_check
from opsw.plugins._recourse.paper_rows import abort_at_a_position


class Sequential(RecourseRule):
    """Weights show one leg ahead. Turn home before the first stop whose check fails."""

    name = "sequential"
    checks = "every"

    def walk(self, problem: Problem, stops: Ints, scenarios: Scenarios) -> Ints:
        weights = scenarios.weights(problem.route_legs(stops))
        passes = problem.checks(stops, weights, self.unseen_margin)
        return np.where(np.logical_and.accumulate(passes, axis=1), stops, -1)

    def constraint_set(self, tour: Tour) -> RecourseRows:
        if tour.formulation != "tight":
            return abort_at_a_position(tour)
        kept = tour.prefix()
        return RecourseRows(kept, weighted=lambda weights: every_check(kept, weights))

    def adversary(self, problem: Problem, stops: Ints) -> Floats:
        if problem._timed:
            return super().adversary(problem, stops)
        margin = self.unseen_margin
        safe = int(np.logical_and.accumulate(problem.robust_checks(stops, margin)).sum())
        return problem.worst_case(problem.route_legs(stops), safe + (margin is None))
