"""Batches of realised weights, produced only for the legs that are asked for."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from opsw.core._arrays import Bools, Floats, Ints
from opsw.core._distribution import Shaped, WeightDistribution
from opsw.core._draws import Draws, keys_of
from opsw.core._legs import Legs
from opsw.core._problem import Problem
from opsw.core._traveller import Journeys, Traveller

_CELLS_PER_BATCH = 1 << 15  # Scenarios times legs: small enough to stay in the processor's cache.
_SERIES_STEP = 0x9E3779B97F4A7C16
_STEPS = 256
_FAR_OUT = 3.0  # A ζ beyond this ends the day whatever its size, so it counts as no more.


class Scenarios(ABC):
    """A batch of scenarios, each of which gives every leg a realised weight."""

    problem: Problem

    @abstractmethod
    def __len__(self) -> int: ...

    @abstractmethod
    def zeta(self, legs: Legs) -> Floats:
        """ζ of these legs, one row for each scenario.

        `legs` is one list for all scenarios, or has one row of legs for each scenario. Under some
        distributions ζ leaves [-1, 1], and a leg without deviation varies though its ζ is 0.
        So ask for `weights` to simulate a day.
        """

    def weights(self, legs: Legs) -> Floats:
        """The realised weights of these legs, service included, shaped like `zeta`."""
        return legs.expected + self.zeta(legs) * legs.deviation

    def lengths(self, walks: Ints) -> Floats:
        """The realised length of each row of a recourse rule's `walk`, with its way to the end.

        It counts the wait for each stop's next window, and at the end the breaks that are due.
        """
        problem = self.problem
        if problem._timed:
            traveller = Traveller(problem, self, problem.candidates[:0])
            traveller._follow(walks)
            return traveller.lengths()
        places = np.column_stack([np.full(len(walks), problem.start), walks])
        latest = np.maximum.accumulate((places >= 0) * np.arange(places.shape[1]), axis=1)
        places = np.take_along_axis(places, latest, axis=1)
        if problem.end is not None:
            places = np.column_stack([places, np.full(len(walks), problem.end)])
        moves = places[:, :-1] != places[:, 1:]
        return (self.weights(problem.legs(places[:, :-1], places[:, 1:])) * moves).sum(axis=1)

    def journeys(self, walks: Ints) -> Journeys:
        """The realised times of each row of a recourse rule's `walk`, whatever the checks say.

        The traveller waits for a stop's next window. If there is none, the stop is not served and
        is left at once. Breaks are taken at the end, as in `lengths`.
        """
        return Traveller(self.problem, self, self.problem.candidates[:0])._attempt(walks)

    def _in_time(self, stops: Ints) -> Bools:
        """For each day and number of first stops, from 0: whether they and the way home fit."""
        problem, turns = self.problem, np.append(self.problem.start, stops)
        weights, homes = np.zeros((len(self), 0)), np.zeros((len(self), len(turns)))
        if len(stops):
            weights = self._once(problem.route_legs(stops))
        if problem.end is not None:
            homes = self._once(problem.legs(turns, np.full_like(turns, problem.end)))
            homes *= turns != problem.end
        if problem._timed:
            return problem._schedule(stops).in_time(weights, homes)
        homes[:, 1:] += np.cumsum(weights, axis=1)
        return problem.fits(homes)

    def _once(self, legs: Legs) -> Floats:
        """The `weights` of legs that will not be asked for again."""
        return self.weights(legs)

    @staticmethod
    def given(problem: Problem, legs: Legs, zeta: Floats) -> Scenarios:
        """Scenarios with these rows of ζ on `legs`, and the expected weight on all other legs."""
        return GivenScenarios(problem, legs, np.atleast_2d(zeta))


@dataclass(frozen=True, eq=False)
class GivenScenarios(Scenarios):
    """Scenarios that are written out for some legs."""

    problem: Problem
    legs: Legs
    values: Floats

    def __len__(self) -> int:
        return len(self.values)

    def zeta(self, legs: Legs) -> Floats:
        shape = (len(self), legs.origins.shape[-1])
        if not len(self.legs):
            return np.zeros(shape)
        known, wanted = keys_of(self.legs), np.broadcast_to(keys_of(legs), shape)
        order = np.argsort(known)
        at = order[np.minimum(np.searchsorted(known, wanted, sorter=order), len(known) - 1)]
        return np.where(known[at] == wanted, np.take_along_axis(self.values, at, axis=1), 0.0)


@dataclass(frozen=True, eq=False)
class SampledScenarios(Scenarios):
    """Random scenarios. A draw is a hash of the seed, the scenario's number and the leg.

    So routes compared under one seed meet the same weights, and nothing is stored.
    """

    problem: Problem
    count: int
    seed: int
    distribution: WeightDistribution
    training: bool = False
    """Training scenarios are a stream of their own, which no evaluator's seed reaches."""
    first: int = 0
    series: int = 0
    """Another number gives days that are independent of these."""
    _latest: dict[object, Floats] = field(default_factory=dict, init=False, repr=False)

    def __len__(self) -> int:
        return self.count

    def zeta(self, legs: Legs) -> Floats:
        return self.distribution._zeta(legs, self._draws)

    def weights(self, legs: Legs) -> Floats:
        if legs.origins.ndim > 1:
            return self.drawn(legs)
        # Rule after rule asks a batch for the planned legs, so the latest answer is kept.
        asked = (keys_of(legs).tobytes(), legs.expected.tobytes(), legs.deviation.tobytes())
        weights = self._latest.get(asked)
        if weights is None:
            self._latest.clear()
            weights = self._latest[asked] = self.drawn(legs)
        return weights.copy()

    def drawn(self, legs: Legs) -> Floats:
        """The same as `weights`, but nothing is kept."""
        return legs.expected + self.distribution.delays(legs, self._draws)

    _once = drawn

    def batches(self, legs: int) -> Iterator[SampledScenarios]:
        """The same scenarios in parts whose memory is bounded for a route of this many legs."""
        size = max(1, _CELLS_PER_BATCH // max(1, legs))
        for offset in range(0, self.count, size):
            yield replace(self, first=self.first + offset, count=min(size, self.count - offset))

    @property
    def _draws(self) -> Draws:
        # Seeds lie below 2**63, so evaluators have the even streams and training the odd ones.
        stream = (2 * self.seed + self.training + self.series * _SERIES_STEP) % 2**64
        return Draws(stream, self.first, self.count)


def zeta_variances(problem: Problem, distribution: WeightDistribution) -> tuple[float, float]:
    """The variance of ζ that is a leg's own, and that which all legs share, for heuristics."""
    if isinstance(distribution, Shaped):
        variance = float(np.mean(distribution.quantile((np.arange(_STEPS) + 0.5) / _STEPS) ** 2))
        return variance * (1 - distribution.shock) ** 2, variance * distribution.shock**2
    size = len(problem.instance)
    keys = np.unique(np.linspace(0, size * size - 1, _STEPS).astype(np.int64))
    legs = problem.legs(*np.divmod(keys, size))
    days = SampledScenarios(problem, _STEPS, 0, distribution, training=True)
    zeta = np.clip(days.zeta(legs)[:, legs.deviation > 0], -_FAR_OUT, _FAR_OUT)
    if (count := zeta.shape[1]) < 2:
        return float(zeta.var()) if count else 0.0, 0.0
    whole = float(zeta.var(axis=0).mean())
    common = max(0.0, (count * float(zeta.mean(axis=1).var()) - whole) / (count - 1))
    return max(0.0, whole - common), common
