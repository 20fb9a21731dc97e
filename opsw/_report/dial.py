"""The times of a mission with a timetable, as people and as programs read them."""

import math
from dataclasses import dataclass
from datetime import datetime, timedelta

from opsw._report.text import decimals_for, number, rounded
from opsw.core import Problem
from opsw.core._wall_clock import WallClock

_DUST = timedelta(milliseconds=1)
_SHORT_MISSION = 1800  # Seconds. Below this, whole minutes say too little.
_STORED_DIGITS = 8


@dataclass(frozen=True)
class Dial:
    """Turns weight spent into a time. It rounds down, as a clock does, so deadlines stay safe."""

    clock: WallClock
    budget: float
    """Of the whole mission. It sets how fine the times are."""

    @classmethod
    def of(cls, problem: Problem) -> "Dial":
        assert problem.timetable is not None
        return cls(problem.timetable._clock, (problem._origin or problem).budget)

    @property
    def departure(self) -> datetime | None:
        """None where times are numbers."""
        departure = self.clock.departure
        return departure if isinstance(departure, datetime) else None

    def moment(self, spent: float) -> datetime:
        """To the second. Only a dial with a `departure` has one."""
        moment = self.clock.at(spent + _DUST.total_seconds() / self.clock.unit_seconds)
        assert isinstance(moment, datetime)
        return moment.replace(microsecond=0)

    def shown(self, spent: float, digits: int = 4) -> str:
        """`09:05`, `00:40+1` on the next day, and `02:30 CET` once the clocks have changed."""
        if (departure := self.departure) is None:
            decimals = decimals_for(self.budget, digits)
            return f"{self._number(spent, decimals):z.{decimals}f}"
        moment = self.moment(spent)
        text = f"{moment:%H:%M:%S}" if self._has_seconds else f"{moment:%H:%M}"
        if days := (moment.date() - departure.date()).days:
            text += f"{days:+}"
        return text if moment.utcoffset() == departure.utcoffset() else f"{text} {moment.tzname()}"

    def given(self, spent: float) -> str:
        """A time that the user stated, such as a closing, with no zeros added to a number."""
        return self.shown(spent) if self.departure else number(self._number(spent, None), 6)

    def window(self, opens: float | None, closes: float | None) -> str:
        if opens is None:
            return "" if closes is None else f"until {self.given(closes)}"
        if closes is None:
            return f"from {self.given(opens)}"
        between = " to " if self.given(opens).startswith("-") else "-"
        return f"{self.given(opens)}{between}{self.given(closes)}"

    def wait(self, arrival: float, begin: float, digits: int = 4) -> str:
        """The difference of the two as they are shown, or nothing if there is none."""
        if self.departure is None:
            decimals = decimals_for(self.budget, digits)
            wait = self._number(begin, decimals) - self._number(arrival, decimals)
            return f"{wait:.{decimals}f}" if wait else ""
        step, unit = (1, "s") if self._has_seconds else (60, "min")
        first, last = (
            (self.departure.second + spent * self.clock.unit_seconds + _DUST.total_seconds())
            // step
            for spent in (arrival, begin)
        )
        return f"{last - first:.0f} {unit}" if last > first else ""

    def stored(self, spent: float) -> float | str:
        """A number, ISO 8601 if there is a date, or else hours that count on past midnight."""
        if (departure := self.departure) is None:
            return self._number(spent, None)
        moment = self.moment(spent)
        if self.clock.dated:
            return moment.isoformat()
        days = (moment.date() - departure.date()).days
        return f"{24 * days + moment.hour:02}:{moment:%M:%S}"

    def amount(self, weight: float) -> float:
        """A weight without the dust of summing."""
        return round(weight, decimals_for(self.budget, _STORED_DIGITS))

    @property
    def _has_seconds(self) -> bool:
        return self.budget * self.clock.unit_seconds < _SHORT_MISSION

    def _number(self, spent: float, decimals: int | None) -> float:
        time = self.clock.at(spent)
        assert not isinstance(time, datetime)
        return self.amount(time) if decimals is None else rounded(time, decimals, math.floor)
