"""The chance-constrained model."""

import math
from collections.abc import Iterator
from typing import Any, ClassVar, Self

import numpy as np
from pydantic import PrivateAttr

from opsw.core import Floats, Ints, Problem
from opsw.core._scenarios import SampledScenarios
from opsw.core._settings import Confidence
from opsw.models import _sets as sets
from opsw.models._builder import ModelBuilder, ModelRows
from opsw.models._mission import Mission
from opsw.models._model import Model
from opsw.models._tour import Tour, check_size
from opsw.models._windows import on_time_unless


class Reliable(Model):
    """The best stops to promise: with the way home they fit on a stated share of days.

    The days are a sample. The share that is asked of them lies above `confidence`, to allow for
    a route that suits the sample or the log by luck.
    """

    measure = "promised score on the sampled days"
    _promises: ClassVar[bool] = True
    _formula: ClassVar[str] = r"\max \sum_{v \in N} s_v\, y_v"

    confidence: Confidence = 0.95
    """The share of days on which the promise must hold. The config key `confidence` sets it."""

    _aim: float | None = PrivateAttr(default=None)

    def value(self, mission: Mission, stops: Ints) -> float | None:
        problem, count = mission.problem, self._promised(mission, stops)
        if count is None:
            return None
        stranded = has_duties(problem) and not problem._direct_fits
        if stranded and not mission.guaranteed_stops(stops[:count]):
            return None
        return problem.score(stops[:count])

    def promised_stops(self, mission: Mission, stops: Ints) -> int:
        """Required places and minimums need the stops that are both promised and guaranteed."""
        return mission.guaranteed_stops(stops[: self._promised(mission, stops) or 0])

    def rows(self, builder: ModelBuilder) -> ModelRows:
        tour, days = builder.tour, builder.mission.training
        check_size(len(days) * tour.graph.links)
        rows = sets.on_most_days(tour, days.drawn(tour.legs), self._needed(len(days)))

        def weighted(weights: Floats) -> list[Any]:
            if not has_duties(tour.problem) and builder._owed is None:
                return []
            copy = builder.recourse()
            return [*copy.constraints, *copy.weighted(weights), *builder.promise(copy.kept)]

        timed = _on_time_on_most_days(tour, days, self._needed(len(days)))
        return ModelRows(builder.score(tour), rows, weighted, timed if tour.problem._timed else ())

    def span(self, problem: Problem) -> tuple[float, float]:
        return problem.score(problem.candidates[:0]), problem.score(problem.candidates)

    def refusal(self, mission: Mission, stops: Ints) -> str:
        if self._promised(mission, stops) is not None:
            return "no stop is guaranteed, and the way from the start to the end does not fit"
        share = f"{100 * self.confidence:.10g}%"
        return f"wherever it turns home, it is not back within the budget on {share} of days"

    def _aiming_at(self, share: float) -> Self:
        """A copy that asks for this share of the training days."""
        other = self.model_copy()
        other._aim = share
        return other

    def _needed(self, days: int) -> int:
        """On how many of so many training days the promised stops must fit."""
        aim = self.confidence if self._aim is None else self._aim
        return min(days, max(1, math.ceil(aim * days - 1e-9)))

    def _promised(self, mission: Mission, stops: Ints) -> int | None:
        """The most first stops that can be promised, or None if no number of them can."""
        days = mission.training
        enough = np.flatnonzero(days_in_time(days, stops) >= self._needed(len(days)))
        for count in enough[::-1].tolist():
            # A tail may change the schedule of the stops before it, and must not raise the value.
            alone = count < len(stops) and mission.problem._has_choices
            if not alone or days_in_time(days, stops[:count])[-1] >= self._needed(len(days)):
                return count
        return None

    def _stored(self) -> str:
        return self.name  # Its confidence has a key of its own.


def _on_time_on_most_days(
    tour: Tour, days: SampledScenarios, needed: int
) -> Iterator[tuple[list[Any], Any]]:
    excused = tour.variable(len(days))
    yield [excused.sum() <= len(days) - needed], 0
    for day, weights in enumerate(days.drawn(tour.legs)):
        moving = tour.legs.origins != tour.legs.destinations
        yield on_time_unless(tour, weights * moving, excused[day]), 0


def days_in_time(days: SampledScenarios, stops: Ints) -> Ints:
    """For each number of first stops, from 0: on how many days they and the way home fit."""
    counts = np.zeros(len(stops) + 1, dtype=np.int64)
    for batch in days.batches(len(stops) // 16):
        counts += batch._in_time(stops).sum(axis=0)
    return counts


def share_in_time(days: SampledScenarios, stops: Ints, route: Ints | None = None) -> float:
    """The share of these days on which the stops, the first of `route`, and the way home fit."""
    problem, count = days.problem, 0
    if problem._timed:
        return float(days_in_time(days, stops if route is None else route)[len(stops)] / len(days))
    legs = problem.route_legs(stops, to_end=True)
    if not (legs.origins != legs.destinations).any():
        return float(problem.fits(0.0))
    for batch in days.batches(len(legs) // 16):
        count += problem.fits(batch.drawn(legs).sum(axis=1)).sum()
    return float(count / len(days))


def has_duties(problem: Problem) -> bool:
    """Whether the mission may ask anything of the guaranteed stops."""
    minimum = any(resource.minimum > 0 for resource in problem.resources)
    return bool(len(problem.required) or minimum or problem._opaque)
