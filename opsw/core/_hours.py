"""When a place is open, as it was given: windows, or a rule in OpenStreetMap's syntax."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any

from opsw.core._errors import InputError
from opsw.core._limits import MAX_HOURS_CHARACTERS, MAX_NUMBER
from opsw.core._opening_rule import OpeningRule
from opsw.core._times import (
    HOW_TO_WRITE,
    ClockTime,
    Time,
    as_written,
    clock_readings,
    clock_time,
    is_bare,
)

Span = tuple[Time | None, Time | None]
"""An opening and a closing. None is no limit."""
Hours = tuple[Span, ...] | OpeningRule | None
"""None for a place that is always open, and no span for one that never is."""

NO_LIMIT = {"", "-", "–", "—", "n/a", "na", "none", "null", "any", "anytime", "always", "all day"}
NO_LIMIT |= {"24/7", "24h", "24 h", "24 hours", "open 24 hours", "inf"}
CLOSED = {"closed", "off", "geschlossen", "fermé", "cerrado", "chiuso", "gesloten"}

_UNTIL = re.compile(r"[-–—−~]|\s(?:to|till|until|bis|à|tot)\s", re.IGNORECASE)
_SEPARATORS = (r"[;\n&|]|,\s|\s(?:and|und|et|/)\s", r"[;\n&|,/]|\s(?:and|und|et)\s", "^$")
"""A comma or a slash may also be part of a time, so these are tried in turn."""
_HOW_TO_WRITE = "Write hours as `9:00-12:00, 14:00-18:00`, or in OpenStreetMap's syntax"


def split_spans(text: str) -> list[tuple[str, str]] | None:
    """The openings and closings in a text such as `9:00-12:00, 14:00-18:00`, if it is one."""
    for separator in _SEPARATORS if len(text) <= MAX_HOURS_CHARACTERS else ():
        spans = [_ends(part) for part in re.split(separator, text) if part.strip()]
        if spans and all(spans):
            return list(filter(None, spans))
    return None


def read_hours(text: str, time_of: Callable[[str], Time]) -> Hours:
    """The hours in a text, with each of its times read by `time_of`."""
    if len(text) > MAX_HOURS_CHARACTERS:
        cause = f"the hours have {len(text):,} characters"
        raise InputError(cause, f"Give at most {MAX_HOURS_CHARACTERS:,}")
    if (word := text.strip().casefold()) in NO_LIMIT | CLOSED:
        return () if word in CLOSED else None
    if spans := split_spans(text):
        return tuple(span(time_of(opens), time_of(closes)) for opens, closes in spans)
    if rule := OpeningRule.of(text):
        return rule
    raise InputError(f"{text!r:.80} cannot be read as opening hours", _HOW_TO_WRITE)


def span(opens: Time | None, closes: Time | None) -> Span:
    """A checked window. By the clock, one that closes before it opens runs past midnight."""
    if opens is None or closes is None:
        return opens, closes
    if isinstance(opens, ClockTime) and isinstance(closes, ClockTime):
        if not (opens.day and closes.day):
            return opens, closes
        if opens.offset is None or closes.offset is None:
            opens_at, closes_at = replace(opens, offset=0), replace(closes, offset=0)
        else:
            opens_at, closes_at = opens, closes
        is_reversed = _seconds(closes_at, 86_400) < _seconds(opens_at, 0)
    elif isinstance(opens, ClockTime) or isinstance(closes, ClockTime):
        cause = f"of {shown(opens)} and {shown(closes)}, one is a clock time and one a number"
        raise InputError(cause, "Write both in the same way")
    else:
        is_reversed = closes < opens
    if is_reversed:
        cause = f"the window closes at {shown(closes)}, before it opens at {shown(opens)}"
        raise InputError(cause, "Are the two swapped?")
    return opens, closes


def given_hours(value: Any) -> Hours:
    """One place's hours from Python: None, a text, a pair, or a list of pairs."""
    if isinstance(value, OpeningRule):
        return value
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return None
    if isinstance(value, str):
        return read_hours(value, _given_text)
    parts = _listed(value)
    if len(parts) == 2 and not any(map(_holds_a_span, parts)):
        parts = [parts]
    spans: list[Span] = []
    for part in parts:
        pairs = split_spans(part) if isinstance(part, str) else [_listed(part)]
        if not pairs or len(pairs[0]) != 2:
            raise InputError(f"{part!r:.60} is no window", "Give a pair (open, close)")
        spans += [span(_given_time(a, -math.inf), _given_time(b, math.inf)) for a, b in pairs]
    return None if (None, None) in spans else tuple(spans)


def times_in(hours: Iterable[Hours]) -> Iterator[Time]:
    """Every opening and closing. A rule has none to show, and stands as midnight."""
    for each in hours:
        if isinstance(each, OpeningRule):
            yield ClockTime(0.0)
        elif each:
            yield from (time for both in each for time in both if time is not None)


def shown(time: Time) -> str:
    return str(time) if isinstance(time, ClockTime) else f"{time:.10g}"


def _ends(text: str) -> tuple[str, str] | None:
    for dash in _UNTIL.finditer(text):
        opens, closes = text[: dash.start()].strip(), text[dash.end() :].strip()
        if all(is_bare(each) or clock_readings(each) for each in (opens, closes)):
            return _in_the_same_half(opens, closes), closes
    return None


def _in_the_same_half(opens: str, closes: str) -> str:
    """`1-5pm` begins in the afternoon, and `9-5pm` does not."""
    if re.fullmatch(r"[1-9]\d?([:.]\d\d)?", opens) and re.search(r"(?i)p\.?\s?m?\.?$", closes):
        first, last = clock_readings(f"{opens} pm"), clock_readings(closes)
        if first and last and (first[0].seconds or 0) < (last[0].seconds or 0):
            return f"{opens} pm"
    return opens


def _seconds(time: ClockTime, all_day: float) -> float:
    assert time.day is not None
    seconds = all_day if time.seconds is None else time.seconds
    return 86_400 * time.day.toordinal() + seconds - (time.offset or 0)


def _listed(value: Any) -> list[Any]:
    if not isinstance(value, Iterable) or isinstance(value, Mapping):
        fix = "Give None, a text such as '9:00-17:00', a pair (open, close) or a list of pairs"
        raise InputError(f"{value!r:.60} is no window", fix)
    return list(value)


def _holds_a_span(part: Any) -> bool:
    if isinstance(part, str):
        return not clock_readings(part) and bool(split_spans(part))
    return isinstance(part, Iterable)


def _given_time(value: Any, no_limit: float) -> Time | None:
    value = as_written(value)
    if isinstance(value, str):
        return None if value.strip().casefold() in NO_LIMIT else _given_text(value.strip())
    if value is None or isinstance(value, ClockTime):
        return value
    if not isinstance(value, float):
        raise InputError(f"{value!r:.60} is no time", f"{HOW_TO_WRITE}, or give a number")
    if value == no_limit or math.isnan(value):
        return None
    if abs(value) > MAX_NUMBER:
        raise InputError(f"{value:g} is out of range", f"Give a number up to {MAX_NUMBER:g}")
    return value


def _given_text(text: str) -> ClockTime:
    if is_bare(text):
        cause = f"the text {text!r:.60} could be a clock time or a plain number"
        raise InputError(cause, "Write a time with a colon, or give a number and not a text")
    return clock_time(text)
