"""Times as a spreadsheet holds them: in days since midnight, or since the end of 1899."""

from collections.abc import Sequence
from datetime import date, timedelta

from opsw.core._numerals import readings
from opsw.core._times import ClockTime

_DAY_ZERO = date(1899, 12, 30)
_FIRST_DAY, _LAST_DAY = 36_526, 73_050  # The years 2000 to 2099.
_MINUTES_PER_DAY = 1440
_ROUNDING = 0.1
"""The minutes that four decimals can be off by."""


def from_day_count(text: str, *, sure: bool) -> ClockTime | None:
    """The time that a number stands for. Unless `sure`, one such as `0.25` is left alone."""
    count = _value(text)
    is_dated = _FIRST_DAY <= count <= _LAST_DAY
    if not (is_dated or (0 <= count <= 1 and (sure or _has_many_decimals(count)))):
        return None
    minutes = (count % 1 if is_dated else count) * _MINUTES_PER_DAY
    seconds = 60.0 * round(minutes) if _is_on_a_minute(count) else float(round(60 * minutes))
    if not is_dated:
        return ClockTime(seconds)
    return ClockTime(seconds if count % 1 or sure else None, _DAY_ZERO + timedelta(int(count)))


def are_day_counts(texts: Sequence[str]) -> bool:
    """Whether numbers that are known to be times can only be such counts."""
    counts = list(map(_value, texts))
    in_range = all(0 <= count <= 1 or _FIRST_DAY <= count <= _LAST_DAY for count in counts)
    return in_range and any(count % 1 for count in counts)


def look_like_day_counts(texts: Sequence[str]) -> bool:
    """Whether numbers are likelier to be such counts than amounts."""
    counts = list(map(_value, texts))
    telling = any(count > 1 or _has_many_decimals(count) for count in counts)
    return are_day_counts(texts) and telling and all(map(_is_on_a_minute, counts))


def _value(text: str) -> float:
    return min(readings(text).values())  # Such a count has no thousands mark.


def _has_many_decimals(count: float) -> bool:
    return round(count, 2) != count


def _is_on_a_minute(count: float) -> bool:
    minutes = count * _MINUTES_PER_DAY
    return abs(minutes - round(minutes)) <= _ROUNDING
