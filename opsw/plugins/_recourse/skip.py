"""The recourse that passes over a stop and goes on."""

from typing import Any

import numpy as np
from pydantic import Field

from opsw.core import Floats, Ints, Problem, RecourseRule, Scenarios, Traveller
from opsw.plugins._recourse.blind import Blind
from opsw.plugins._recourse.going_on import permitted


class Skip(RecourseRule):
    """Pass over a stop whose check fails, and try the next.

    Without a `margin`, weights show one leg ahead.
    """

    name = "skip"
    at_least = "sequential"
    heeds_constraints = True
    heeds_windows = True
    _otherwise = "leave it out and try the next"

    margin: float | None = Field(default=None, ge=0, le=1)
    """Decide before a leg's weight shows, as `blind` does with this margin."""

    @property
    def unseen_margin(self) -> float | None:
        return self.margin

    def to_config(self) -> dict[str, Any]:
        return {key: value for key, value in super().to_config().items() if value is not None}

    def _at_least(self) -> Any:
        return self.at_least if self.margin is None else Blind(margin=self.margin)

    def walk(self, problem: Problem, stops: Ints, scenarios: Scenarios) -> Ints:
        return Skip._journeys(self, problem, stops, scenarios)[0]

    def _journeys(self, problem: Problem, stops: Ints, days: Scenarios) -> tuple[Ints, Floats]:
        walks = np.empty((len(days), len(stops)), dtype=np.int64)
        traveller = Traveller(problem, days, stops, self.unseen_margin)
        for position, stop in enumerate(stops):
            trip = traveller.consider(np.full(len(days), stop))
            going = permitted(problem, walks[:, :position], trip.stops, trip.passes)
            walks[:, position] = np.where(traveller.go(trip, going), stop, -1)
        return walks, traveller.lengths()
