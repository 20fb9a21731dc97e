"""Hours that can be read, but probably do not say what their writer meant."""

import re
from collections.abc import Iterator

from opsw.core._hours import split_spans
from opsw.core._opening_rule import LOOSE_SPAN, may_lack_pm
from opsw.core._times import clock_readings

_ONE_AM, _SEVEN_AM = 3600, 7 * 3600
_NAMES_ITS_HALF = re.compile(r"(?i)[ap]\.?\s?m?\.?$|^0|noon|midnight")
_RULE_WITHOUT_DAYS = re.compile(r"\d[^;]*;\s*(\d\d?:\d\d\s*-\s*\d\d?:\d\d)\s*(?:;|$)")
_WRITE_PM = "Write the afternoon as 17:00 or 5pm, and the night as 05:00"


def doubts_of_cell(text: str) -> Iterator[str]:
    """What is doubtful in a cell of windows, or in a rule."""
    spans = split_spans(text)
    # In a rule, `1-5` may be days of a month.
    for opens, closes in spans or (each for each in LOOSE_SPAN.findall(text) if ":" in each[1]):
        yield from doubts_of_window(opens.strip(), closes.strip())
    if not spans and (rule := _RULE_WITHOUT_DAYS.search(text)):
        yield (
            f"{rule[1]} follows a semicolon and names no day, so it replaces the hours before it "
            "on every day. Write a comma to add a second window"
        )


def doubts_of_window(opens: str, closes: str) -> Iterator[str]:
    """`9:00-5:00` and `1:00-3:00` end in the night, and are more likely to have lost their pm."""
    first, last = clock_readings(opens), clock_readings(closes)
    if not (first and last) or last[0].day or _NAMES_ITS_HALF.search(closes):
        return
    begin, end = first[0].seconds or 0, last[0].seconds or 0
    if may_lack_pm(begin, end):
        yield f"{first[0]} to {last[0]} is read as running past midnight. {_WRITE_PM}"
    elif _ONE_AM <= begin <= end < _SEVEN_AM and not _NAMES_ITS_HALF.search(opens):
        yield f"{first[0]} to {last[0]} is read as lying in the night. {_WRITE_PM}"
