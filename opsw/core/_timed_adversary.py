"""The adversary of a rule that goes by the last check, where there are windows or breaks."""

from collections.abc import Callable

import numpy as np

from opsw.core._arrays import Floats, Ints
from opsw.core._late import cvxpy as cp
from opsw.core._problem import Problem
from opsw.core._schedule import Condition


def fewest_kept(problem: Problem, stops: Ints, kept: Callable[[Floats], int], safe: int) -> Floats:
    """The ζ under which the last check that passes comes first. The first `safe` stops always stay.

    A check can fail in several ways, one for each wait before it. So this branches on the way in
    which the last check that passes is to fail as well.
    """
    schedule, legs = problem._schedule(stops), problem.route_legs(stops)
    ways = list(filter(schedule.can_fail, schedule.conditions(None)))
    worst = min([problem.worst_case(legs), *schedule.hard_days(None)], key=kept)
    fewest = kept(worst)
    branches: list[tuple[tuple[Condition, ...], int]] = [((), len(stops))]
    while branches and fewest > safe:
        failing, passing = branches.pop()
        for way in ways:
            if way.stop == passing - 1 or (way.lasting and way.stop < passing):
                zeta = _failing_all(problem, stops, (*failing, way))
                if zeta is not None and _holds((*failing, way), count := kept(zeta)):
                    worst, fewest = (zeta, count) if count < fewest else (worst, fewest)
                    branches += [((*failing, way), count)] if count > safe else []
    return worst


def _holds(failing: tuple[Condition, ...], kept: int) -> bool:
    """Whether the last check that passes is none of these. Rounding may let one of them pass."""
    return not any(kept == way.stop + 1 or (way.lasting and kept > way.stop) for way in failing)


def _failing_all(problem: Problem, stops: Ints, failing: tuple[Condition, ...]) -> Floats | None:
    legs, at = problem.route_legs(stops), np.arange(len(stops))
    exposure = np.array([(way.first <= at) & (at < way.last) for way in failing]) * legs.deviation
    slack = np.array([way.slack for way in failing])
    if not (finite := np.isfinite(slack)).any():
        return problem.worst_case(legs)
    exposure, slack = exposure[finite], slack[finite]
    if len(slack) == 1:
        worst = problem.uncertainty.worst_case(legs, exposure[0])
    else:
        zeta, unit = cp.Variable(len(legs)), legs.deviation.max() or 1.0
        worst = problem.uncertainty.maximise(cp.min((exposure @ zeta - slack) / unit), zeta, legs)
    return worst if (exposure @ worst > slack).all() else None
