"""When the places may be served, and when the traveller rests."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from opsw.core._arrays import Floats, Ints
from opsw.core._wall_clock import WallClock

Window = tuple[float, float]
ALWAYS: tuple[Window, ...] = ((-np.inf, np.inf),)


class Break(NamedTuple):
    """A rest that must begin from `earliest` to `latest`, unless the day is over by `latest`."""

    length: float
    earliest: float
    latest: float


class Rests(NamedTuple):
    """Breaks in a row, by the number of those taken before and the number taken after.

    Who is free at a time t, no later than `latest`, goes on at ``max(t + length, release)``.
    """

    length: Floats
    release: Floats
    latest: Floats


@dataclass(frozen=True, eq=False)
class Timetable:
    """The windows of the places. Times are weights, counted from the departure.

    `opens` and `closes` have a row for each place and a column for each of its windows, in order.
    A place with fewer windows than others is filled up with ones that close at minus infinity.
    """

    opens: Floats
    """The earliest begin of service in each window. It is 0 or more."""
    closes: Floats
    """The latest begin of service in each window, with the tolerance."""
    _breaks: tuple[Break, ...] = ()
    _end: float = np.inf
    """When the end closes."""
    _clock: WallClock = field(default_factory=WallClock)
    _hours: Sequence[Sequence[Window]] = field(default=(), repr=False)
    """When each place of the whole mission is open, also if that is too short for its service."""

    @property
    def end_closes(self) -> float:
        """The latest arrival at the end, with the tolerance. Its row in `closes` does not bind."""
        return self._end

    @classmethod
    def _of(
        cls,
        windows: Sequence[Sequence[Window]],
        breaks: Sequence[Break] = (),
        *,
        end: float = np.inf,
        tolerance: float = 0.0,
        clock: WallClock | None = None,
    ) -> Timetable:
        """From each place's windows for the begin of service, in any order."""
        rows = [_merged(each, tolerance) for each in windows]
        opens = np.zeros((len(rows), max(1, *map(len, rows))))
        closes = np.full(opens.shape, -np.inf)
        for place, row in enumerate(rows):
            if row:
                opens[place, : len(row)], closes[place, : len(row)] = zip(*row, strict=True)
        ordered = sorted(breaks, key=lambda each: (each.latest, each.earliest))
        rests = tuple(each._replace(latest=each.latest + tolerance) for each in ordered)
        return cls(opens, closes, rests, end + tolerance, clock or WallClock())

    def _after(self, spent: float, taken: int = 0) -> Timetable:
        """The same for a route that departs so much later, with its first breaks behind it."""
        breaks = tuple(
            Break(length, earliest - spent, latest - spent)
            for length, earliest, latest in self._breaks[taken:]
        )
        opens, closes = np.maximum(self.opens - spent, 0.0), self.closes - spent
        return Timetable(opens, closes, breaks, self._end - spent, self._clock.after(spent))

    def _among(self, places: Ints) -> Timetable:
        return replace(self, opens=self.opens[places], closes=self.closes[places])

    @property
    def _has_choices(self) -> bool:
        """Whether a route can be scheduled in more than one way."""
        return bool(self._breaks) or self.opens.shape[1] > 1

    @cached_property
    def _rests(self) -> Rests:
        size = len(self._breaks) + 1
        rests = Rests(np.zeros((size, size)), *np.full((2, size, size), -np.inf))
        for before in range(size):
            length, release, latest = 0.0, -np.inf, np.inf
            rests.latest[before, before] = latest
            for after, rest in enumerate(self._breaks[before:], before + 1):
                if max(release, rest.earliest) > rest.latest:
                    break
                latest = min(latest, rest.latest - length)
                length, release = length + rest.length, max(release, rest.earliest) + rest.length
                for table, value in zip(rests, (length, release, latest), strict=True):
                    table[before, after] = value
        return rests

    def _back_by(self, limit: float) -> Floats:
        """For each number of breaks taken, when the day has to be over."""
        return np.minimum([*(each.latest for each in self._breaks), np.inf], limit)

    def _leave_by(self, taken: Ints | int, home: Floats, limit: float) -> Floats:
        """The latest time at which one can set about the way `home`, and any breaks before it."""
        rests, latest = self._rests, np.full(np.broadcast(taken, home).shape, -np.inf)
        for after, back_by in enumerate(self._back_by(limit)):
            room = back_by - home
            option = np.minimum(rests.latest[taken, after], room - rests.length[taken, after])
            latest = np.maximum(
                latest, np.where(rests.release[taken, after] <= room, option, -np.inf)
            )
        return latest

    def _home_at(self, time: Floats, taken: Ints, home: Floats) -> Floats:
        """When the day is over for who turns home now. It takes only the breaks that it must."""
        over = time + home
        for number, rest in enumerate(self._breaks):
            due = (taken <= number) & (over > rest.latest)
            time = np.where(due, np.maximum(time, rest.earliest) + rest.length, time)
            over = time + home
        return over


def _merged(windows: Sequence[Window], tolerance: float) -> list[Window]:
    """Those that are still ahead, in order, and joined where they overlap."""
    merged: list[Window] = []
    for opens, closes in sorted((max(a, 0.0), b + tolerance) for a, b in windows):
        if merged and opens <= merged[-1][1]:
            merged[-1] = merged[-1][0], max(closes, merged[-1][1])
        elif opens <= closes:
            merged.append((opens, closes))
    return merged
