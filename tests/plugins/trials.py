"""Problems and trials for the plugins' tests, made without solving anything."""

import numpy as np

import opsw
from opsw.core import Problem, Trial
from opsw.models._mission import guaranteed_stops
from opsw.plugins import Box
from opsw.plugins._registry import find_rule, find_set, guarantor_of


def problem_of(mission):
    uncertainty = find_set(mission.uncertainty)
    return Problem(
        mission.instance, mission.budget, mission.deviations, uncertainty, mission.return_leg, None
    )


def ring(size=31, budget=6.1, scores=None):
    """Places on the unit circle, which a round in their order just about fits."""
    angles = np.arange(size) * 2 * np.pi / size
    instance = opsw.Instance(
        np.arange(size) if scores is None else scores,
        coordinates=np.column_stack([np.cos(angles), np.sin(angles)]),
    )
    return Problem(instance, budget, 0.3, Box(), "expected", None)


def trial_of(problem, stops=None, recourse="sequential", seed=0):
    stops = problem.candidates if stops is None else np.array(stops, dtype=np.int64)
    rule = find_rule(recourse)
    guaranteed = guaranteed_stops(problem, guarantor_of(rule), stops)
    return Trial(problem, stops, guaranteed, rule, seed, find_rule)
