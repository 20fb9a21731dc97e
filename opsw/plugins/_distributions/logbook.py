"""A trip log, arranged for drawing days from it."""

from dataclasses import dataclass
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from opsw.core import Draws, Floats, Ints, Legs
from opsw.core._draws import keys_of
from opsw.core._instance import Instance
from opsw.core._late import LateModule
from opsw.core._trips import Trips
from opsw.plugins._distributions.credibility import luck_of_few, prior_trips
from opsw.plugins._distributions.lending import Pools

_replay: Any = LateModule("opsw.plugins._distributions.replay")

_logbooks: WeakKeyDictionary[Trips, dict[tuple[int, bool], "Logbook"]] = WeakKeyDictionary()


class LegTrips(NamedTuple):
    """The trips of leg `k` stand at `starts[k]:starts[k + 1]`. The last leg has none."""

    starts: Ints
    ascending: Floats
    """Their weights, from the lightest to the heaviest."""
    days: Ints
    """Their days, in order."""
    by_day: Floats
    """Their weights, in the order of `days`."""
    borrowing: Floats
    """For each leg, the chance that it takes a ratio in place of a trip of its own."""


class DayRanks(NamedTuple):
    """The trips of day `d` stand at `starts[d]:starts[d + 1]`.

    A trip's rank is the share of its leg's trips that are lighter. Equal trips span a range.
    """

    starts: Ints
    lowest: Floats
    spans: Floats
    credibility: Floats
    """For each day, the chance that a leg without a trip that day takes one of the day's ranks."""


@dataclass(frozen=True, eq=False)
class Logbook:
    """Draws a logged day, and then for each leg a trip of that day.

    A leg without a trip on that day takes one of its other trips: one that is as slow, for this
    leg, as some trip of that day was for its own.
    """

    keys: Ints
    """Of the legs that have trips, ascending."""
    means: Floats
    """The mean trip of each, without outliers."""
    trips: LegTrips
    ranks: DayRanks
    pools: Pools
    markups: Floats
    """For each leg, the factor on its mean when it borrows."""

    @classmethod
    def of(cls, trips: Trips, size: int, enough: int, wary: bool) -> "Logbook":
        """With `wary`, a leg's trips count only as far as their number warrants."""
        keys, legs, counts = np.unique(trips.keys(size), return_inverse=True, return_counts=True)
        dates = np.zeros_like(legs) if trips.days is None else trips.days
        days = np.unique(dates, return_inverse=True)[1]
        by_weight, by_day = np.lexsort((trips.weights, legs)), np.lexsort((days, legs))
        starts = np.concatenate([[0], np.cumsum(counts), [len(trips)]])
        ascending = trips.weights[by_weight]
        borrowing = np.maximum(1 - np.append(counts, 0) / enough, 0.0)
        means = _means(trips, legs)
        pools, markups = Pools.of(trips, legs, means, enough), np.ones(len(counts) + 1)
        if wary:
            markups[:-1] = luck_of_few(pools.variances()[pools.pool_of(means, counts)], counts)
            markups[-1] = np.median(markups[:-1])  # Legs without trips must not look better.
            prior = prior_trips(trips.weights, means, legs)
            borrowing = np.maximum(borrowing, prior / (np.append(counts, 0) + prior))
        return cls(
            keys,
            means,
            LegTrips(starts, ascending, days[by_day], trips.weights[by_day], borrowing),
            _day_ranks(legs[by_weight], ascending, days[by_weight], starts),
            pools,
            markups,
        )

    def delays(self, legs: Legs, draws: Draws, shock: float) -> Floats:
        expected, *asked = map(np.atleast_2d, self._looked_up(legs))
        tables = self.trips, self.ranks, self.pools.starts, self.pools.ratios
        chance = draws.common()[:, 0], draws.common(1)[:, 0], draws.own(legs), shock
        return _replay.replay(*tables, *asked, *chance) - expected

    def least_delays(self, legs: Legs) -> Floats:
        expected, numbers, means, pools = self._looked_up(legs)
        own = np.append(self.trips.ascending, np.inf)[self.trips.starts[numbers]]
        lent = means * self.pools.ratios[self.pools.starts[pools]]
        return np.minimum(own, np.where(self.trips.borrowing[numbers] > 0, lent, np.inf)) - expected

    def _looked_up(self, legs: Legs) -> tuple[Floats, Ints, Floats, Ints]:
        """Each leg's expected weight without service, its number here, its mean and its pool."""
        wanted, expected = keys_of(legs), legs.instance.weights[legs.origins, legs.destinations]
        at = np.minimum(np.searchsorted(self.keys, wanted), len(self.keys) - 1)
        logged = self.keys[at] == wanted
        numbers, means = (
            np.where(logged, at, len(self.keys)),
            np.where(logged, self.means[at], expected),
        )
        counts = self.trips.starts[numbers + 1] - self.trips.starts[numbers]
        return expected, numbers, means * self.markups[numbers], self.pools.pool_of(means, counts)


def logbook_of(instance: Instance, enough: int, wary: bool) -> Logbook:
    """The logbook of an instance that has trips. It is made once."""
    assert instance._trips is not None
    known = _logbooks.setdefault(instance._trips, {})
    if (enough, wary) not in known:
        known[enough, wary] = Logbook.of(instance._trips, len(instance), enough, wary)
    return known[enough, wary]


def _means(trips: Trips, legs: Ints) -> Floats:
    usual = ~trips.set_aside
    counted = usual | (np.bincount(legs, usual) == 0)[legs]
    return np.bincount(legs, trips.weights * counted) / np.bincount(legs, counted)


def _day_ranks(legs: Ints, weights: Floats, days: Ints, starts: Ints) -> DayRanks:
    """The trips come sorted by leg, and within it by weight."""
    differs = np.append(True, (np.diff(legs) != 0) | (np.diff(weights) != 0))
    group, counts = np.cumsum(differs) - 1, np.diff(starts)[legs]
    lowest = (np.flatnonzero(differs)[group] - starts[legs]) / counts
    spans = np.bincount(group)[group] / counts
    telling = np.flatnonzero(spans < 1)  # A leg that always takes the same says nothing of a day.
    telling = telling[np.argsort(days[telling], kind="stable")]
    lowest, spans = lowest[telling], spans[telling]
    sizes = np.bincount(days[telling], minlength=days.max() + 1)
    credibility = _credibility(lowest + spans / 2 - 0.5, days[telling], sizes)
    return DayRanks(np.append(0, np.cumsum(sizes)), lowest, spans, credibility)


def _credibility(centred: Floats, days: Ints, sizes: Ints) -> Floats:
    """The chance for each day at which two legs are as alike as two trips of one day were.

    Legs that draw among a day's n ranks covary by the variance of their mean. That is the true
    covariance c plus (v - c) / n from the luck of so few trips, where v is a rank's variance.
    """
    pairs = float(sizes @ (sizes - 1))
    if len(sizes) < 2 or not pairs:
        return np.zeros(len(sizes))
    sums, squares = np.bincount(days, centred), centred @ centred
    covariance, variance = (sums @ sums - squares) / pairs, squares / len(centred)
    if covariance <= 2 * variance * np.sqrt(2 / pairs):  # Within two standard errors of none.
        return np.zeros(len(sizes))
    luck = max(0.0, variance - covariance) / np.maximum(sizes, 1)
    return np.sqrt(covariance / (covariance + luck)) * (sizes > 0)
