"""Concurrent recourse: all weights show at departure."""

from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from opsw.core import Floats, Ints, Legs, Problem, RecourseRule, Scenarios
from opsw.core._late import cvxpy as cp
from opsw.models import RecourseRows, Tour, last_check
from opsw.plugins._recourse.paper_rows import cancel_the_last_links


class Concurrent(RecourseRule):
    """All weights show at departure. Go as far as the last stop whose check passes."""

    name = "concurrent"
    checks = "last"

    def walk(self, problem: Problem, stops: Ints, scenarios: Scenarios) -> Ints:
        passes = problem.checks(stops, scenarios.weights(problem.route_legs(stops)))
        return np.where(np.logical_or.accumulate(passes[:, ::-1], axis=1)[:, ::-1], stops, -1)

    def constraint_set(self, tour: Tour) -> RecourseRows:
        if tour.formulation != "tight":
            return cancel_the_last_links(tour)
        kept = tour.prefix()
        return RecourseRows(kept, weighted=lambda weights: last_check(kept, weights))

    def adversary(self, problem: Problem, stops: Ints) -> Floats:
        """A stop is lost only if one ζ fails its check and all later ones, so bisect for it."""
        legs = problem.route_legs(stops)
        if not len(stops) or problem.uncertainty.fixed_worst_case(legs) is not None:
            return problem.worst_case(legs)
        safe = _last(problem.robust_checks(stops))
        if problem._timed:
            return self._fewest_kept(problem, stops, partial(_kept, problem, stops, legs), safe)
        worst = problem.worst_case(legs, safe + 1)
        while safe < (kept := _kept(problem, stops, legs, worst)):
            count = (safe + kept + 1) // 2
            zeta = _failing_from(problem, stops, legs, count)
            if zeta is None:
                safe = count
            else:
                worst = zeta
        return worst


def _failing_from(problem: Problem, stops: Ints, legs: Legs, count: int) -> Floats | None:
    """A ζ under which fewer than `count` stops are kept, if the set has one."""
    zeta = problem.worst_case(legs, count)
    against = [count]
    while (kept := _kept(problem, stops, legs, zeta)) >= count:
        if kept in against:  # No ζ fails even these few checks together.
            return None
        against.append(kept)
        zeta = problem.worst_case(legs, kept)
        if _kept(problem, stops, legs, zeta) >= count:
            zeta = _worst_for_all(problem, stops, legs, np.array(against))
    return zeta


def _worst_for_all(problem: Problem, stops: Ints, legs: Legs, counts: Ints) -> Floats:
    """The ζ that maximises the least of the lengths checked after each of these many stops."""
    calm = (np.cumsum(legs.expected) + problem.home[stops])[counts - 1]
    exposure = (np.arange(len(legs)) < counts[:, None]) * legs.deviation
    zeta, unit = cp.Variable(len(legs)), legs.deviation.max() or 1.0
    excess = (calm - problem.limit) / unit + exposure / unit @ zeta
    return problem.uncertainty.maximise(cp.min(excess), zeta, legs)


def _kept(problem: Problem, stops: Ints, legs: Legs, zeta: Floats) -> int:
    return _last(problem.checks(stops, legs.expected + zeta * legs.deviation))


def _last(passes: ArrayLike) -> int:
    """The number of stops up to the last check that passes."""
    return int(np.flatnonzero(np.append(True, passes))[-1])
