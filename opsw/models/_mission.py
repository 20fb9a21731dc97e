"""What a model values a route against."""

from dataclasses import dataclass

import numpy as np

from opsw.core import Ints, Problem, RecourseRule, Scenarios
from opsw.core._scenarios import SampledScenarios


@dataclass(frozen=True, eq=False)
class Mission:
    """A problem, with the rule for when to turn home and the days that a plan may train on."""

    problem: Problem
    """The places, the budget and the uncertainty."""
    rule: RecourseRule
    """The rule that plans are made for."""
    training: SampledScenarios
    """The `solver.scenarios` sampled days. Evaluators never see them."""

    def guaranteed_stops(self, stops: Ints) -> int:
        """How many of the first stops the rule keeps for every ζ in the set."""
        return guaranteed_stops(self.problem, self.rule, stops)

    def mean_score(self, stops: Ints) -> float:
        """The mean score that the rule collects on this route over the training days."""
        problem, batches = self.problem, self.training.batches(len(stops))
        total = sum(problem.collected(self.rule.walk(problem, stops, b)).sum() for b in batches)
        return float(total / len(self.training))


def guaranteed_stops(problem: Problem, rule: RecourseRule, stops: Ints) -> int:
    """How many of the first stops the rule keeps for every ζ in the set."""
    if not len(stops):
        return 0
    if rule.checks == "every":
        return int(
            np.logical_and.accumulate(problem.robust_checks(stops, rule.unseen_margin)).sum()
        )
    worst = Scenarios.given(problem, problem.route_legs(stops), rule.adversary(problem, stops))
    return int((rule.walk(problem, stops, worst) >= 0).sum())
