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

_replay: Any = LateModule("opsw.plugins._distributions.replay")

_logbooks: WeakKeyDictionary[Trips, dict[int, "Logbook"]] = WeakKeyDictionary()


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
    ratios: Floats
    """Trips divided by their leg's mean, ascending."""

    @classmethod
    def of(cls, trips: Trips, size: int, enough: int) -> "Logbook":
        keys, legs, counts = np.unique(trips.keys(size), return_inverse=True, return_counts=True)
        dates = np.zeros_like(legs) if trips.days is None else trips.days
        days = np.unique(dates, return_inverse=True)[1]
        by_weight, by_day = np.lexsort((trips.weights, legs)), np.lexsort((days, legs))
        starts = np.concatenate([[0], np.cumsum(counts), [len(trips)]])
        ascending = trips.weights[by_weight]
        borrowing = np.maximum(1 - np.append(counts, 0) / enough, 0.0)
        means = _means(trips, legs)
        return cls(
            keys,
            means,
            LegTrips(starts, ascending, days[by_day], trips.weights[by_day], borrowing),
            _day_ranks(legs[by_weight], ascending, days[by_weight], starts),
            _ratios(trips.weights, means[legs], counts[legs], enough),
        )

    def delays(self, legs: Legs, draws: Draws, shock: float) -> Floats:
        expected, numbers, means = map(np.atleast_2d, self._looked_up(legs))
        together = draws.common(1)[:, 0]
        chance = draws.common()[:, 0], together, draws.own(legs), shock
        return (
            _replay.replay(self.trips, self.ranks, self.ratios, numbers, means, *chance) - expected
        )

    def least_delays(self, legs: Legs) -> Floats:
        expected, numbers, means = self._looked_up(legs)
        own = np.append(self.trips.ascending, np.inf)[self.trips.starts[numbers]]
        borrowed = np.where(self.trips.borrowing[numbers] > 0, means * self.ratios[0], np.inf)
        return np.minimum(own, borrowed) - expected

    def _looked_up(self, legs: Legs) -> tuple[Floats, Ints, Floats]:
        """Each leg's expected weight without service, its number here, and what ratios scale."""
        wanted, expected = keys_of(legs), legs.instance.weights[legs.origins, legs.destinations]
        at = np.minimum(np.searchsorted(self.keys, wanted), len(self.keys) - 1)
        logged = self.keys[at] == wanted
        return (
            expected,
            np.where(logged, at, len(self.keys)),
            np.where(logged, self.means[at], expected),
        )


def logbook_of(instance: Instance, enough: int) -> Logbook:
    """The logbook of an instance that has trips. It is made once."""
    assert instance._trips is not None
    known = _logbooks.setdefault(instance._trips, {})
    if enough not in known:
        known[enough] = Logbook.of(instance._trips, len(instance), enough)
    return known[enough]


def _means(trips: Trips, legs: Ints) -> Floats:
    usual = ~trips.set_aside
    counted = usual | (np.bincount(legs, usual) == 0)[legs]
    return np.bincount(legs, trips.weights * counted) / np.bincount(legs, counted)


def _ratios(weights: Floats, means: Floats, counts: Ints, enough: int) -> Floats:
    """From the legs with enough trips, or else the best observed: a lone trip is its own mean."""
    telling = (counts >= min(enough, np.median(counts))) & (counts > 1) & (means > 0)
    return np.sort(weights[telling] / means[telling]) if telling.any() else np.ones(1)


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
