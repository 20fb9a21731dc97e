"""The competition's noise and penalties, and a rule for each track, on opsw's public hooks."""

from functools import lru_cache
from typing import Any, ClassVar

import numpy as np
from pydantic import Field

from benchmarks.ai4tsp.cases import STEPS
from benchmarks.ai4tsp.game import DUST, LATE, Game
from benchmarks.ai4tsp.policy import Policy
from opsw.core import (
    Draws,
    Floats,
    Ints,
    Legs,
    Problem,
    RecourseRule,
    SamplingEvaluator,
    Scenarios,
    Trial,
    WeightDistribution,
)

MEMORY = 10


class Hundredths(WeightDistribution):
    """ζ takes a hundred evenly spaced values from -1 to 1, each as often."""

    follows_deviation: ClassVar[bool] = True

    def delays(self, legs: Legs, draws: Draws) -> Floats:
        return (2 * np.floor(STEPS * draws.own(legs)) / (STEPS - 1) - 1) * legs.deviation


class Fixed(RecourseRule):
    """Make every planned stop, however late it gets."""

    takes_risks = True

    def walk(self, problem: Problem, stops: Ints, scenarios: Scenarios) -> Ints:
        return np.tile(stops, (len(scenarios), 1))


class Adaptive(RecourseRule):
    """Choose each next stop by the time so far, from those that are near in the planned order."""

    takes_risks = True

    memory: int = Field(default=MEMORY, ge=0, le=12)
    """How far back in the order it can return to a stop that it has passed over."""

    @property
    def unseen_margin(self) -> float:
        return 0.0

    def walk(self, problem: Problem, stops: Ints, scenarios: Scenarios) -> Ints:
        def travel(origins: Ints, destinations: Ints) -> Floats:
            return scenarios.weights(problem.legs(origins[:, None], destinations[:, None]))[:, 0]

        return _policy(problem, tuple(stops), self.memory).play(len(scenarios), travel)


@lru_cache(maxsize=1)
def _policy(problem: Problem, stops: tuple[int, ...], memory: int) -> Policy:
    """Days come in batches, which share one policy."""
    return Policy(Game.of(problem), np.array(stops, dtype=np.int64), memory)


class Penalties(SamplingEvaluator):
    """Each day's prizes, less 1 for each late arrival and the number of places for an overrun."""

    recourse: Any
    """The rule that makes the tours."""
    fines_each_stop: bool
    """Whether each stop that is left after the budget is fined, as in track 2, or only the end."""

    def named_rules(self) -> list[Any]:
        return [self.recourse]

    def evaluate(self, trial: Trial) -> list[dict[str, Any]]:
        rule, record = trial.find_rule(self.recourse), {"scores": [], "tours": [], "times": []}
        for days in self.sample(trial):
            walks = rule.walk(trial.problem, trial.stops, days)
            record["scores"] += self._scores(trial.problem, days, walks).tolist()
            for tour, times in _travelled(trial.problem, days, walks):
                record["tours"].append(tour)
                record["times"].append(times)
        return [{**self.sampling(), "mean": float(np.mean(record["scores"])), **record}]

    def _scores(self, problem: Problem, days: Scenarios, walks: Ints) -> Floats:
        assert problem.timetable is not None
        done, in_time, lengths = days.journeys(walks)
        late = ((walks >= 0) & ~in_time).sum(axis=1)
        late += lengths > problem.timetable.end_closes
        overruns = (lengths > problem.budget + DUST).astype(np.int64)
        if self.fines_each_stop:
            overruns += (done > problem.budget + DUST).sum(axis=1)
        prizes = problem.collected(np.where(in_time, walks, -1))
        return prizes - LATE * late - len(problem.instance) * overruns


def _travelled(
    problem: Problem, days: Scenarios, walks: Ints
) -> list[tuple[list[int], list[float]]]:
    """Each day's places from the start to the end, and how long the legs between them took."""
    tours = np.full((len(walks), walks.shape[1] + 2), problem.start)
    counts = (walks >= 0).sum(axis=1)
    tours[:, 1:-1][np.arange(walks.shape[1]) < counts[:, None]] = walks[walks >= 0]
    times = days.weights(problem.legs(tours[:, :-1], tours[:, 1:]))
    return [
        (tour[: count + 2].tolist(), legs[: count + 1].tolist())
        for tour, legs, count in zip(tours, times, counts, strict=True)
    ]
