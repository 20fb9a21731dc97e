"""Members of the uncertainty set on all links, which is what a master problem needs."""

import numpy as np

from opsw.core import Legs, Problem, RecourseRule, Scenarios
from opsw.core._arrays import Floats, Ints
from opsw.core._late import cvxpy as cp
from opsw.models import Tour

_ELSEWHERE = 1e-4  # How much a delay off the route counts, against a miss of ζ on it.


def worst_scenario(rule: RecourseRule, tour: Tour, path: Ints) -> Floats:
    """ζ on all links under which the rule keeps the fewest stops of this way from the start.

    The rule's adversary speaks of the route's legs only. Filling up with zeros may leave the set.
    """
    problem, legs, stops = tour.problem, tour.legs, tour.graph.route(path)
    path = path[: len(stops)]
    target = rule.adversary(problem, stops)
    fewest = _kept(rule, problem, stops, problem.route_legs(stops), target)
    exposure = _ELSEWHERE * legs.deviation
    seen = path[: fewest + (rule.unseen_margin is None)]
    exposure[seen] = legs.deviation[seen]
    zeta = problem.uncertainty.worst_case(legs, exposure)
    if _kept(rule, problem, stops, legs, zeta) <= fewest:
        return zeta
    free = cp.Variable(len(legs))
    elsewhere = _ELSEWHERE * legs.deviation / (legs.deviation.sum() or 1.0) @ free
    return problem.uncertainty.maximise(elsewhere - cp.norm1(free[path] - target), free, legs)


def _kept(rule: RecourseRule, problem: Problem, stops: Ints, legs: Legs, zeta: Floats) -> int:
    return int(np.sum(rule.walk(problem, stops, Scenarios.given(problem, legs, zeta)) >= 0))
