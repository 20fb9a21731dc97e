"""A mission's times, from which its timetable is made."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from datetime import timezone
from functools import cache, cached_property
from typing import Any

from opsw._api.timing.axis import Axis, ClockAxis, as_clock_time, moments
from opsw._api.timing.breaks import breaks_of
from opsw._api.timing.departure import Unsettled, axis_of, position_of
from opsw._api.timing.keys import Keys, read_keys
from opsw._io.text import listing
from opsw.core._errors import InputError
from opsw.core._instance import ANYWHERE, Instance
from opsw.core._limits import BUDGET_TOLERANCE, MAX_DAYS, MAX_WINDOWS
from opsw.core._opening_rule import OpeningRule
from opsw.core._settings import Settings
from opsw.core._times import ClockTime
from opsw.core._timetable import ALWAYS, Break, Timetable, Window

_DAYS_AHEAD = 7
"""How far beyond the budget one looks for a budget that would do."""


def timing_of(
    instance: Instance, settings: Settings, budget: float
) -> tuple[Timing | None, list[str]]:
    """A mission's times, or None if it has none, and notes on what was assumed."""
    keys, notes = read_keys(instance, settings), list[str]()
    is_asked_for = keys.depart is not None or keys.breaks or settings.timezone
    if instance._hours is None and not is_asked_for:
        return None, []
    try:
        axis = axis_of(instance, keys, settings.timezone, notes)
    except Unsettled as error:
        if instance._incidental_hours and not is_asked_for:
            columns = listing(list(instance._incidental_hours.values()))
            return None, [
                f"The hours in {columns} are not used, so a stop may be closed on arrival: "
                f"{error.cause}. {error.fix}."
            ]
        raise InputError(error.cause, error.fix, key=error.key) from None
    if budget > MAX_DAYS * axis.day:
        fix = f"Give at most {MAX_DAYS} days"
        raise InputError("this is too long for a mission by the clock", fix, key="budget")
    breaks = breaks_of(keys.breaks, axis, instance.unit, budget, notes)
    timing = Timing(instance, budget, axis, keys, breaks)
    return timing, [*notes, *timing.remarks()]


