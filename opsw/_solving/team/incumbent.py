"""The best checked plan of a team."""

from collections.abc import Callable
from typing import Any

import numpy as np

from opsw._solving.incumbent import Best, Incumbent, Prover, span_of
from opsw._solving.team.team import Routes, Team


class TeamIncumbent(Best[Routes]):
    """Its `stops` are those of each vehicle."""

    def __init__(self, team: Team, on_change: Callable[[Any], None] | None = None) -> None:
        self.team, self.task = team, team.tasks[0]
        scores = team.scores[[*team.stops, *team.distant_ends]]
        sure = team.depot_score(team.unused)
        self.depot_bound = sure + float(team.scores[team.distant_ends].sum())
        """The most that the starts and the ends can add to the value."""
        span = sure, sure + float(scores.sum())
        if not team.model._seeks_score:
            span = tuple((team.counts @ np.array([span_of(task) for task in team.kinds])).tolist())
        super().__init__(team.model, span, scores, on_change)

    @property
    def target_of_stops(self) -> float:
        """What the stops of a better plan have to score at least."""
        return self.target - self.depot_bound

    def reach_only(self, ends: list[int | None]) -> None:
        """Note a proof that no route with a stop comes to any other end than these."""
        team = self.team
        within = [end for end in team.distant_ends.tolist() if end in ends]
        self.depot_bound = team.depot_score(team.unused) + float(team.scores[within].sum())

    def bound_stops(self, bound: float, prover: Prover = "bound") -> None:
        """Note a proof that the stops of no better plan score more."""
        self.tighten(bound + self.depot_bound, prover)

    def value_of(self, stops: Routes) -> float | None:
        for task, route in (
            () if self.team.model._seeks_score else zip(self.team.tasks, stops, strict=True)
        ):
            Incumbent(task).value_of(route)  # It refuses a value outside the model's span.
        value = self.team.value(stops)
        return None if value is None else self.sign * value

    def _copy_of(self, stops: Any) -> Routes:
        return tuple(np.array(route, dtype=np.int64) for route in stops)
