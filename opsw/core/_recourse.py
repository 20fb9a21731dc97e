"""The protocol of a recourse rule."""

from __future__ import annotations

from abc import abstractmethod
from typing import Any, ClassVar, Literal

import numpy as np

from opsw.core._above import RecourseRows, Tour
from opsw.core._arrays import Floats, Ints
from opsw.core._plugin import Plugin
from opsw.core._problem import Problem
from opsw.core._scenarios import Scenarios
from opsw.core._timed_adversary import fewest_kept
from opsw.core._traveller import Traveller


class RecourseRule(Plugin):
    """What to do with a planned route once the weights show.

    A rule gives `walk`, and either its `constraint_set` or `at_least`. A rule with a constraint
    set keeps the first stops of the route and drops the rest. One that `takes_risks` gives `walk`
    alone.
    """

    at_least: ClassVar[str | None] = None
    """The name of a rule whose guarantee this one never falls below. Plans are made for that."""

    checks: ClassVar[Literal["every", "last"] | None] = None
    """A speed-up, for a rule that decides by `Problem.checks` alone.

    `"every"` declares that it keeps the stops before the first check that fails, and `"last"` that
    it keeps those up to the last check that passes. Search and bounding then stand in for its
    constraint set. Leave it None for any other rule, also one that changes the check's limit: the
    backend then gets the whole model.
    """

    heeds_constraints: ClassVar[bool] = False
    """Declares that a rule with `at_least` or `takes_risks` asks `Problem.may_visit` once it leaves
    the planned order. Without that it cannot serve a mission that has constraints."""

    heeds_windows: ClassVar[bool] = False
    """Declares that a rule without `checks` minds windows and breaks, as it does if it decides by
    `Problem.checked_lengths`. Without that it cannot serve a mission that has any."""

    takes_risks: ClassVar[bool] = False
    """Declares that it guarantees nothing: its walks may go anywhere, come to a place that has
    closed, and overrun the budget. No plan is made for such a rule, so only evaluators take it."""

    _otherwise: ClassVar[str] = ""  # What a rule with `at_least` does at a failed check, as advice.

    @property
    def unseen_margin(self) -> float | None:
        """None if a check sees the weight of the leg to its stop, as it does by default.

        A rule that decides before it knows gives the share of that leg's deviation which its check
        charges. Pass it to `Legs.charged`, `Problem.checks` and `Problem.robust_checks`. With
        `checks` it goes only with `"every"`.
        """
        return None

    @abstractmethod
    def walk(self, problem: Problem, stops: Ints, scenarios: Scenarios) -> Ints:
        """The stops that are really visited, in order: one row for each scenario.

        Entries of -1 are passed over, so ``np.where(kept, stops, -1)`` is a valid answer.
        """

    def constraint_set(self, tour: Tour) -> RecourseRows | None:
        """The rule as rows of an integer program over `tour`."""
        return None

    def adversary(self, problem: Problem, stops: Ints) -> Floats:
        """The ζ on the route's legs, within the set, under which the fewest stops are kept.

        The default tries the worst case of the way to each stop. That is exact for a rule that
        turns home as soon as too much has been spent; override it for any other.
        """
        legs = problem.route_legs(stops)
        if not len(legs) or problem.uncertainty.fixed_worst_case(legs) is not None:
            return problem.worst_case(legs)
        tried = np.array([problem.worst_case(legs, count + 1) for count in range(len(legs))])
        if problem._timed:  # The worst case may lie wholly after a wait.
            tried = np.vstack([tried, problem._schedule(stops).hard_days(self.unseen_margin)])
        walks = self.walk(problem, stops, Scenarios.given(problem, legs, tried))
        return tried[(walks >= 0).sum(axis=1).argmin()]

    _fewest_kept = staticmethod(fewest_kept)

    def _journeys(self, problem: Problem, stops: Ints, days: Scenarios) -> tuple[Ints, Floats]:
        """The rows of `walk`, and how long each of those days lasts."""
        walks = self.walk(problem, stops, days)
        if not problem._timed:
            return walks, days.lengths(walks)
        if self.takes_risks:
            journeys = days.journeys(walks)
            return np.where(journeys.in_time, walks, -1), journeys.lengths
        traveller = Traveller(problem, days, stops, self.unseen_margin)
        traveller._follow(walks)
        if self.unseen_margin is not None and self.checks and len(stops):
            made = (walks >= 0).sum(axis=1)  # The next stop may have been tried, and found closed.
            trip = traveller.consider(stops[np.minimum(made, len(stops) - 1)])
            traveller.go(trip, trip.passes & ~trip.counts & (made < len(stops)))
        return walks, traveller.lengths()

    def _at_least(self) -> Any:
        """The rule `at_least`, in any form that the config key `recourse` takes."""
        return self.at_least
