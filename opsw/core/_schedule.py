"""A route with a window for each stop and a place for each break, and the times that follow."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from opsw.core._arrays import Bools, Floats, Ints
from opsw.core._delays import DEPARTURE, Delays, Origins, later
from opsw.core._timetable import Rests, Timetable


class Times(NamedTuple):
    """For each day and stop."""

    free: Floats
    """When the service at the place before is over."""
    left: Floats
    """When that place is left, after any break."""
    done: Floats
    """When the service at the stop is over."""


class Condition(NamedTuple):
    """A part of a check: the legs from `first` up to `last` are delayed by at most `slack`."""

    stop: int
    """The position of the check."""
    lasting: bool
    """It is about a window or a break. If it fails, so does every later check."""
    first: int
    last: int
    slack: float


@dataclass(frozen=True, eq=False)
class Schedule:
    """What a plan commits to. Arrays have one entry for each stop."""

    timetable: Timetable
    stops: Ints
    windows: Ints
    """The column of each stop's window in the timetable."""
    taken: Ints
    """How many breaks are taken before the leg to each stop."""
    service: Floats
    home: Floats
    limit: float
    delays: Delays
    """Of the legs to the stops, under the problem's set."""
    complete: bool
    """Whether the whole route is sure to be in time, for a model that never turns home."""

    @cached_property
    def ready(self) -> Floats:
        """The earliest end of each service."""
        return self.timetable.opens[self.stops, self.windows] + self.service

    @cached_property
    def due(self) -> Floats:
        """The latest end of each service that meets its window."""
        return self.timetable.closes[self.stops, self.windows] + self.service

    @cached_property
    def leave_by(self) -> Floats:
        """The latest end of each service that leaves time for the way home."""
        return self.timetable._leave_by(self.taken, self.home, self.limit)

    @cached_property
    def rests(self) -> Rests:
        """The breaks that are taken just before the leg to each stop."""
        before = np.append(0, self.taken)[:-1]
        return Rests(*(table[before, self.taken] for table in self.timetable._rests))

    def times(self, weights: Floats) -> Times:
        """The times of a traveller who makes every stop, late or not. `weights` have service."""
        rests = self.rests
        busy = np.cumsum(weights + rests.length, axis=-1)
        idle = np.maximum(rests.release + weights, self.ready) - busy
        done = busy + np.maximum.accumulate(np.maximum(idle, 0.0), axis=-1)
        free = np.concatenate([np.zeros_like(done[..., :1]), done[..., :-1]], axis=-1)
        return Times(free, np.maximum(free + rests.length, rests.release), done)

    def lateness(self, times: Times) -> Floats:
        """By how much the window of each stop, or a break before it, is missed."""
        return np.maximum(times.done - self.due, times.free - self.rests.latest)

    def checked_lengths(self, weights: Floats, margin: float | None) -> Floats:
        """As `Problem.checked_lengths`. From a missed window on, they exceed the limit."""
        times = self.times(weights)
        seen, late = times.done, self.lateness(times)
        if margin is not None:
            seen = np.maximum(times.left + self.delays.legs.charged(weights, margin), self.ready)
            late = np.maximum(late, seen - self.due)
        late = np.maximum.accumulate(late, axis=-1)
        lengths = self.limit + (seen - self.leave_by)
        return np.where(late > 0, np.maximum(lengths, self.limit + late), lengths)

    def in_time(self, weights: Floats, ways_home: Floats) -> Bools:
        """For each day and number of first stops, from 0: whether they and the way home fit."""
        times = self.times(weights)
        start = np.zeros((len(weights), 1))
        late = np.maximum.accumulate(np.hstack([start, self.lateness(times)]), axis=1)
        leave_by = self.timetable._leave_by(np.append(0, self.taken), ways_home, self.limit)
        return (late <= 0) & (np.hstack([start, times.done]) <= leave_by)

    def robust_checks(self, margin: float | None) -> Bools:
        """As `Problem.robust_checks`."""
        passes = np.ones(len(self.stops), dtype=bool)
        for each in self.conditions(margin):
            if self.can_fail(each):
                passes[each.stop : None if each.lasting else each.stop + 1] = False
            if not passes[each.stop :].any():
                break
        return passes

    def can_fail(self, condition: Condition) -> bool:
        return self.delays.worst(condition.first, condition.last) > condition.slack

    def hard_days(self, margin: float | None) -> Floats:
        """Rows of ζ. If a check can fail first, it does so in one of them."""
        days, legs = self.delays.days, self.delays.legs
        stretches = {(each.first, each.last) for each in self.conditions(margin)}
        for stretch in stretches:
            self.delays.worst(*stretch)
        rows = [days[stretch] for stretch in sorted(stretches & days.keys())]
        return np.array(rows).reshape(-1, len(legs))

    def conditions(self, margin: float | None) -> Iterator[Condition]:
        """What the checks ask, in their order."""
        delays, legs, origins = self.delays, self.delays.legs, DEPARTURE
        charged = legs.charged(legs.expected, margin).tolist()

        def by(origins: Origins, last: int, time: float, lasting: bool) -> list[Condition]:
            slacks = ((first, time - since) for first, since in origins if time < np.inf)
            return [Condition(at, lasting, first, last, slack) for first, slack in slacks]

        columns = (*self.rests, legs.expected, self.ready, self.due, self.leave_by)
        for at, row in enumerate(np.column_stack(columns).tolist()):
            length, release, latest, expected, ready, due, leave_by = row
            yield from by(origins, at, latest, True)
            left = delays.waited(later(origins, length), at, release)
            origins = delays.waited(later(left, expected), at + 1, ready)
            yield from by(origins, at + 1, due, True)
            if margin is None:
                yield from by(origins, at + 1, leave_by, False)
                continue
            seen = delays.waited(later(left, charged[at]), at, ready)
            yield from by(seen, at, due, True)
            yield from by(seen, at, leave_by, False)
