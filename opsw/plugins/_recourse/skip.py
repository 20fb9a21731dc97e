"""The recourse that passes over a stop and goes on."""

import numpy as np

from opsw.core import Ints, Problem, RecourseRule, Scenarios


class Skip(RecourseRule):
    """Weights show one leg ahead. Pass over a stop whose check fails, and try the next."""

    name = "skip"
    at_least = "sequential"
    heeds_constraints = True

    def walk(self, problem: Problem, stops: Ints, scenarios: Scenarios) -> Ints:
        walks = np.empty((len(scenarios), len(stops)), dtype=np.int64)
        here = np.full((len(scenarios), 1), problem.start)
        spent = np.zeros((len(scenarios), 1))
        for position, stop in enumerate(stops):
            arrival = spent + scenarios.weights(problem.legs(here, np.full_like(here, stop)))
            goes = problem.fits(arrival + problem.home[stop])
            here, spent = np.where(goes, stop, here), np.where(goes, arrival, spent)
            walks[:, position] = np.where(goes[:, 0], stop, -1)
        return walks
