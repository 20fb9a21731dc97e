"""Times of day, as people and spreadsheets write them."""

from __future__ import annotations

import math
import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from numbers import Real
from typing import Any

import numpy as np

from opsw.core._dates import EPOCH, days_of
from opsw.core._errors import InputError
from opsw.core._limits import YEARS
from opsw.core._numerals import readings

HOW_TO_WRITE = "Write a time as 9:30, 17:00 or 2027-03-02 09:30"

_LONGEST = 60
_WORDS = {"noon": "12:00", "midday": "12:00", "midnight": "0:00"}
_CLOCK = re.compile(
    r"(?:(?P<day>.*\d.*?)(?:t|,?\s+(?:at\s+)?))??"
    r"(?P<hour>\d\d?)(?:(?::|\s?h\s?|[.,u]?)(?P<minute>[0-5]\d)(?:[:.](?P<second>[0-5]\d(?:\.\d+)?))?"
    r"|[.,]0)?\s*(?:(?P<half>[ap])\.?\s?(?:m\.?)?|h|hrs|uhr|uur|o.clock)?"
    r"\s*(?P<zone>z|utc|[+-](?:0\d|1[0-4]):?[0-5]\d)?"
)
_DATE = re.compile(r"([a-z]+\W+)?\d+([./-]) ?\d+\2 ?\d+|\d{8}|[^:]*[a-z]{3}[^:]*")
_UNDATED = (date(1899, 12, 30), date(1899, 12, 31), date(1900, 1, 1))
"""The days that spreadsheets and pandas give to a time which has none."""


@dataclass(frozen=True)
class ClockTime:
    """A time of day, a day, or both."""

    seconds: float | None
    """Since midnight by the clock on the wall. `26:00` is two in the next night."""
    day: date | None = None
    offset: int | None = None
    """The seconds ahead of UTC, where they were written."""

    def __str__(self) -> str:
        if self.seconds is None:
            return str(self.day)
        text = _digits(self.seconds)
        if self.offset is not None:
            text += "+-"[self.offset < 0] + _digits(abs(self.offset))
        return f"{self.day} {text}" if self.day else text


Time = float | ClockTime
"""A number is on the axis of `depart`, in the unit of the weights."""


def is_bare(text: str) -> bool:
    """Whether the text is only a number, which `9.30` and `0900` also are."""
    return bool(readings(text))


def clock_readings(text: str) -> list[ClockTime]:
    """What a text may mean on a clock: nothing, one time, or two for a date like `03/02/2027`."""
    text = " ".join(text.casefold().split()).removeprefix("0 days ")
    text = _WORDS.get(text.removeprefix("12 "), text)
    if len(text) > _LONGEST:
        return []
    if not is_bare(text) and ":" not in text and (days := _days(text)):
        return [ClockTime(None, day) for day in days if day]
    if not (match := _CLOCK.fullmatch(text)):
        return []
    hour, half, zone = int(match["hour"]), match["half"], match["zone"]
    if hour > (12 if half else 47 if ":" in text else 24) or (zone and not match["day"]):
        return []
    hour = hour % 12 + 12 * (half == "p") if half else hour
    seconds = 3600 * hour + 60 * int(match["minute"] or 0) + round(float(match["second"] or 0), 3)
    days = _days(match["day"]) if match["day"] else [None]
    return [ClockTime(seconds, day, _offset(zone) if day else None) for day in days]


def clock_time(text: str, *, day_first: bool | None = None) -> ClockTime:
    """The time that a text stands for. `day_first` says how to take `03/02/2027`."""
    meanings = clock_readings(text)
    if not meanings:
        raise InputError(f"{text!r:.60} is no time of day", HOW_TO_WRITE)
    if len(meanings) > 1 and day_first is None:
        cause = f"{text!r} could be {meanings[0]} or {meanings[1]}"
        raise InputError(cause, "Write the date with its year first")
    return meanings[0 if day_first else -1]


def as_written(value: Any) -> Any:
    """Python's times and dates as text, and its numbers as `float`. All else stays as it is."""
    if isinstance(value, np.datetime64):
        value = value.astype("datetime64[ms]").item()
    if isinstance(value, datetime):
        return value.isoformat(" ") if value == value else None
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, timedelta) and value >= timedelta(0):
        return _digits(value.total_seconds(), with_seconds=True)
    if isinstance(value, Real) and not isinstance(value, bool | np.timedelta64):
        with suppress(OverflowError):
            return float(value)
    return value


def _days(text: str) -> list[date | None]:
    if not _DATE.fullmatch(text):  # Three numbers may as well be hours, as in `9.30-12`.
        return []
    numbers = dict.fromkeys(number for number in days_of(text) if not math.isnan(number))
    days = [date.fromordinal(int(number) + EPOCH) for number in numbers]
    return [
        None if day in _UNDATED else day for day in days if day in _UNDATED or day.year in YEARS
    ]


def _offset(zone: str | None) -> int | None:
    if zone is None or zone.isalpha():
        return None if zone is None else 0
    return int(f"{zone[0]}1") * (3600 * int(zone[1:3]) + 60 * int(zone[-2:]))


def _digits(seconds: float, *, with_seconds: bool = False) -> str:
    minutes, rest = divmod(round(seconds, 3), 60)
    text = f"{minutes // 60:02.0f}:{minutes % 60:02.0f}"
    return f"{text}:{rest:06.3f}".removesuffix(".000") if rest or with_seconds else text
