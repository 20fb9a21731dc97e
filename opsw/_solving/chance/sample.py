"""The training days, leg by leg."""

from dataclasses import dataclass, field

import numpy as np

from opsw.core import Floats, Ints, Problem
from opsw.core._scenarios import SampledScenarios

_MOST_KEPT = 1 << 24  # Weights.


@dataclass(frozen=True, eq=False)
class Sample:
    """Some days, and on how many of them a route must fit.

    Here the end is a node of its own, `home`, with the number after the instance's last place.
    """

    days: SampledScenarios
    needed: int
    _kept: dict[tuple[int, int], Floats] = field(default_factory=dict, repr=False)

    @property
    def problem(self) -> Problem:
        return self.days.problem

    @property
    def home(self) -> int:
        return len(self.problem.instance)

    @property
    def share(self) -> float:
        return self.needed / len(self.days)

    def nodes(self, stops: Ints) -> Ints:
        return np.concatenate([[self.problem.start], stops, [self.home]]).astype(np.int64)

    def draw(self, tails: Ints, heads: Ints) -> Floats:
        """The weights of these legs with service, one row for each leg."""
        problem = self.problem
        ends = np.where(heads == self.home, tails if problem.end is None else problem.end, heads)
        weights = np.ascontiguousarray(self.days.drawn(problem.legs(tails, ends)).T)
        weights[tails == ends] = 0
        return weights

    def weights(self, tails: Ints, heads: Ints) -> Floats:
        """The same as `draw`, for legs that are asked for again and again."""
        legs, kept = list(zip(tails.tolist(), heads.tolist(), strict=True)), self._kept
        if len(kept) * len(self.days) > _MOST_KEPT:
            kept.clear()
        if missing := [leg for leg in dict.fromkeys(legs) if leg not in kept]:
            kept.update(zip(missing, self.draw(*np.array(missing).T), strict=True))
        return np.array([kept[leg] for leg in legs])

    def lengths(self, stops: Ints) -> Floats:
        """The length of a route on each day, with the way home."""
        nodes = self.nodes(stops)
        return self.weights(nodes[:-1], nodes[1:]).sum(axis=0)

    def budget_for(self, lengths: Floats) -> Floats:
        """The least budget that enough of these lengths fit. The days are the last axis."""
        return np.partition(lengths, self.needed - 1, axis=-1)[..., self.needed - 1]

    def lower_mean(self, lengths: Floats) -> Floats:
        """The mean of the `needed` least lengths. That of a sum is at least the sum of these."""
        return np.partition(lengths, self.needed - 1, axis=-1)[..., : self.needed].mean(axis=-1)
