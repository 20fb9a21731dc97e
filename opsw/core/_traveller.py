"""A traveller on many days at once, who goes from stop to stop."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from opsw.core._above import Scenarios
from opsw.core._arrays import Bools, Floats, Ints
from opsw.core._problem import Problem


class Trip(NamedTuple):
    """For each day, what would come of going to a stop."""

    stops: Ints
    passes: Bools
    """Whether its check passes."""
    counts: Bools
    """Whether it is really reached within its window."""
    done: Floats
    """When its service would be over."""
    taken: Ints
    """How many breaks would be behind."""


class Journeys(NamedTuple):
    """How some walks went. `done` and `in_time` are shaped like the walks."""

    done: Floats
    """When each stop was left, counted from the departure. NaN for an entry of -1."""
    in_time: Bools
    """Whether it was reached within one of its windows."""
    lengths: Floats
    """When each day was over."""


class Traveller:
    """Takes the breaks where the route `plan` has them, and serves its stops in their windows.

    With `any_window`, and off the route, the first window that is met serves.
    """

    def __init__(
        self,
        problem: Problem,
        scenarios: Scenarios,
        plan: Ints,
        margin: float | None = None,
        *,
        any_window: bool = False,
    ) -> None:
        self._problem, self._scenarios, self._margin = problem, scenarios, margin
        self.at = np.full(len(scenarios), problem.start)
        self.spent = np.zeros(len(scenarios))
        self.taken = np.zeros(len(scenarios), dtype=np.int64)
        """How many breaks are behind."""
        if problem._timed:
            schedule, size = problem._schedule(plan), len(problem.instance)
            self._timetable = schedule.timetable
            self._windows, self._breaks = np.full(size, -1), np.zeros(size, dtype=np.int64)
            self._windows[plan] = -1 if any_window else schedule.windows
            self._breaks[plan] = schedule.taken

    def consider(self, stops: Ints) -> Trip:
        """What would come of going on to one stop for each day."""
        problem = self._problem
        legs = problem.legs(self.at[:, None], stops[:, None])
        weights = self._scenarios.weights(legs)
        real, charged = weights[:, 0], legs.charged(weights, self._margin)[:, 0]
        if not problem._timed:
            passes = problem.fits(self.spent + charged + problem.home[stops])
            return Trip(stops, passes, np.ones_like(passes), self.spent + real, self.taken)
        timetable, taken = self._timetable, np.maximum(self.taken, self._breaks[stops])
        length, release, latest = (table[self.taken, taken] for table in timetable._rests)
        left, service = np.maximum(self.spent + length, release), problem.service[stops]
        closes = timetable.closes[stops] + service[:, None]
        met = np.maximum(left + charged, left + real)[:, None] <= closes
        first = np.where(met.any(axis=1), met.argmax(axis=1), closes.argmax(axis=1))
        windows = np.where(self._windows[stops] < 0, first, self._windows[stops])
        ready, due = (
            timetable.opens[stops, windows] + service,
            closes[np.arange(len(stops)), windows],
        )
        leave_by = timetable._leave_by(taken, problem.home[stops], problem.limit)
        seen = np.maximum(left + charged, ready)
        passes = (self.spent <= latest) & (seen <= np.minimum(due, leave_by))
        return Trip(stops, passes, left + real <= due, np.maximum(left + real, ready), taken)

    def go(self, trip: Trip, going: Bools) -> Bools:
        """Make the trip on these days, and say on which it counts. A closed place takes no time."""
        done = trip.done - np.where(trip.counts, 0.0, self._problem.service[trip.stops])
        self.at, self.spent = (
            np.where(going, trip.stops, self.at),
            np.where(going, done, self.spent),
        )
        self.taken = np.where(going, trip.taken, self.taken)
        return going & trip.counts

    def _follow(self, walks: Ints) -> None:
        """Make the stops of each row, whatever their checks say. Entries of -1 are passed over."""
        for stops in walks.T:
            trip = self.consider(np.where(stops >= 0, stops, self.at))
            self.go(trip._replace(counts=np.ones_like(trip.counts)), stops >= 0)

    def _attempt(self, walks: Ints) -> Journeys:
        """Go to the stops of each row, and serve those that are open."""
        problem = self._problem
        done, in_time = np.full(walks.shape, np.nan), np.zeros(walks.shape, dtype=bool)
        for position, stops in enumerate(walks.T):
            trip = self.consider(np.where(stops >= 0, stops, self.at))
            if not problem._timed:  # A window may still close once the budget is spent.
                trip = trip._replace(counts=trip.done <= problem._outer_windows[1][trip.stops])
            in_time[:, position] = self.go(trip, stops >= 0)
            done[stops >= 0, position] = self.spent[stops >= 0]
        return Journeys(done, in_time, self.lengths())

    def lengths(self) -> Floats:
        """The length of each day, if the traveller turns home now."""
        problem, home = self._problem, np.zeros(len(self.at))
        if problem.end is not None:
            legs = problem.legs(self.at[:, None], np.full((len(self.at), 1), problem.end))
            home = self._scenarios.weights(legs)[:, 0] * (self.at != problem.end)
        if not problem._timed:
            return self.spent + home
        return self._timetable._home_at(self.spent, self.taken, home)
