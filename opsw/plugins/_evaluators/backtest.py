"""The evaluator that replays a plan on trips that it was not planned on."""

import calendar
import os
import re
from datetime import date, datetime
from typing import Any, ClassVar, Self

import numpy as np
from pydantic import Field, ValidationInfo, field_validator, model_validator

from opsw import InputError, Instance
from opsw.core import Evaluator, Ints, Trial
from opsw.core._limits import MAX_REPLAYS
from opsw.core._replay import Replay, on_time_by_log
from opsw.core._trips import DateRange, HeldOut, Trips
from opsw.plugins._evaluators.tally import Tally


class Backtest(Evaluator):
    """How often the plan keeps its word on logged trips that it was not planned on."""

    name = "backtest"
    _adds_up: ClassVar[str] = "mean"

    trips: str | list[str] | None = None
    """The file or files of a log to replay. Default: the days of `instance.history` from `since`
    to `until`, which planning then leaves out."""
    since: date | None = None
    """The first day to replay, such as `2025-06-01`, or the first month, such as `2025-06`."""
    until: date | None = None
    """The last day or month to replay."""
    scenarios: int = Field(default=10_000, ge=1, le=MAX_REPLAYS)
    """How many routes to put together from the trips, rounded up to as many for each day."""

    @field_validator("trips", mode="before")
    @classmethod
    def _paths_as_text(cls, value: Any) -> Any:
        if isinstance(value, list | tuple):
            if not value:
                raise ValueError("name a file, or leave the key out")
            return [cls._paths_as_text(entry) for entry in value]
        return os.fspath(value) if isinstance(value, os.PathLike) else value

    @field_validator("since", "until", mode="before")
    @classmethod
    def _as_day(cls, value: Any, info: ValidationInfo) -> Any:
        if isinstance(value, date | None):
            return value.date() if isinstance(value, datetime) else value
        if not (found := re.fullmatch(r"(\d{4})(?:-(\d\d?)(?:-(\d\d?))?)?", str(value))):
            raise ValueError("write a day as in 2025-06-01, or a month as in 2025-06")
        last = info.field_name == "until"
        year, month = int(found[1]), int(found[2] or (12 if last else 1))
        return date(
            year, month, int(found[3] or (calendar.monthrange(year, month)[1] if last else 1))
        )

    @model_validator(mode="after")
    def _check_range(self) -> Self:
        if self.since and self.until and self.until < self.since:
            raise ValueError(f"`until` is {self.until}, before `since`, {self.since}. Swap them")
        return self

    @property
    def _days(self) -> DateRange:
        return DateRange(self.since, self.until)

    @property
    def _source(self) -> tuple[str, DateRange]:
        """What tells its trips from those of another backtest."""
        return repr(self.trips), self._days

    def evaluate(self, trial: Trial) -> list[dict[str, Any]]:
        problem = trial.problem
        held_out = self._trips_of(problem.instance)
        replay = Replay(problem, held_out.trips, trial.seed)
        guaranteed = trial.stops[: trial.guaranteed_stops]
        estimate = on_time_by_log(problem, guaranteed, trial.seed, trial.stops)
        record = {
            **_describe(held_out.trips, replay),
            "trips_planned_on": held_out.planned_on,
            **self._part("guaranteed", guaranteed, estimate, replay, trial.stops),
        }
        if trial.promised_stops is not None:
            promised = trial.stops[: trial.promised_stops]
            record |= self._part("promised", promised, trial.confidence, replay, trial.stops)
        return [record | self._under_the_rule(trial, replay)]

    def _trips_of(self, instance: Instance) -> HeldOut:
        """A run reads them with the instance. A trial from elsewhere has only its own history."""
        if self._source in instance._held_out:
            return instance._held_out[self._source]
        if self.trips or any(self._days) or not instance._trips:
            fix = "Give the evaluator to a run, under `evaluate`"
            raise InputError("the backtest's trips have not been read", fix)
        return HeldOut(instance._trips, len(instance._trips))

    def _part(
        self, kind: str, stops: Ints, share: float | None, replay: Replay, route: Ints
    ) -> dict[str, Any]:
        """How the route's first stops fare, beside the `share` of days that the plan gave them."""
        legs = replay.problem.route_legs(stops, to_end=True)
        trips = replay.trips_on(legs)[legs.origins != legs.destinations]
        return {
            f"{kind}_stops": len(stops),
            f"{kind}_share": share,
            f"{kind}_achieved": replay.share_in_time(stops, self.scenarios, route),
            f"{kind}_legs_without_trips": int((trips == 0).sum()),
            f"{kind}_fewest_trips": int(trips[trips > 0].min()) if trips.any() else None,
        }

    def _under_the_rule(self, trial: Trial, replay: Replay) -> dict[str, Any]:
        """How the whole route fares for a traveller who follows the run's recourse rule."""
        problem, scores, overruns = trial.problem, Tally(), 0
        for batch in replay.batches(self.scenarios, len(trial.stops)):
            walks, lengths = trial.recourse._journeys(problem, trial.stops, batch)
            scores.add(problem.collected(walks))
            overruns += int((~problem.fits(lengths)).sum())
        summary = scores.summary()
        return {
            "scenarios": scores.count,
            **{key: summary[key] for key in ("mean", "std", "min", "max", "quantiles")},
            "overrun_chance": overruns / scores.count,
        }


def _describe(trips: Trips, replay: Replay) -> dict[str, Any]:
    dates = np.zeros(0) if trips.dates is None else trips.dates[~np.isnat(trips.dates)]
    return {
        "trips": len(trips),
        "days": None if trips.days is None else replay.days,
        "first_day": str(np.min(dates)) if len(dates) else None,
        "last_day": str(np.max(dates)) if len(dates) else None,
    }
