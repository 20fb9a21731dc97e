"""The ratios that a leg borrows: those of the legs that are most like it."""

from dataclasses import dataclass

import numpy as np

from opsw.core import Floats, Ints
from opsw.core._trips import Trips

_LEGS_PER_POOL = 24
_MOST_BY_WEIGHT, _MOST_BY_TRIPS = 8, 4


@dataclass(frozen=True, eq=False)
class Pools:
    """Trips divided by their leg's mean, pooled by the leg's weight and its number of trips.

    Short legs vary more for their weight than long ones, and seldom used ones more than busy ones.
    A small log has one pool.
    """

    weight_edges: Floats
    trip_edges: Floats
    """One row for each class of weight."""
    starts: Ints
    ratios: Floats
    """Pool `k` stands at `starts[k]:starts[k + 1]`, ascending. No leg has an empty one."""

    @classmethod
    def of(cls, trips: Trips, legs: Ints, means: Floats, enough: int) -> "Pools":
        """`legs` numbers each trip's leg, and `means` has an entry for each of those."""
        counts = np.bincount(legs)
        lends = (counts > 1) & (means > 0)  # A lone trip is its own mean.
        if not lends.any():
            return cls(np.zeros(0), np.zeros((1, 0)), np.array([0, 1]), np.ones(1))
        room = max(1, int(lends.sum()) // _LEGS_PER_POOL)
        by_trips = min(_MOST_BY_TRIPS, max(1, int(np.sqrt(room / 2))))
        weight_edges = _edges(means[lends], min(_MOST_BY_WEIGHT, room // by_trips))
        weight_edges = weight_edges[np.isfinite(weight_edges)]
        classes = np.searchsorted(weight_edges, means)
        rows = (counts[lends & (classes == each)] for each in range(len(weight_edges) + 1))
        trip_edges = np.array([_edges(row, by_trips) for row in rows])
        empty = cls(weight_edges, trip_edges, np.zeros(0, dtype=np.int64), np.zeros(0))
        lent = lends[legs]
        pools = empty.pool_of(means, counts)[legs[lent]]
        ratios = trips.weights[lent] / _yardsticks(trips, legs, means, enough)[lent]
        order = np.lexsort((ratios, pools))
        starts = np.searchsorted(pools[order], np.arange(len(trip_edges) * by_trips + 1))
        return cls(weight_edges, trip_edges, starts, ratios[order])

    def variances(self) -> Floats:
        """The variance of the logarithm in each pool. An outlier counts as a ratio of 3."""
        logs = np.log(np.clip(self.ratios, 1 / 3, 3))
        return np.array(
            [part.var() if len(part) else 0.0 for part in np.split(logs, self.starts[1:-1])]
        )

    def pool_of(self, means: Floats, counts: Ints) -> Ints:
        """The pool of legs with these means and numbers of trips."""
        classes = np.searchsorted(self.weight_edges, means)
        busier = (counts[..., None] > self.trip_edges[classes]).sum(axis=-1)
        return classes * (self.trip_edges.shape[1] + 1) + busier


def _edges(values: Floats | Ints, classes: int) -> Floats:
    """The highest value of each class but the last. No edge has an empty class above it."""
    shares = np.arange(1, classes) / classes
    edges = np.unique(np.quantile(values, shares, method="lower"))
    edges = edges[edges < values.max()]
    return np.append(edges, np.full(classes - 1 - len(edges), np.inf))


def _yardsticks(trips: Trips, legs: Ints, means: Floats, enough: int) -> Floats:
    """On a leg with few trips, a trip is measured against the mean of the others.

    Its ratio then also holds the error of a mean of few, as the leg that borrows it needs.
    """
    usual = np.bincount(legs, ~trips.set_aside)[legs]
    others = (means[legs] * usual - trips.weights) / np.maximum(usual - 1, 1)
    apart = ~trips.set_aside & (usual > 1) & (usual < enough) & (others > 1e-9 * means[legs])
    return np.where(apart, others, means[legs])
