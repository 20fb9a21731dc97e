"""The recourse that passes over a stop and goes on."""

from typing import Any

import numpy as np
from pydantic import Field

from opsw.core import Ints, Problem, RecourseRule, Scenarios
from opsw.plugins._recourse.blind import Blind
from opsw.plugins._recourse.going_on import permitted, try_stops


class Skip(RecourseRule):
    """Pass over a stop whose check fails, and try the next.

    Without a `margin`, weights show one leg ahead.
    """

    name = "skip"
    at_least = "sequential"
    heeds_constraints = True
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
        walks = np.empty((len(scenarios), len(stops)), dtype=np.int64)
        at, spent = np.full(len(scenarios), problem.start), np.zeros(len(scenarios))
        for position, stop in enumerate(stops):
            chosen = np.full_like(at, stop)
            passes, arrival = try_stops(problem, scenarios, self.unseen_margin, at, spent, chosen)
            goes = permitted(problem, walks[:, :position], chosen, passes)
            at, spent = np.where(goes, stop, at), np.where(goes, arrival, spent)
            walks[:, position] = np.where(goes, stop, -1)
        return walks
