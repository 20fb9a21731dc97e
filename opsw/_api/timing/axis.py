"""The two axes on which times are given, and how each turns them into weight spent."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
from functools import cached_property

from opsw.core._hours import Hours, Span
from opsw.core._opening_rule import Opening, OpeningRule
from opsw.core._times import ClockTime, Time
from opsw.core._timetable import ALWAYS, Window
from opsw.core._wall_clock import WallClock

Position = tuple[float, float] | None
"""Latitude and longitude."""

ANY_DAY = date(2001, 1, 1)
"""The day of a departure that has none."""
_DAY = timedelta(1)


@dataclass(frozen=True)
class NumberAxis:
    """Times are numbers in the unit of the weights."""

    departure: float

    day = math.inf
    """Nothing repeats here."""

    @property
    def clock(self) -> WallClock:
        return WallClock(self.departure)

    def written(self, spent: float) -> str:
        return f"{self.departure + spent:.10g}"

    def once(self, span: Span) -> Window:
        """The window that a span stands for."""
        opens, closes = span
        assert not isinstance(opens, ClockTime) and not isinstance(closes, ClockTime)
        return (
            -math.inf if opens is None else opens - self.departure,
            math.inf if closes is None else closes - self.departure,
        )

    def windows(self, hours: Hours, horizon: float, position: Position = None) -> list[Window]:
        assert not isinstance(hours, OpeningRule)
        return list(ALWAYS) if hours is None else _joined(map(self.once, hours))


@dataclass(frozen=True)
class ClockAxis:
    """Times are those of the clock on the wall, which may be put forward or back on the way."""

    clock: WallClock

    @cached_property
    def departure(self) -> datetime:
        assert isinstance(self.clock.departure, datetime)
        return self.clock.departure

    @property
    def day(self) -> float:
        """The weight of 24 hours."""
        return _DAY.total_seconds() / self.clock.unit_seconds

    def written(self, spent: float) -> str:
        """As it stands in a sentence, with its day unless that is the departure's."""
        moment = self._at(spent)
        text = str(replace(as_clock_time(moment), day=None, offset=None))
        if not (days := (moment.date() - self.departure.date()).days):
            return text
        if self.clock.dated:
            return f"{moment.date()} {text}"
        return f"{text} on the next day" if days == 1 else f"{text} on day {days + 1}"

    def spent(self, when: ClockTime, days: int = 0, *, closing: bool = False) -> float:
        """The weight until a time, so many days later. Without a date it is on the first day."""
        seconds = _DAY.total_seconds() * closing if when.seconds is None else when.seconds
        midnight = datetime.combine(when.day or self.departure.date(), time())
        wall = midnight + timedelta(days, seconds)
        if when.offset is not None:
            return self._since(wall.replace(tzinfo=timezone(timedelta(seconds=when.offset))))
        return self._until(wall, closing=closing)

    def once(self, span: Span) -> Window:
        """The one window that a span stands for: the present one, or else the nearest."""
        for days in (-1, 0) if _is_daily(span) else (0,):
            if (window := self._window(span, days))[1] > 0:
                break
        is_dated = any(isinstance(each, ClockTime) and each.day for each in span)
        last = window[1] if span[1] is not None else window[0]
        return self._window(span, 1) if not is_dated and last < -self.day / 2 else window

    def windows(self, hours: Hours, horizon: float, position: Position = None) -> list[Window]:
        """Those of all days up to the horizon's. One that lasts beyond those has no closing."""
        if hours is None:
            return list(ALWAYS)
        if isinstance(hours, OpeningRule):
            found = [self._of(each) for each in self.openings(hours, horizon, position)]
        else:
            found = [window for span in hours for window in self._repeated(span, horizon)]
            if not any(map(_is_daily, hours)):
                return _joined(found)
        midnight = ClockTime(0.0)
        after, beyond = (self.spent(midnight, self._days(horizon) + more) for more in (1, 2))
        return [
            (opens, math.inf if closes >= beyond else closes)
            for opens, closes in _joined(found)
            if opens < after
        ]

    def openings(self, rule: OpeningRule, horizon: float, position: Position) -> Iterator[Opening]:
        midnight = datetime.combine(self.departure.date(), time())
        return rule.openings(midnight - _DAY, midnight + (self._days(horizon) + 2) * _DAY, position)

    def is_unsure(self, rule: OpeningRule, horizon: float, position: Position) -> bool:
        """Whether the rule leaves in doubt if the place is open at some time within the horizon."""
        doubts = (each for each in self.openings(rule, horizon, position) if not each.is_sure)
        return any(opens <= horizon and closes > 0 for opens, closes in map(self._of, doubts))

    def is_postponed(self, span: Span) -> bool:
        """Whether a lone opening or closing is taken to be on the next day."""
        return None in span and self.once(span) != self._window(span, 0)

    def _repeated(self, span: Span, horizon: float) -> Iterator[Window]:
        if not _is_daily(span):
            return iter([self.once(span)])
        return (self._window(span, days) for days in range(-1, self._days(horizon) + 2))

    def _window(self, span: Span, days: int) -> Window:
        opens, closes = map(_on_the_clock, span)
        if opens is None or closes is None:
            if closes == ClockTime(0.0):
                days += 1
            return (
                -math.inf if opens is None else self.spent(opens, days),
                math.inf if closes is None else self.spent(closes, days, closing=True),
            )
        first, last = opens.seconds or 0.0, closes.seconds
        wraps = last is not None and (last < first or not last)
        early = int(wraps and bool(closes.day) and not opens.day)
        late = int(wraps and not closes.day)
        opens = replace(opens, day=opens.day or closes.day)
        closes = replace(closes, day=closes.day or opens.day)
        return self.spent(opens, days - early), self.spent(closes, days + late, closing=True)

    def _of(self, opening: Opening) -> Window:
        return self._until(opening.opens), self._until(opening.closes, closing=True)

    def _until(self, wall: datetime, *, closing: bool = False) -> float:
        """Where the clocks show a time twice or never, the place is open the shorter while."""
        readings = [self._since(each) for each in moments(wall, self.departure.tzinfo)]
        return min(readings) if closing else max(readings)

    def _since(self, moment: datetime) -> float:
        departure = self.departure.astimezone(UTC) if moment.tzinfo else self.departure
        return (moment - departure).total_seconds() / self.clock.unit_seconds

    def _at(self, spent: float) -> datetime:
        moment = self.clock.at(spent)
        assert isinstance(moment, datetime)
        return (moment + timedelta(microseconds=500_000)).replace(microsecond=0)

    def _days(self, horizon: float) -> int:
        return (self._at(horizon).date() - self.departure.date()).days


