"""The recourse that plans again at every stop."""

from typing import Any

import numpy as np
from pydantic import Field

from opsw.core import Floats, Ints, Problem, RecourseRule, Scenarios, Traveller
from opsw.plugins._recourse.blind import Blind
from opsw.plugins._recourse.going_on import permitted


class Replan(RecourseRule):
    """At each stop, plan the rest again from the budget that is left, keeping the guarantee.

    Without a `margin`, weights show one leg ahead, once the next stop is chosen. A stop whose
    check fails is passed over for good.
    """

    name = "replan"
    at_least = "sequential"
    heeds_constraints = True
    heeds_windows = True
    _otherwise = "leave it out. At every stop, plan the rest again with 'opsw next'"

    iterations: int = Field(default=200, ge=1, le=1_000_000)
    """The changes to try on the plan at each stop."""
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
        return self._journeys(problem, stops, scenarios)[0]

    def _journeys(self, problem: Problem, stops: Ints, days: Scenarios) -> tuple[Ints, Floats]:
        count, scores = len(days), problem.instance.scores
        guaranteed = np.logical_and.accumulate(problem.robust_checks(stops, self.unseen_margin))
        owed = np.full(count, scores[stops[guaranteed]].sum())
        traveller = Traveller(problem, days, stops, self.unseen_margin, any_window=True)
        walks, closed = np.empty((2, count, 0), dtype=np.int64)
        active, ahead = np.arange(count), np.tile(stops, (count, 1))
        while True:
            # If the straight way home does not fit, only the planned first stop is known to.
            if closed.size or problem._direct_fits:
                ahead = problem.planner.revise(
                    problem,
                    stops,
                    at=traveller.at[active],
                    spent=traveller.spent[active],
                    ahead=ahead,
                    closed=closed[active],
                    owed=owed[active],
                    iterations=self.iterations,
                    visited=walks[active],
                    margin=self.unseen_margin,
                    **({"breaks": traveller.taken[active]} if problem._timed else {}),
                )
            going_on = (ahead >= 0).any(axis=1)
            active, ahead = active[going_on], ahead[going_on]
            if not len(active):
                return walks, traveller.lengths()
            chosen = np.full(count, -1)
            chosen[active], ahead = ahead[:, 0], ahead[:, 1:]
            stop = np.where(chosen >= 0, chosen, traveller.at)
            trip = traveller.consider(stop)
            goes = traveller.go(trip, permitted(problem, walks, stop, trip.passes & (chosen >= 0)))
            # A check that fails while score is owed shows that the weights are outside the set.
            owed = np.where(goes, owed - scores[stop], 0.0)
            walks = np.column_stack([walks, np.where(goes, stop, -1)])
            closed = np.column_stack([closed, chosen])
