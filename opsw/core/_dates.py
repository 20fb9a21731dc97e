"""Dates, as people and programs write them."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import date, datetime
from functools import lru_cache

import numpy as np

_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*", re.IGNORECASE)
_CLEAR_DATES = (
    "%Y %m %d",
    *(
        form.replace("M", month).replace("Y", year)
        for form in ("%d M Y", "M %d Y")
        for month in ("%b", "%B")
        for year in ("%Y", "%y")
    ),
)
EPOCH = date(1970, 1, 1).toordinal()


@lru_cache(maxsize=4096)
def days_of(text: str) -> tuple[float, float]:
    """The day since 1970 with the day first, and with the month first. It is NaN where none.

    With dots, as in `01.02.2025`, the day always comes first.
    """
    words = " ".join(re.findall(r"\d+|[^\W\d_]{2,}", _WEEKDAY.sub("", text)))
    if re.fullmatch(r"\d\d? \d\d? \d\d(\d\d)?", words):
        day_first = _day(words, ("%d %m %Y", "%d %m %y"))
        return day_first, day_first if "." in text else _day(words, ("%m %d %Y", "%m %d %y"))
    day = _day(words, ("%Y%m%d",) if re.fullmatch(r"(19|20)\d{6}", words) else _CLEAR_DATES)
    return day, day


def _day(words: str, forms: Sequence[str]) -> float:
    for form in forms if words.count(" ") == 2 or len(forms) == 1 else ():
        with suppress(ValueError):
            return datetime.strptime(words, form).toordinal() - EPOCH
    return np.nan
