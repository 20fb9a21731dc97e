"""Dates and times of day, as programs export them."""

import re
import warnings
from collections.abc import Sequence
from datetime import date

import numpy as np

from opsw.core._arrays import Floats
from opsw.core._dates import EPOCH, days_of

SECONDS_PER_DAY = 86_400

DAY_FIRST, MONTH_FIRST, CLOCK, OFFSET = range(4)
"""The columns of parsed timestamps: the day since 1970 under each reading of `01/02/2025`, the
seconds since midnight, and the seconds ahead of UTC. A part that a timestamp lacks is NaN."""

_Parts = tuple[float, float, float, float]
_NOTHING: _Parts = (np.nan, np.nan, np.nan, np.nan)

_PLAIN_ISO = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d(?::\d\d(?:\.\d+)?)?")
_CLOCK = re.compile(
    r"(?<![\d:.+])(\d\d?):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?\s*(?:([ap])\.?m\.?)?\s*"
    r"(?:z|utc|gmt)?\s*(?:([+-])(\d\d):?(\d\d)?)?$",
    re.IGNORECASE,
)
_SPREADSHEET_EPOCH = date(1899, 12, 30).toordinal()


def looks_like_timestamp(text: str) -> bool:
    return _parts(text) is not _NOTHING


def parse_timestamps(texts: Sequence[str]) -> Floats:
    """One row of parts for each text."""
    parts = _plain_iso(texts)
    if parts is None:
        distinct = {text: _parts(text) for text in set(texts)}
        parts = np.array([distinct[text] for text in texts]).reshape(-1, len(_NOTHING))
    return parts


def merged(*columns: Floats) -> Floats:
    """Timestamps that take each part from the first of `columns` that has it."""
    parts = columns[0].copy()
    for column in columns[1:]:
        undated = np.isnan(parts[:, :CLOCK]).all(axis=1)
        parts[undated, :CLOCK] = column[undated, :CLOCK]
        np.copyto(parts[:, CLOCK:], column[:, CLOCK:], where=np.isnan(parts[:, CLOCK:]))
    return parts


def elapsed(began: Floats, ended: Floats, order: int) -> Floats:
    """Seconds from each timestamp to the next. Without both dates a trip may cross midnight."""
    seconds = ended[:, CLOCK] - began[:, CLOCK] - np.nan_to_num(ended[:, OFFSET] - began[:, OFFSET])
    days = ended[:, order] - began[:, order]
    return np.where(np.isnan(days), seconds % SECONDS_PER_DAY, seconds + SECONDS_PER_DAY * days)


def date_order(began: Floats, ended: Floats | None = None) -> int | None:
    """Whether the day or the month comes first, or None if the dates do not show it.

    A number above 12 shows it, and so does a trip over midnight, which does not last a month.
    """
    days = (began if ended is None else np.vstack([began, ended]))[:, :CLOCK]
    if np.array_equal(days[:, DAY_FIRST], days[:, MONTH_FIRST], equal_nan=True):
        return DAY_FIRST
    faults = np.isnan(days).sum(axis=0)
    if faults[DAY_FIRST] == faults[MONTH_FIRST] and ended is not None:
        faults = np.nansum(np.abs(ended[:, :CLOCK] - began[:, :CLOCK]), axis=0)
    return None if faults[DAY_FIRST] == faults[MONTH_FIRST] else int(faults.argmin())


def _plain_iso(texts: Sequence[str]) -> Floats | None:
    """NumPy reads ISO 8601 twenty times faster, but also takes `12` for a year."""
    if not texts or not _PLAIN_ISO.fullmatch(texts[0]):
        return None
    if any(0 < length < len("2025-05-01 08:00") for length in set(map(len, texts))):
        return None
    try:
        with warnings.catch_warnings(action="error"):  # It warns of a time zone.
            instants = np.array(texts, dtype="datetime64[ms]")
    except (ValueError, OverflowError, Warning):
        return None
    seconds = (instants - np.datetime64(0, "s")) / np.timedelta64(1, "s")
    days = np.floor(seconds / SECONDS_PER_DAY)
    clocks = np.round(seconds - days * SECONDS_PER_DAY, 3)
    return np.column_stack([days, days, clocks, np.full(len(texts), np.nan)])


def _parts(text: str) -> _Parts:
    if len(text) > 60:
        return _NOTHING
    if ":" not in text:
        day_first, month_first = days_of(text)
        if day_first == day_first or month_first == month_first:  # Either is not NaN.
            return day_first, month_first, np.nan, np.nan
        return _from_number(text)
    if not (clock := _CLOCK.search(text)):
        return _NOTHING
    hours, minutes, seconds, half, sign, zone_hours, zone_minutes = clock.groups()
    hour = int(hours) % 12 + 12 * (half in "pP") if half else int(hours)
    time = 3600 * hour + 60 * int(minutes) + float((seconds or "0").replace(",", "."))
    offset = 3600 * int(sign + zone_hours) + 60 * int(sign + (zone_minutes or "0")) if sign else 0
    day_first, month_first = days_of(text[: clock.start()])
    if clock.start() and day_first != day_first and month_first != month_first:
        return _NOTHING
    return day_first, month_first, time, offset


def _from_number(text: str) -> _Parts:
    """Unix time in seconds or milliseconds, or a spreadsheet's days, in about this century."""
    if not re.fullmatch(r"\d{10}([.,]\d+)?|\d{13}|[45]\d{4}([.,]\d+)?", text):
        return _NOTHING
    number = float(text.replace(",", "."))
    if text.isdecimal() and number < 1e5:
        day = number + _SPREADSHEET_EPOCH - EPOCH
        return day, day, np.nan, np.nan
    if number < 1e5:
        seconds = round((number + _SPREADSHEET_EPOCH - EPOCH) * SECONDS_PER_DAY)
        day, clock = divmod(float(seconds), SECONDS_PER_DAY)
    else:
        day, clock = divmod(number / 1000 if number >= 1e12 else number, SECONDS_PER_DAY)
    return day, day, clock, 0.0
