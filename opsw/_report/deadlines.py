"""The times by which a traveller follows a recourse rule and keeps its guarantee.

Stops go by their number, from 1, and a time is the budget used so far. However the traveller came
to be late, the legs ahead may still have any weights of the uncertainty set.
"""

from dataclasses import dataclass

import numpy as np

from opsw.core import Floats, Ints, Legs, Problem, RecourseRule, Scenarios, Trial
from opsw.core._late import cvxpy as cp

_HALVINGS = 44
_DUST = 1e-9  # Of the budget.


def horizon(problem: Problem) -> float:
    """When the route has to be over: at the budget, or when the end closes."""
    return min(problem.budget, problem.limit)


class Deadlines:
    """Those of a rule that turns home at the first check that fails."""

    def __init__(self, trial: Trial, rule: RecourseRule) -> None:
        self.rule, self._problem, self._stops = rule, trial.problem, trial.stops
        self._guaranteed = trial.guaranteed_stops
        self._legs = legs = trial.problem.route_legs(trial.stops)
        self._spent = np.append(0.0, np.cumsum(legs.expected))
        checked = trial.problem.checked_lengths(trial.stops, legs.expected, rule.unseen_margin)
        self._horizon = horizon(trial.problem)
        self._slack = self._horizon - checked
        """Of each check, at the expected weights."""

    def arrival(self, number: int) -> float | None:
        """The latest arrival that leaves room for the stop and the way to the end."""
        stop = self._stops[number - 1]
        return self._horizon - float(self._problem.home[stop]) - float(self._problem.service[stop])

    def going_on(self, number: int) -> float | None:
        """Until when a rule that cannot see the next leg leaves this place for the next stop."""
        if self.rule.unseen_margin is None or number >= len(self._stops):
            return None
        return self._going_on(number)

    def departure(self, number: int) -> float | None:
        """The latest that keeps the guaranteed stops ahead, or without any the way to the end."""
        return self._keeping(number) if number < self._guaranteed else self._for_home(number)

    def _for_home(self, number: int) -> float | None:
        if not number:
            return None
        return self._horizon - float(self._problem.home[self._stops[number - 1]])

    def _going_on(self, number: int) -> float | None:
        return float(self._spent[number] + self._slack[number])

    def _keeping(self, number: int) -> float | None:
        return self._tightest(number, *self._ahead(number))

    def _ahead(self, number: int) -> tuple[Floats, Ints]:
        """The slack of each check that has to pass, and the stop up to which it sees delays."""
        ahead = np.arange(number, self._guaranteed)
        return self._slack[ahead], ahead + (self.rule.unseen_margin is None)

    def _tightest(self, number: int, slack: Floats, seen: Ints) -> float:
        """The latest departure at which all these checks pass."""
        # A worst case may take a convex program, so as in `Problem.robust_checks` each one
        # bounds the delays at all checks, and only those that could be the tightest get their own.
        spread = self._delays(number, np.ones(len(self._legs)))[seen]
        most, least_slack = spread.copy(), np.inf
        while (slack - most).min() < least_slack - _DUST * abs(self._problem.budget):
            at = int((slack - most).argmin())
            delays = self._delays(number, self._worst(number, seen[at]))[seen]
            least_slack = min(least_slack, float((slack - delays).min()))
            if self._problem.uncertainty.fixed_worst_case(self._legs) is not None:
                break
            most = np.minimum(most, delays[at] + np.abs(spread - spread[at]))
        return float(self._spent[number]) + least_slack

    def _exposure(self, number: int, last: int) -> Floats:
        """The deviations of the legs from one stop to another, and 0 for the route's others."""
        at = np.arange(len(self._legs))
        return self._legs.deviation * ((number <= at) & (at < last))

    def _worst(self, number: int, last: int) -> Floats:
        """The ζ that makes the way from one stop to another longest."""
        uncertainty = self._problem.uncertainty
        if last <= number or uncertainty.fixed_worst_case(self._legs) is not None:
            return self._problem.worst_case(self._legs)
        return uncertainty.worst_case(self._legs, self._exposure(number, last))

    def _delays(self, number: int, zeta: Floats) -> Floats:
        """What ζ adds on the way from this stop to each place, by its number."""
        return np.append(0.0, np.cumsum(zeta * self._exposure(number, len(zeta))))


