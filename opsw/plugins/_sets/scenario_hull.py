"""The uncertainty set of what has been observed."""

from __future__ import annotations

import numpy as np

from opsw import InputError
from opsw.core import Floats, Legs, Problem, UncertaintySet
from opsw.core._late import cvxpy as cp

_ROUNDING = 1e-9  # Of a leg's weight. A deviation taken from the history just reaches its extreme.


class ScenarioHull(UncertaintySet):
    """No day is worse than the days in `instance.history`: the convex hull of their weights."""

    name = "scenarios"

    def constraints(self, zeta: cp.Variable, legs: Legs) -> list[cp.Constraint]:
        corners = _corners(legs)
        mix = cp.Variable(len(corners), nonneg=True)
        return [cp.sum(mix) == 1, zeta == corners.T @ mix]

    def worst_case(self, legs: Legs, exposure: Floats) -> Floats:
        corners = _corners(legs)
        return corners[np.argmax(corners @ exposure)]

    def _corners(self, legs: Legs) -> Floats:
        return _corners(legs)

    def check(self, problem: Problem) -> None:
        ids, places = problem.instance._directory.labels, np.arange(len(problem.instance))
        for origin in places:
            legs = problem.legs(np.full(len(places) - 1, origin), np.delete(places, origin))
            strayed = _observed(legs)
            outside = np.abs(strayed) > legs.deviation + _ROUNDING * legs.expected
            for day, leg in np.argwhere(outside):
                to = legs.destinations[leg]
                weight = problem.instance.weights[origin, to]
                raise InputError(
                    f"the leg from {ids[origin]!r} to {ids[to]!r} was observed at "
                    f"{weight + strayed[day, leg]:g}, outside {weight:g} ± {legs.deviation[leg]:g}",
                    "Leave out `deviation`, so that the history gives it, or raise it"
                    if strayed[day, leg] <= weight
                    else "No deviation may exceed its weight: raise the leg's expected weight, "
                    "or remove the observation",
                    key="uncertainty",
                )


def _observed(legs: Legs) -> Floats:
    strayed = legs.observed()
    if strayed is None:
        cause = "the set 'scenarios' is made of observed weights, and there are none"
        raise InputError(cause, "Give `instance.history`, or choose another set", key="uncertainty")
    return strayed


def _corners(legs: Legs) -> Floats:
    """ζ of these legs, one row for each observed matrix."""
    return np.clip(_observed(legs) / np.where(legs.deviation > 0, legs.deviation, np.inf), -1, 1)