@dataclass(frozen=True, eq=False)
class Timing:
    """The places' hours, the departure and the breaks, on one axis."""

    instance: Instance
    budget: float
    axis: Axis
    keys: Keys = field(repr=False)
    breaks: list[Break]

    def timetable(self) -> Timetable:
        """With only the windows that open in time, since each further one slows the search."""
        rows, hours = self._rows(min(self.budget, self._end))
        for place, row in enumerate(rows):
            if len(row) > MAX_WINDOWS:
                cause = (
                    f"{self.instance._label(place)!r} has {len(row):,} windows within the budget"
                )
                fix = f"Give at most {MAX_WINDOWS}, or a shorter budget"
                raise InputError(cause, fix, key="budget")
        return self._timetable(rows, hours)

    def timetable_for_any_budget(self) -> Timetable:
        """With the windows after the budget too."""
        rows, hours = self._rows(min(self.budget + _DAYS_AHEAD * self.axis.day, self._end))
        return self._timetable([row[:MAX_WINDOWS] for row in rows], hours)

    def stored(self) -> dict[str, Any]:
        """The keys as a result keeps them."""
        breaks = [
            {"length": length, "between": [str(t) if isinstance(t, ClockTime) else t for t in span]}
            for length, span, _ in self.keys.breaks
        ]
        if not isinstance(self.axis, ClockAxis):
            return {"depart": self.keys.depart, "breaks": breaks}
        moment = self.axis.departure
        depart, zone = as_clock_time(moment), moment.tzinfo
        if not isinstance(zone, timezone) and len(moments(moment, zone)) == 1:
            depart = replace(depart, day=depart.day if self.axis.clock.dated else None, offset=None)
        return {"depart": str(depart), "breaks": breaks}

    def remarks(self) -> list[str]:
        """What the timetable does not hold of the hours."""
        return [*self._on_the_start(), *self._on_the_end(), *self._on_doubts()]

    def _timetable(self, rows: list[list[Window]], hours: list[list[Window]]) -> Timetable:
        tolerance = self.budget * BUDGET_TOLERANCE
        clock = self.axis.clock
        table = Timetable._of(rows, self.breaks, end=self._end, tolerance=tolerance, clock=clock)
        return replace(table, _hours=hours)

    def _rows(self, horizon: float) -> tuple[list[list[Window]], list[list[Window]]]:
        """When service may begin, and when each place is open.

        A place that opens too late keeps a window that shows it.
        """
        instance, windows = self.instance, cache(self.axis.windows)
        dust, rows, opened = self.budget * BUDGET_TOLERANCE, [], []
        for place, hours in enumerate(instance._hours or [None] * len(instance)):
            is_stop = instance.ids[place] not in (instance.start, instance.end)
            opened.append(
                windows(hours if is_stop else None, horizon, position_of(instance, place))
            )
            inside = float(instance.service[place]) * (instance._closing == "finish")
            ahead = [
                (opens, closes - inside)
                for opens, closes in opened[-1]
                if closes - inside + dust >= max(opens, 0.0)
            ]
            rows.append([each for each in ahead if each[0] <= horizon + dust] or ahead[:1])
        return rows, opened

    def _ahead(self, place: str) -> list[Window]:
        """The windows of the start or the end that are not over at the departure."""
        if place == ANYWHERE or self.instance._hours is None:
            return list(ALWAYS)
        at = self.instance.index(place)
        found = self.axis.windows(
            self.instance._hours[at], self.budget, position_of(self.instance, at)
        )
        return [each for each in found if each[1] >= 0]

    @cached_property
    def _end_windows(self) -> list[Window]:
        """Those of one day, as far as they open within the budget."""
        if not (ahead := self._ahead(self.instance.end)):
            end = self.instance._quoted(self.instance.end)
            cause = f"the end {end} is closed from the departure at {self.axis.written(0)} on"
            raise InputError(cause, "Depart earlier, or change the end's hours", key="depart")
        first, *others = ahead
        tomorrow = first[0] + self.axis.day * 23 / 24 if first[0] > -math.inf else math.inf
        return [first, *(each for each in others if each[0] <= self.budget and each[0] < tomorrow)]

    @property
    def _end(self) -> float:
        return self._end_windows[-1][1]

    def _on_the_start(self) -> list[str]:
        ahead = self._ahead(self.instance.start)
        if ahead and ahead[0][0] <= self.budget * BUDGET_TOLERANCE:
            return []
        state = f"opens only at {self.axis.written(ahead[0][0])}" if ahead else "is closed"
        return [
            f"The start {self.instance._quoted(self.instance.start)} {state}, but it is no stop, "
            f"so the route departs at {self.axis.written(0)} all the same."
        ]

    def _on_the_end(self) -> list[str]:
        end, remarks = self.instance._quoted(self.instance.end), []
        if self._end < self.budget * (1 - BUDGET_TOLERANCE):
            closes = self.axis.written(self._end)
            remarks.append(f"The end {end} closes at {closes}, before the budget is used up.")
        if (opens := self._end_windows[-1][0]) > self.budget * BUDGET_TOLERANCE:
            remarks.append(
                f"The route may come to its end {end} before that opens at "
                f"{self.axis.written(opens)}. The wait there does not count."
            )
        return remarks

    def _on_doubts(self) -> list[str]:
        if not isinstance(self.axis, ClockAxis):
            return []
        instance, is_unsure = self.instance, cache(self.axis.is_unsure)
        unsure, postponed = [], []
        for place, hours in enumerate(instance._hours or ()):
            if isinstance(hours, OpeningRule):
                if is_unsure(hours, self.budget, position_of(instance, place)):
                    unsure.append(instance._label(place))
            elif any(map(self.axis.is_postponed, hours or ())):
                postponed.append(instance._label(place))
        doubts = {
            "These places count as open, though their hours leave that in doubt": unsure,
            "The one time that these places give is taken to be on the next day": postponed,
        }
        return [f"{doubt}: {listing(names)}." for doubt, names in doubts.items() if names]