Axis = NumberAxis | ClockAxis


def moments(wall: datetime, zone: tzinfo | None) -> list[datetime]:
    """What a time on the wall may stand for. There are two readings where the clocks change."""
    first, second = (wall.replace(tzinfo=zone, fold=fold) for fold in (0, 1))
    return [first] if first.utcoffset() == second.utcoffset() else [first, second]


def as_clock_time(moment: datetime) -> ClockTime:
    wall, offset = moment.replace(tzinfo=None), moment.utcoffset()
    seconds = (wall - datetime.combine(wall.date(), time())).total_seconds()
    return ClockTime(seconds, wall.date(), None if offset is None else int(offset.total_seconds()))


def _on_the_clock(when: Time | None) -> ClockTime | None:
    assert when is None or isinstance(when, ClockTime)
    return when


def _is_daily(span: Span) -> bool:
    return all(isinstance(each, ClockTime) and not each.day for each in span)


def _joined(windows: Iterable[Window]) -> list[Window]:
    """In order, and as one where they touch, so that a visit may last from one into the next."""
    joined: list[Window] = []
    for opens, closes in sorted(windows):
        if joined and opens <= joined[-1][1]:
            joined[-1] = joined[-1][0], max(closes, joined[-1][1])
        elif opens <= closes:
            joined.append((opens, closes))
    return joined
