"""Where in its time a mission stands: from `spent` or `now`, and the breaks taken."""

import re
from numbers import Integral
from typing import Any, NamedTuple

from opsw._api.timing.axis import ClockAxis
from opsw._api.timing.keys import read_time
from opsw._api.timing.mission import Timing
from opsw._io.units import parse_budget
from opsw.core import Problem
from opsw.core._errors import InputError
from opsw.core._limits import MAX_DAYS
from opsw.core._times import HOW_TO_WRITE, ClockTime, as_written, clock_readings
from opsw.core._timetable import Break


class Present(NamedTuple):
    spent: float
    breaks_taken: int
    notes: list[str]
    """What was assumed."""
    fault: str | None
    """Why the mission's times can no longer be kept, if so."""


def present_of(
    whole: Problem, timing: Timing | None, spent: Any, now: Any, breaks_taken: Any
) -> Present:
    if (spent is None) == (now is None):
        cause = "both are given" if now is not None else "the time so far is missing"
        fix = "Give either `spent`, the budget used so far, or `now`, the time of day"
        raise InputError(cause, fix, key="spent" if now is None else "spent and now")
    notes: list[str] = []
    used = _amount(spent, whole, timing, notes) if now is None else _since_departure(now, timing)
    breaks = whole.timetable._breaks if whole.timetable else ()
    _check_count(breaks_taken, len(breaks))
    if timing is None:
        return Present(used, 0, notes, None)
    if used > 2 * MAX_DAYS * timing.axis.day:
        cause = f"this is over {2 * MAX_DAYS} days after the departure"
        raise InputError(cause, "Check it", key="spent" if now is None else "now")
    overdue = sum(each.latest < used for each in breaks)
    taken, fault = overdue if breaks_taken is None else int(breaks_taken), None
    if breaks_taken is None:
        notes += _assumed_of_breaks(breaks, used, timing)
    if used > whole.limit and whole.limit < whole.budget:
        fault = f"The end closed at {timing.axis.written(whole.limit)}."
    elif taken < overdue:
        fault = (
            f"The {_name(breaks[taken], timing)} is overdue. To go on, take it, "
            f"and plan again with {taken + 1} taken."
        )
    return Present(used, taken, notes, fault)


def _amount(spent: Any, whole: Problem, timing: Timing | None, notes: list[str]) -> float:
    unit, text = whole.instance.unit, spent.strip() if isinstance(spent, str) else ""
    as_time = clock_readings(text) if re.fullmatch(r"[1-9]\d?(:\d\d)+|0[1-9](:\d\d)+", text) else []
    if as_time and timing and isinstance(timing.axis, ClockAxis):
        passed = timing.axis.spent(as_time[0]) % timing.axis.day
        if passed <= 1.5 * whole.budget or text.count(":") == 1:
            hours, minutes = map(int, text.split(":")[:2])
            fix = f"Give a time of day as `now` (--now), and an amount as `{hours} h {minutes} min`"
            raise InputError(f"{text} could be a time of day or an amount", fix, key="spent")
    try:
        amount = parse_budget(spent, unit)
    except InputError as error:
        raise InputError(error.cause, error.fix, key="spent") from None
    if as_time:
        notes.append(
            f"{text} is taken as {amount:.10g} {unit} spent, and not as a time of day. "
            "That is `now` (--now), and needs `depart`."
        )
    return amount


def _since_departure(now: Any, timing: Timing | None) -> float:
    if timing is None:
        cause = "the mission has no departure to count from"
        raise InputError(cause, 'Give one, as in `depart: "08:30"`, or use `spent`', key="now")
    if not isinstance(now := as_written(now), str | float):
        raise InputError(f"{now!r:.60} is no time", HOW_TO_WRITE, key="now")
    axis, time = timing.axis, read_time(now, timing.keys.by_the_clock, "now")
    if isinstance(axis, ClockAxis):
        assert isinstance(time, ClockTime)
        spent = _by_the_clock(time, axis, timing.budget)
    else:
        spent = axis.once((time, None))[0]
    if spent < 0:
        cause = f"{now} is before the departure at {axis.written(0)}"
        raise InputError(cause, "Check it, or set `depart` to when you left", key="now")
    return spent


def _by_the_clock(now: ClockTime, axis: ClockAxis, budget: float) -> float:
    if now.seconds is None:
        raise InputError(f"{now} has no time of day", HOW_TO_WRITE, key="now")
    if now.offset is not None and axis.departure.tzinfo is None:
        cause = f"{now} states its offset from UTC, and the mission has no time zone"
        raise InputError(cause, "Leave it out, or give `timezone` and a dated `depart`", key="now")
    if now.day and not axis.clock.dated:
        now = ClockTime(now.seconds)  # Such a mission takes place on any day.
    if now.day:
        return axis.spent(now)
    days = [axis.spent(now, days) for days in range(3)]
    within = [each for each in days if 0 <= each <= budget]
    if len(within) > 1:
        cause = f"{now} comes more than once within the budget"
        raise InputError(cause, "Give it and `depart` with their dates, or use `spent`", key="now")
    return within[0] if within else axis.once((now, None))[0]


def _check_count(taken: Any, breaks: int) -> None:
    is_count = isinstance(taken, Integral) and not isinstance(taken, bool)
    if taken is not None and not (is_count and 0 <= taken <= breaks):
        cause = (
            f"{taken!r:.60} will not do, as the mission plans {breaks} break{'s' * (breaks != 1)}"
        )
        raise InputError(cause, f"Give a whole number from 0 to {breaks}", key="breaks_taken")


def _assumed_of_breaks(breaks: tuple[Break, ...], spent: float, timing: Timing) -> list[str]:
    states = [
        f"The {_name(each, timing)} counts as {'taken' if each.latest < spent else 'still due'}."
        for each in breaks
        if each.earliest < spent
    ]
    way = "If that is wrong, give the number of breaks taken as `breaks_taken` (--breaks-taken)."
    return [" ".join([*states, way])] if states else []


def _name(rest: Break, timing: Timing) -> str:
    first, last = map(timing.axis.written, (rest.earliest, rest.latest + rest.length))
    return f"break between {first} and {last}"
