"""The times in a config's keys, read on the same axis as the places' hours."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from opsw._io.tables.numbers import plain_number
from opsw._io.units import SECONDS
from opsw.core._errors import InputError
from opsw.core._hours import Span, shown, span, times_in
from opsw.core._instance import Instance
from opsw.core._limits import MAX_BREAKS, MAX_NUMBER
from opsw.core._settings import BreakSettings, Settings
from opsw.core._times import ClockTime, Time, clock_readings, clock_time, is_bare
from opsw.core._validation import validate


class GivenBreak(NamedTuple):
    length: float | str
    between: Span
    key: str


class Keys(NamedTuple):
    """`depart` and `breaks`. Their times are all numbers, or all by the clock."""

    by_the_clock: bool
    depart: Time | None
    breaks: list[GivenBreak]


def read_keys(instance: Instance, settings: Settings) -> Keys:
    breaks = _breaks(settings.breaks)
    written = [] if settings.depart is None else [settings.depart]
    written += [time for each in breaks.values() for time in each.between]
    by_the_clock = _is_by_the_clock(instance, written)
    given = []
    for key, each in breaks.items():
        opens, closes = (read_time(time, by_the_clock, f"{key}.between") for time in each.between)
        try:
            given.append(GivenBreak(each.length, span(opens, closes), key))
        except InputError as error:
            raise InputError(error.cause, error.fix, key=f"{key}.between") from None
    depart = None if settings.depart is None else read_time(settings.depart, by_the_clock, "depart")
    return Keys(by_the_clock, depart, given)


def read_time(value: float | str, by_the_clock: bool, key: str) -> Time:
    """The time under a key, on a mission's axis."""
    try:
        return _clock_time(value) if by_the_clock else _number(value)
    except InputError as error:
        raise InputError(error.cause, error.fix, key=key) from None


def _breaks(given: Any) -> dict[str, BreakSettings]:
    listed = [given] if isinstance(given, Mapping) else [] if given is None else given
    if not isinstance(listed, list | tuple):
        fix = 'Give a list, such as [{length: 30 min, between: ["12:00", "14:00"]}]'
        raise InputError(f"{given!r:.60} will not do", fix, key="breaks")
    if len(listed) > MAX_BREAKS:
        cause = f"there are {len(listed)} breaks"
        raise InputError(cause, f"Give at most {MAX_BREAKS}", key="breaks")
    keyed = {f"breaks.{at}": each for at, each in enumerate(listed)}
    return {key: validate(BreakSettings, each, key) for key, each in keyed.items()}


def _is_by_the_clock(instance: Instance, written: list[float | str]) -> bool:
    """The places' hours decide, and else the keys."""
    if (first := next(times_in(instance._hours or ()), None)) is not None:
        return isinstance(first, ClockTime)
    texts = [each for each in written if isinstance(each, str)]
    if any(not is_bare(text) or re.match(r"0\d", text) for text in texts):
        return True
    # What is left is like 8.30.
    return instance.unit in SECONDS and any(_is_pointed_time(text) for text in texts)


def _is_pointed_time(text: str) -> bool:
    return not text.isdecimal() and bool(clock_readings(text))


def _clock_time(value: float | str) -> ClockTime:
    if isinstance(value, str):
        return clock_time(value)
    cause = f"{shown(value)} is a plain number, and the mission's other times are by the clock"
    raise InputError(cause, 'Write it as a time, such as "08:30"')


def _number(value: float | str) -> float:
    number = plain_number(value) if isinstance(value, str) else value
    if number is None and clock_readings(str(value)):
        cause = f"{value!r} is a clock time, and the mission's other times are plain numbers"
        fix = "Give a number. If a table's hours are clock times, set `instance.times: clock`"
        raise InputError(cause, fix)
    if number is None or not abs(number) <= MAX_NUMBER:
        raise InputError(f"{value!r:.60} is no time", f"Give a number up to {MAX_NUMBER:g}")
    return number