class LastCheck(Deadlines):
    """Those of a rule that goes as far as the last check that passes."""

    def _keeping(self, number: int) -> float | None:
        # The guarantee is lost only if one ζ fails its last check and all those of the tail.
        lasts = np.arange(self._guaranteed, len(self._stops) + 1)
        zeta, against = self._worst(number, lasts[0]), [0]
        is_fixed = self._problem.uncertainty.fixed_worst_case(self._legs) is not None
        while True:
            slack = self._slack[lasts - 1] - self._delays(number, zeta)[lasts]
            if is_fixed or slack.max() <= slack[against].max() + _DUST * abs(self._problem.budget):
                return float(self._spent[number] + slack.max())
            against.append(int(slack.argmax()))
            zeta = self._worst_for_all(number, lasts[against].tolist())

    def _worst_for_all(self, number: int, lasts: list[int]) -> Floats:
        zeta, unit = cp.Variable(len(self._legs)), self._legs.deviation.max() or 1.0
        exposure = np.array([self._exposure(number, last) for last in lasts])
        excess = exposure / unit @ zeta - self._slack[np.array(lasts) - 1] / unit
        return self._problem.uncertainty.maximise(cp.min(excess), zeta, self._legs)


class Probed(Deadlines):
    """Those of a rule that declares nothing, found by trying its `walk` on later and later days.

    The legs behind are all slow alike. Those ahead have the worst case of the way to each
    guaranteed stop, as in the default `adversary`, or what the rule's own adversary gives them.
    """

    def __init__(self, trial: Trial, rule: RecourseRule) -> None:
        super().__init__(trial, rule)
        self._calm = np.zeros((1, len(self._legs)))
        self._adversary = rule.adversary(trial.problem, trial.stops) if len(trial.stops) else None

    def arrival(self, number: int) -> float | None:
        if self.rule.unseen_margin is not None:
            return super().arrival(number)
        done = self._latest(number, number, self._calm, served=False)
        return done and done - float(self._problem.service[self._stops[number - 1]])

    def _going_on(self, number: int) -> float | None:
        return self._latest(number, number + 1, self._calm) if number else None

    def _keeping(self, number: int) -> float | None:
        if not number:  # No leg is behind that could be slow.
            return None
        tried = [self._worst(number, last + 1) for last in range(number, self._guaranteed)]
        zeta = np.unique(np.array([self._adversary, *tried]), axis=0)
        return self._latest(number, self._guaranteed, zeta)

    def _as_if(self, number: int, *, served: bool) -> Problem:
        """The problem of a traveller who has come to this stop, or has `served` it too."""
        return self._problem

    def _latest(self, number: int, kept: int, zeta: Floats, *, served: bool = True) -> float | None:
        """The latest end of a stop after which the rule keeps so many, for each row of ζ."""
        behind, delays = self._legs.expected[:number], zeta * self._legs.deviation
        shares = behind / behind.sum() if behind.any() else np.full(number, 1 / number)
        problem = self._as_if(number, served=served)

        def keeps(time: float) -> bool:
            delays[:, :number] = time * shares - behind
            days = _Delayed(problem, Scenarios.given(problem, self._legs, delays))
            walks = self.rule.walk(problem, self._stops, days)
            return bool(((walks >= 0).sum(axis=1) >= kept).all())

        early, late = 0.0, self._horizon
        if keeps(late):
            return late
        for _ in range(_HALVINGS):
            middle = (early + late) / 2
            early, late = (middle, late) if keeps(middle) else (early, middle)
        return early if keeps(early) else None


@dataclass(frozen=True, eq=False)
class _Delayed(Scenarios):
    """Days on which a leg may be late whatever its deviation."""

    problem: Problem
    delays: Scenarios
    """Its ζ are the delays themselves."""

    def __len__(self) -> int:
        return len(self.delays)

    def weights(self, legs: Legs) -> Floats:
        return legs.expected + self.delays.zeta(legs)

    def zeta(self, legs: Legs) -> Floats:
        return self.delays.zeta(legs) / np.where(legs.deviation > 0, legs.deviation, np.inf)
