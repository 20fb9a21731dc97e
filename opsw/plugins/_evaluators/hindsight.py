"""The evaluator that knows each day's weights in advance."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from pydantic import Field

from opsw.core import Floats, SamplingEvaluator, Trial
from opsw.plugins._evaluators.tally import Tally

_LEGS_AT_ONCE = 1 << 16


class Hindsight(SamplingEvaluator):
    """The mean of the best score that each scenario allows: a ceiling for every plan and rule."""

    name = "hindsight"

    scenarios: int = Field(default=100, ge=1, le=1_000_000)
    """How many scenarios to solve. They are the first of those that `monte-carlo` draws."""
    time_limit: float = Field(default=2.0, gt=0)
    """Seconds for each scenario. One that is not proven by then counts with its bound."""

    def evaluate(self, trial: Trial) -> list[dict[str, Any]]:
        problem, ceiling = trial.problem, Tally()
        found, bounds = np.array(
            [
                problem.planner.foresee(problem, weights, seconds=self.time_limit, seed=trial.seed)
                for weights in self._matrices(trial)
            ]
        ).T
        ceiling.add(bounds)
        proof = {"proven": int((bounds <= found).sum()), "mean_found": float(found.mean())}
        return [{**self.sampling(), **ceiling.summary(), **proof}]

    def _matrices(self, trial: Trial) -> Iterator[Floats]:
        """The realised weight of every leg, without service, one scenario at a time."""
        problem, size = trial.problem, len(trial.problem.instance)
        places = np.arange(size)
        blocks = np.array_split(places, 1 + size * size // _LEGS_AT_ONCE)
        for batch in self.sample(trial, legs=size * size):
            matrices = np.tile(problem.instance.weights, (len(batch), 1, 1))
            for origins in blocks:
                legs = problem.legs(np.repeat(origins, size), np.tile(places, len(origins)))
                delays = batch.weights(legs) - legs.expected
                matrices[:, origins] += delays.reshape(len(batch), -1, size)
            yield from np.maximum(matrices, 0.0, out=matrices)
