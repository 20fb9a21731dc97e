"""Days put together from logged trips."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from opsw.core._arrays import Floats, Ints
from opsw.core._history import LoggedHistory
from opsw.core._late import LateModule
from opsw.core._legs import Legs
from opsw.core._problem import Problem
from opsw.core._scenarios import Scenarios
from opsw.core._trips import ENOUGH_TRIPS, TRIPS_FOR_TAIL, Groups, Trips

_hashing = LateModule("opsw.core._hashing")

_CELLS_PER_BATCH = 1 << 17
_STREAM = 0x7265706C6179  # Sets these draws apart from those of the distributions.
_ESTIMATES = 20_000
_MOST_PACE = 3.0
"""A day of one trip that was an outlier was not a day on which all trips were."""
_TRIPS_FOR_PACE = 5
"""A day with this many trips counts as half as slow as they were: the rest may be chance."""


class Replay:
    """Each scenario is one of the log's days, and each leg takes one of its trips of that day.

    A leg that was not travelled on that day takes a trip of another, scaled by how slow the two
    days were. A leg with fewer than `least` trips is filled up to that many with borrowed ones:
    its median times the ratio of some trip of that day to the median of its own leg.
    """

    def __init__(self, problem: Problem, trips: Trips, seed: int, least: int = 1) -> None:
        self.problem, self._seed = problem, seed
        weights = problem.instance.weights
        keys = trips.keys(len(weights))
        days = np.zeros_like(keys) if trips.days is None else trips.days
        days = np.unique(days, return_inverse=True)[1]
        self.days = int(days.max()) + 1
        self._by_leg = legs = Groups(keys, trips.weights)
        self._by_day_and_leg = Groups(days * weights.size + keys, trips.weights)
        self._medians = legs.medians()
        most = int(legs.counts.max())
        self._least = least if least <= most else 1  # No leg has enough to lend.
        lends = (legs.counts >= min(max(self._least, ENOUGH_TRIPS), most)) & (self._medians > 0)
        lending = lends[legs.group_of]
        ratios = trips.weights[lending] / self._medians[legs.group_of[lending]]
        self._ratios_by_day = Groups(days[lending], ratios)
        self._ratios = Groups(np.zeros_like(days[lending]), ratios)
        self._paces = self._day_paces()
        self._at_usual_pace = Groups(keys, trips.weights / self._paces[days])
        planned_on = problem.instance._trips
        if planned_on is None or not len(planned_on):
            planned_on = trips
        self._planned = Groups(planned_on.keys(len(weights)), planned_on.weights)
        self._planned_medians = self._planned.medians()
        self._drift = _typical_ratio(self._medians, self._planned_median(legs.labels))
        """How much slower these trips are than those that the plan was made from."""
        self._level = _typical_ratio(self._medians, weights.flat[legs.labels])
        """What turns the expected weight of a leg that no log has into its median."""

    def trips_on(self, legs: Legs) -> Ints:
        """How many trips the log has on each of these legs."""
        return self._by_leg.find(self._keys(legs))[1]

    def batches(self, count: int, legs: int) -> Iterator[Scenarios]:
        """At least `count` scenarios, as many of each day, for a route of this many legs."""
        count += -count % self.days
        step = max(1, _CELLS_PER_BATCH // max(1, legs))
        for first in range(0, count, step):
            yield _ReplayedDays(self.problem, self, first, min(step, count - first))

    def share_in_time(self, stops: Ints, count: int, route: Ints | None = None) -> float:
        """The share of scenarios in which these stops and the way to the end are in time.

        They are the first stops of `route`, whose schedule they keep.
        """
        if self.problem._timed:
            whole = stops if route is None else route
            days = [
                batch._in_time(whole)[:, len(stops)] for batch in self.batches(count, len(whole))
            ]
            return float(np.concatenate(days).mean())
        legs = self.problem.route_legs(stops, to_end=True)
        lengths = [batch.weights(legs).sum(axis=1) for batch in self.batches(count, len(legs))]
        return float(self.problem.fits(np.concatenate(lengths)).mean())

    def travel(self, legs: Legs, first: int, count: int) -> Floats:
        """The legs' weights without service, one row for each of these scenarios."""
        keys = np.atleast_2d(self._keys(legs))
        shares = _hashing.uniform_draws(np.uint64(self._seed ^ _STREAM), first, count, keys)
        days = (first + np.arange(count))[:, None] % self.days
        at, counts = self._by_leg.find(keys)
        own = np.minimum(counts / self._least, 1)
        drawn = self._own(keys, days, shares / np.where(own > 0, own, 1))
        if (own == 1).all():
            return drawn
        medians = np.where(counts > 0, self._medians[at], self._usual(keys))
        ratios = self._borrowed(days, (shares - own) / np.where(own < 1, 1 - own, 1))
        return np.where(shares < own, drawn, medians * ratios)

    def _usual(self, keys: Ints) -> Floats:
        """The medians of legs that have none of these trips.

        An expected weight is the last resort, since one slow trip can raise it far above a median.
        """
        planned = self._drift * self._planned_median(keys)
        guessed = self._level * self.problem.instance.weights.flat[keys]
        return np.where(np.isnan(planned), guessed, planned)

    def _planned_median(self, keys: Ints) -> Floats:
        at, counts = self._planned.find(keys)
        return np.where(counts > 0, self._planned_medians[at], np.nan)

    def _own(self, keys: Ints, days: Ints, shares: Floats) -> Floats:
        that_day = self._by_day_and_leg.draw(
            days * self.problem.instance.weights.size + keys, shares
        )
        another_day = self._at_usual_pace.draw(keys, shares) * self._paces[days]
        return np.where(np.isnan(that_day), another_day, that_day)

    def _borrowed(self, days: Ints, shares: Floats) -> Floats:
        that_day = self._ratios_by_day.draw(days, shares)
        any_day = np.nan_to_num(self._ratios.draw(np.zeros_like(days), shares), nan=1.0)
        return np.where(np.isnan(that_day), any_day, that_day)

    def _keys(self, legs: Legs) -> Ints:
        return legs.origins * len(self.problem.instance) + legs.destinations

    def _day_paces(self) -> Floats:
        """How slow each day was: the median of its ratios, damped where they are few."""
        ratios, paces = self._ratios_by_day, np.ones(self.days)
        medians = np.clip(ratios.medians(), 1 / _MOST_PACE, _MOST_PACE)
        paces[ratios.labels] = medians ** (ratios.counts / (ratios.counts + _TRIPS_FOR_PACE))
        return paces


def _typical_ratio(amounts: Floats, yardsticks: Floats) -> float:
    usable = yardsticks > 0
    return float(np.median(amounts[usable] / yardsticks[usable])) if usable.any() else 1.0


def on_time_by_log(problem: Problem, stops: Ints, seed: int, route: Ints) -> float | None:
    """The share of days on which these first stops of a route fit, by the log if there is one."""
    history = problem.instance._history
    if not isinstance(history, LoggedHistory) or not len(history.trips):
        return None
    replay = Replay(problem, history.trips, seed, TRIPS_FOR_TAIL)
    return replay.share_in_time(stops, _ESTIMATES, route)


@dataclass(frozen=True, eq=False)
class _ReplayedDays(Scenarios):
    problem: Problem
    replay: Replay
    first: int
    count: int

    def __len__(self) -> int:
        return self.count

    def weights(self, legs: Legs) -> Floats:
        service = legs.expected - legs.instance.weights[legs.origins, legs.destinations]
        return self.replay.travel(legs, self.first, self.count) + service

    def zeta(self, legs: Legs) -> Floats:
        strayed = self.weights(legs) - legs.expected
        return strayed / np.where(legs.deviation > 0, legs.deviation, np.inf)
