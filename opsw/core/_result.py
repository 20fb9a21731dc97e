"""A plan, and all that is known about it."""

from __future__ import annotations

import json
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any, Literal, Self

from opsw.core._errors import InputError
from opsw.core._evaluator import Trial
from opsw.core._outlook import Outlook

FORMAT = 1
"""The version of the stored form. A change to it needs a migration in `Outcome.from_dict`."""

_BY_THE_CLOCK = ("schedule", "left_out")
"""These are stored only for a plan that has a schedule."""

_OF_A_ROUTE = (
    "route",
    "way",
    "guaranteed_stops",
    "guaranteed_score",
    "guaranteed_on_time",
    "promised_stops",
    "promised_score",
    "on_time",
    "on_time_interval",
    "planned_score",
    "return_reserve",
    "schedule",
    "evaluations",
    "notes",
)

Status = Literal["optimal", "feasible", "infeasible", "unknown"]


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """The data of an `opsw.Result`. Without a plan the route is empty and scores are None."""

    status: Status
    """`optimal` and `infeasible` are proven. `feasible` has a plan, `unknown` has none."""
    objective: float | None = None
    """The model's value of the route."""
    bound: float | None = None
    """A proven bound on the objective of any route: an upper one, unless the model minimises."""
    route: list[str] = field(default_factory=list)
    """The ids of the start, the stops and the end. Empty for a team, which has `routes`."""
    way: list[str] = field(default_factory=list)
    """The route with the places that its legs lead through. Empty if they lead through none."""
    guaranteed_stops: int | None = None
    """How many of the first stops are reached for all weights in the uncertainty set."""
    guaranteed_score: float | None = None
    """The score of those stops, recomputed from the route, the set and the recourse rule."""
    guaranteed_on_time: float | None = None
    """The share of days on which those stops and the way to the end fit the budget, estimated from
    all trips of the log, outliers included. None without a log."""
    promised_stops: int | None = None
    """Under the model `reliable`: how many of the first stops, with the way home from the last of
    them, fit the budget with the stated confidence."""
    promised_score: float | None = None
    """The score of those stops."""
    on_time: float | None = None
    """The share of days on which they fit, estimated on days that the search never saw."""
    on_time_interval: list[float] | None = None
    """The lower and the upper end of an interval of 95% around `on_time`."""
    planned_score: float | None = None
    """The score of the whole route."""
    return_reserve: float | None = None
    """What to keep outside the budget for a bad way home."""
    unit: str | None = None
    """The unit of the budget and the weights, if they have one."""
    schedule: list[dict[str, Any]] = field(default_factory=list)
    """With windows, breaks or a time of departure: the times of each place and break, in order."""
    left_out: list[dict[str, str]] = field(default_factory=list)
    """The `id` of each place that is not on the route because of its hours, and the `reason`."""
    evaluations: list[dict[str, Any]] = field(default_factory=list)
    """The evaluators' records. For a team: the figures that add up over its routes."""
    routes: list[dict[str, Any]] = field(default_factory=list)
    """For each vehicle its name as `vehicle`, whether it is `used`, and its route's figures."""
    backend: str | None = None
    """The backend that was given, or would have been given, what search and bound left open."""
    proved_by: Literal["bound", "backend"] | None = None
    """What gave the proof."""
    notes: list[str] = field(default_factory=list)
    """What a reader of the plan should know, in sentences."""
    seconds: dict[str, float] = field(default_factory=dict)
    """The time taken by `solve`, `tie_break` and `evaluate`."""
    config: dict[str, Any] = field(default_factory=dict)
    """The settings, with every default filled in."""
    input_digest: str = ""
    """A SHA-256 of the input data."""
    versions: dict[str, str] = field(default_factory=dict)
    """The versions of the packages that made the plan."""
    _trial: Trial | None = field(default=None, repr=False, compare=False)
    _outlook: Outlook | None = field(default=None, repr=False, compare=False)
    _model: Any = field(default=None, repr=False, compare=False)
    _inputs: tuple[Path, ...] = field(default=(), repr=False, compare=False)
    # A team's result has one for each vehicle, which knows its places and the three things below.
    _parts: tuple[Outcome, ...] = field(default=(), repr=False, compare=False)
    _in_a_team: bool = field(default=False, repr=False, compare=False)
    _vehicle: str = field(default="", repr=False, compare=False)
    _underway: dict[str, Any] | None = field(default=None, repr=False, compare=False)

    @property
    def _of_a_team(self) -> bool:
        return len(self.routes) > 1

    @property
    def _has_plan(self) -> bool:
        return bool(self.route or self.routes)

    def _as_route(self) -> dict[str, Any]:
        """This result of one route as an entry of `routes`."""
        names = (name for name in _OF_A_ROUTE if self.schedule or name != "schedule")
        made = self._underway["visited"] if self._underway else []
        used = bool(made) or (self._trial is not None and len(self._trial.stops) > 0)
        entry = {"vehicle": self._vehicle, "used": used} | {
            name: getattr(self, name) for name in names
        }
        return entry | ({"underway": self._underway} if self._underway else {})

    def to_dict(self) -> dict[str, Any]:
        """The stored form, as in `result.json`."""
        by_the_clock = self.schedule or any("schedule" in entry for entry in self.routes)
        names = (name for name in _stored_names() if by_the_clock or name not in _BY_THE_CLOCK)
        return {"format": FORMAT, **{name: getattr(self, name) for name in names}}

    def to_json(self) -> str:
        """The text of `result.json`."""
        return json.dumps(self.to_dict(), indent=2, ensure_ascii=False, allow_nan=False)

    @classmethod
    def from_dict(cls, stored: Mapping[str, Any]) -> Self:
        """Read the stored form back."""
        if not isinstance(stored, Mapping) or not {"format", "status"} <= stored.keys():
            raise InputError("this is not a result", "Give a result.json that opsw wrote")
        if stored["format"] != FORMAT:
            cause = f"the result has format {stored['format']!r}, and this opsw reads {FORMAT}"
            raise InputError(cause, "Upgrade opsw")
        return cls(**{name: stored[name] for name in _stored_names() if name in stored})

    def __repr__(self) -> str:
        size = f"route of {len(self.route)} places"
        return (
            f"<Result {self.status}: objective {self.objective}, "
            f"guaranteed score {self.guaranteed_score}, "
            f"{f'{len(self.routes)} vehicles' if self._of_a_team else size}>"
        )


def _stored_names() -> list[str]:
    return [entry.name for entry in fields(Outcome) if not entry.name.startswith("_")]


@dataclass(frozen=True)
class Progress:
    """Where a solve stands."""

    stage: str
    score: float | None
    bound: float | None
    seconds: float
