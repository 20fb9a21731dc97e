"""The evaluator that shows the worst day."""

from typing import Any, ClassVar

import numpy as np

from opsw.core import Evaluator, Scenarios, Trial


class WorstCase(Evaluator):
    """The weights in the uncertainty set that hurt the plan most, and the score under them."""

    name = "worst-case"
    _adds_up: ClassVar[str] = "score"

    def evaluate(self, trial: Trial) -> list[dict[str, Any]]:
        problem, stops, rule = trial.problem, trial.stops, trial.recourse
        while rule.at_least is not None:  # The guarantee is that rule's, and so is the adversary.
            rule = trial.find_rule(rule._at_least())
        legs = problem.route_legs(stops)
        zeta = rule.adversary(problem, stops) if len(stops) else np.zeros(0)
        [walk] = rule.walk(problem, stops, Scenarios.given(problem, legs, zeta))
        ids, visited = problem.instance.ids, walk[walk >= 0]
        weights = legs.expected + zeta * legs.deviation
        checked = problem.checked_lengths(stops, weights, rule.unseen_margin)
        rows = [
            {
                "from": ids[legs.origins[at]],
                "to": ids[stop],
                "expected": float(legs.expected[at]),
                "zeta": float(zeta[at]),
                "weight": float(weights[at]),
                "slack": float(min(problem.budget, problem.limit) - checked[at]),
            }
            for at, stop in enumerate(stops)
        ]
        record = {"recourse": rule.name, "score": problem.score(visited), "legs": rows}
        return [record | {"visited": [ids[stop] for stop in visited]}]
