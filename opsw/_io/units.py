"""Times, lengths and speeds with their units."""

import re
from collections.abc import Sequence
from typing import Any

from opsw._io.tables.numbers import plain_number
from opsw.core._errors import InputError

SECONDS = {"ms": 0.001, "s": 1.0, "min": 60.0, "h": 3600.0}
METRES = {"m": 1.0, "km": 1000.0, "ft": 0.3048, "mi": 1609.344, "nmi": 1852.0}
UNITS = [*SECONDS, *METRES]

_SPELLINGS = {
    "ms": "msec millis millisecond milliseconds",
    "s": "sec secs second seconds sekunden secondes segundos secondi seconden",
    "min": "mins minute minutes minuten minutos minuti",
    "h": "hr hrs hour hours std. stunden heures horas uur",
    "m": "metre metres meter meters",
    "km": "kms kilometre kilometres kilometer kilometers",
    "ft": "foot feet",
    "mi": "mile miles",
    "nmi": "",
}
_NAMES = {word: unit for unit, words in _SPELLINGS.items() for word in (unit, *words.split())}
_SPEEDS = {
    **dict.fromkeys(["kmh", "kph", "kmph"], "km/h"),
    **dict.fromkeys(["kn", "kt", "kts", "knot", "knots"], "nmi/h"),
    "mph": "mi/h",
}
_TERM = re.compile(r"([+-]?[\d.,]{1,30}(?:[eE][+-]?\d+)?)\s*([^\W\d_]+)\.?\s*")
_PACE = re.compile(r"(?:(\d{1,3})[:'′]([0-5]\d)\s*(?:min\w*|[\"″])?|(.+?))\s*/\s*([\d.,]*)\s*(\w+)")
_SHORT_TIME = re.compile(r"(\d+)\s*h\s*([0-5]\d|[0-5]?\d(?=\s*m))\s*m?", re.IGNORECASE)
_CLOCK = re.compile(r"(?:0 days )?(\d+):([0-5]\d):([0-5]\d(?:\.\d+)?)")


def unit_named(word: str) -> str | None:
    """The unit that this word spells, if any."""
    return _NAMES.get(word.strip().casefold())


def factor(source: str | None, target: str | None) -> float | None:
    """What turns `source` into `target`, or None if they measure different things."""
    for sizes in (SECONDS, METRES):
        if source in sizes and target in sizes:
            return sizes[source] / sizes[target]
    return 1.0 if source == target else None


def split_terms(text: str) -> Sequence[tuple[str, str | None]]:
    """The numbers and units of `90 min`, `1 h 30 min`, `1h30` or `1:30:00`. Else empty."""
    if clock := _CLOCK.fullmatch(text) or _SHORT_TIME.fullmatch(text):
        return list(zip(clock.groups(), ("h", "min", "s"), strict=False))
    terms = [(number, unit_named(word)) for number, word in _TERM.findall(text)]
    if _TERM.sub("", text) or not all(unit for _, unit in terms):
        return []
    return terms


def mismatch(what: str, given: str, unit: str | None) -> InputError:
    """The error for an amount in the unit `given` where the weights are in `unit`."""
    if unit is None:
        fix = "State their unit in instance.unit, or give a bare number"
        return InputError(f"{what} is in {given}, but the weights have no unit", fix)
    fix = "Set instance.speed to turn distances into minutes"
    if unit not in METRES:
        fix = f"Give a time, or set `instance.unit: {given}` if the weights' source has distances"
    return InputError(f"{what} is in {given}, but the weights are in {unit}", fix)


def parse_budget(value: Any, unit: str | None) -> float:
    """A budget such as `80`, `90 min` or `12 km`, in the `unit` of the weights."""
    try:
        amount = _amount(value, unit)
        if not 0 <= amount < float("inf"):
            raise InputError(f"{value!r} will not do", "Give a finite number of 0 or more")
    except InputError as error:
        error.key = "budget"
        raise
    return amount


def parse_speed(text: str) -> tuple[float, str]:
    """The length covered in a minute, and the unit of that length, from a speed or a pace."""
    words = re.sub(" (per|an) ", "/", text.strip().casefold())
    if (speed := _speed(words) or _pace(words)) is None:
        examples = "45 km/h, 12 m/s or 3 mph, or a pace such as 5:30 min/km"
        raise ValueError(f"give a speed above 0 with its unit, such as {examples}")
    return speed


def parse_metres(text: str | None) -> float | None:
    """A length such as `500 m` or `1.5 km`, in metres."""
    if text is None:
        return None
    if stated_unit(text) not in METRES or not 0 < (metres := _amount(text, "m")) < float("inf"):
        raise ValueError("give a length above 0 with its unit, such as 500 m or 2 km")
    return metres


def stated_unit(amount: object) -> str | None:
    """The unit of an amount such as `12 km`, if it has one."""
    terms = split_terms(amount.strip()) if isinstance(amount, str) else []
    return terms[0][1] if terms else None


def _speed(text: str) -> tuple[float, str] | None:
    if not (match := re.fullmatch(r"([\d.,]+)\s*(\D+)", text)):
        return None
    length, _, time = map(unit_named, _SPEEDS.get(match[2], match[2]).partition("/"))
    amount = plain_number(match[1])
    if not amount or length not in METRES or time not in SECONDS:
        return None
    return amount * SECONDS["min"] / SECONDS[time], length


def _pace(text: str) -> tuple[float, str] | None:
    """As in `6 min/km`, `5:30/km` or `2 min 5 s/100 m`."""
    if not (match := _PACE.fullmatch(text)):
        return None
    terms = [(match[1], "min"), (match[2], "s")] if match[1] else split_terms(match[3])
    minutes = 0.0
    for written, unit in terms:
        number, scale = plain_number(written), factor(unit, "min")
        if number is None or scale is None:
            return None
        minutes += number * scale
    count, length = plain_number(match[4] or "1"), unit_named(match[5])
    if not (count and 0 < minutes < float("inf")) or length not in METRES:
        return None
    return count / minutes, length


def _amount(value: Any, unit: str | None) -> float:
    fix = "Give a number such as 80 or 1500.5, or one with a unit such as 90 min, 1.5 h or 12 km"
    unreadable = InputError(f"{value!r:.60} is not a clear amount", fix)
    if not isinstance(value, str):
        try:
            if not isinstance(value, bool):
                return float(value)
        except (TypeError, ValueError, OverflowError):
            pass
        raise unreadable
    total = 0.0
    for text, given in split_terms(value.strip()) or [(value.strip(), unit)]:
        number, scale = plain_number(text), factor(given, unit)
        if number is None:
            raise unreadable
        if scale is None:
            raise mismatch(repr(value), str(given), unit)
        total += number * scale
    return total
