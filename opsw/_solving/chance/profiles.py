"""What the sample shows of each leg, boiled down to costs that add up along a route."""

from dataclasses import dataclass

import numpy as np

from opsw._solving.chance.sample import Sample
from opsw.core import Floats, Ints
from opsw.core._clock import Clock
from opsw.core._late import special

_WEIGHTS = 24_000_000  # Legs times days: what is drawn in all, unless each place gets too few.
_WEIGHTS_AT_ONCE = 1 << 19
_WEIGHTS_TO_KEEP = 1 << 23
_LEAST_NEIGHBOURS = 10
_BINS = 32


@dataclass(frozen=True, eq=False)
class Profiles:
    """The distribution of each leg between near places, as the means of some bins of days.

    Its matrices have a row for each place, and a column for each place and for `Sample.home`.
    They count no service.
    """

    sample: Sample
    tails: Ints
    heads: Ints
    bins: Floats
    """One row for each leg, from its lightest days to its heaviest."""
    shares: Floats
    """The share of the days in each bin."""
    lower_means: Floats
    """`Sample.lower_mean` of each leg."""

    @classmethod
    def of(cls, sample: Sample, clock: Clock, effort: int = _WEIGHTS) -> "Profiles":
        """The nearest legs come first, so that they are there if the clock ends."""
        tails, heads = _near_legs(sample, effort)
        count, service = len(sample.days), np.append(sample.problem.service, 0.0)
        # The bins narrow towards the heavy days, which decide whether a promise holds.
        edges = np.unique(count - np.rint(count * np.linspace(0, 1, _BINS + 1) ** 3)).astype(int)
        bins, lower_means, step = [], [], max(1, _WEIGHTS_AT_ONCE // count)
        draw = sample.weights if len(tails) * count <= _WEIGHTS_TO_KEEP else sample.draw
        for first in range(0, len(tails), step):
            part = slice(first, first + step)
            weights = np.sort(draw(tails[part], heads[part]))
            weights -= service[heads[part], None]
            bins.append(np.add.reduceat(weights, edges[:-1], axis=1) / np.diff(edges))
            lower_means.append(weights[:, : sample.needed].mean(axis=1))
            if clock.expired:
                break
        done = sum(map(len, bins))
        shares = np.diff(edges) / count
        return cls(
            sample, tails[:done], heads[:done], np.vstack(bins), shares, np.hstack(lower_means)
        )

    def costs(self, scale: float) -> Floats:
        """What each leg adds to the budget that a route needs, to the first order.

        The rest of the route is taken to have a logistic distribution of this scale. A delay then
        costs the chance of lateness that it adds, in terms of the budget that would make up for
        that. So a small spread is nearly free, and a disaster costs by its chance, not its size.
        """
        days = len(self.sample.days)
        late = max(1 - self.sample.share, 0.5 / days)
        if not scale > 0:
            return self._matrix(self.bins @ self.shares)
        low, high = self.bins[:, 0], self.bins[:, -1]
        odds = special.logit(late)
        for _ in range(16):  # The cost is the certain weight that is as risky as the leg.
            middle = (low + high) / 2
            too_low = (
                special.expit(odds + (self.bins - middle[:, None]) / scale) @ self.shares > late
            )
            low, high = np.where(too_low, middle, low), np.where(too_low, high, middle)
            high = np.minimum(high, low + 2 * max(self.sample.problem.limit, scale))
        return self._matrix((low + high) / 2)

    def lower_bounds(self) -> Floats:
        """Costs whose sum fits the budget on every route that fits on enough days."""
        problem, size = self.sample.problem, self.sample.home
        bounds = _travel(self.sample)
        for origins in np.array_split(np.arange(size), 1 + size * size // _WEIGHTS_AT_ONCE):
            legs = problem.legs(np.repeat(origins, size), np.tile(np.arange(size), len(origins)))
            least = self.sample.days.distribution.least_delays(legs)
            bounds[origins, :size] += least.reshape(len(origins), size)
        bounds[:, size] = 0 if problem.end is None else bounds[:, problem.end]
        bounds[self.tails, self.heads] = self.lower_means
        np.fill_diagonal(bounds, 0)
        return np.maximum(bounds * (1 - 1e-12), 0)

    def _matrix(self, costs: Floats) -> Floats:
        """A leg that has no profile costs as much more than expected as the dearer of these."""
        matrix = _travel(self.sample)
        expected = matrix[self.tails, self.heads]
        ratios = costs[expected > 0] / expected[expected > 0]
        matrix *= np.quantile(ratios, 0.75) if len(ratios) else 1.0
        matrix[self.tails, self.heads] = np.maximum(costs, 0)
        return matrix


def _travel(sample: Sample) -> Floats:
    return np.column_stack([sample.problem.instance.weights, sample.problem.home_legs.expected])


def _near_legs(sample: Sample, effort: int) -> tuple[Ints, Ints]:
    """The legs from the start, those home, and those to each stop's nearest stops."""
    problem = sample.problem
    stops = problem.candidates
    count = max(_LEAST_NEIGHBOURS, effort // len(sample.days) // max(1, len(stops)) - 2)
    between = problem.instance.weights[np.ix_(stops, stops)]
    np.fill_diagonal(between, np.inf)
    nearest = stops[np.argsort(between, axis=1, kind="stable")[:, : min(count, len(stops) - 1)]]
    start, home = np.full(len(stops) + 1, problem.start), np.full(len(stops) + 1, sample.home)
    tails = [start, stops, np.tile(stops, nearest.shape[1])]
    heads = [np.append(stops, sample.home), home[1:], nearest.T.ravel()]
    return np.concatenate(tails), np.concatenate(heads)
