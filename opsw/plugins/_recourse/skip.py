"""The recourse that passes over a stop and goes on."""

import numpy as np

from opsw.core import Ints, Problem, RecourseRule, Scenarios
from opsw.plugins._recourse.going_on import permitted, try_stops


class Skip(RecourseRule):
    """Weights show one leg ahead. Pass over a stop whose check fails, and try the next."""

    name = "skip"
    at_least = "sequential"
    heeds_constraints = True

    def walk(self, problem: Problem, stops: Ints, scenarios: Scenarios) -> Ints:
        walks = np.empty((len(scenarios), len(stops)), dtype=np.int64)
        at, spent = np.full(len(scenarios), problem.start), np.zeros(len(scenarios))
        for position, stop in enumerate(stops):
            chosen = np.full_like(at, stop)
            passes, arrival = try_stops(problem, scenarios, self.unseen_margin, at, spent, chosen)
            goes = permitted(problem, walks[:, :position], chosen, passes)
            at, spent = np.where(goes, stop, at), np.where(goes, arrival, spent)
            walks[:, position] = np.where(goes, stop, -1)
        return walks
