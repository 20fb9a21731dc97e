"""Hours in the syntax of OpenStreetMap's `opening_hours`, which a library evaluates."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property
from typing import Any, NamedTuple

from opsw.core._late import LateModule
from opsw.core._times import clock_readings

opening_hours: Any = LateModule("opening_hours")

_TIME = r"\d\d?(?:[:.h]\d\d)?\s?(?:[ap]m|h)?"
LOOSE_SPAN = re.compile(rf"(?<![\w:.\[])({_TIME})\s*-\s*({_TIME})(?![\w:.\]])", re.IGNORECASE)
_LONG_WEEKDAY = re.compile(
    r"(?i)\b(mo|tu|we|th|fr|sa|su)(?:n|es?|d|dnes|rs?|ur?s?|i|t|tur)(?:day)?\b"
)
_OF_THE_PLACE = re.compile(r"\b(PH|sunrise|sunset|dawn|dusk)\b")
_YEAR = re.compile(r"\d{4}")


class Opening(NamedTuple):
    """By the clock on the wall."""

    opens: datetime
    closes: datetime
    is_sure: bool


@dataclass(frozen=True)
class OpeningRule:
    """A rule such as `Mo-Fr 08:00-12:00,13:30-18:30; PH off`."""

    text: str

    @classmethod
    def of(cls, text: str) -> OpeningRule | None:
        """The rule in a text, if it is one. `Mon-Fri 9am-5pm` is put into the syntax."""
        text = re.sub("[–—−]", "-", " ".join(text.replace("\n", "; ").split()))
        text = text.encode(errors="replace").decode()
        mended = LOOSE_SPAN.sub(_in_full, _LONG_WEEKDAY.sub(lambda day: day[1].title(), text))
        valid = next(filter(opening_hours.validate, (text, mended)), None)
        return None if valid is None else cls(str(opening_hours.OpeningHours(valid)))

    @property
    def needs_position(self) -> bool:
        """Whether it speaks of public holidays or of the sun."""
        return bool(_OF_THE_PLACE.search(self.text))

    @cached_property
    def needs_date(self) -> bool:
        """Whether any two days differ."""
        if self.needs_position or _YEAR.search(self.text):
            return True
        first, day, year = datetime(2024, 1, 1), timedelta(1), timedelta(366)
        these, following = (self.openings(at, at + year) for at in (first, first + day))
        shifted = ((opens + day, closes + day, sure) for opens, closes, sure in these)
        return any(each != next(following, None) for each in shifted) or any(following)

    def openings(
        self, since: datetime, until: datetime, position: tuple[float, float] | None = None
    ) -> Iterator[Opening]:
        """When the place at this latitude and longitude is open, or may be."""
        rule = opening_hours.OpeningHours(self.text, coords=position)
        is_known = not re.search(r"\bSH\b|\d\+", self.text) and bool(
            position or not self.needs_position
        )
        for opens, closes, state, comment in rule.intervals(since, until):
            if state != opening_hours.State.CLOSED:
                is_sure = is_known and state == opening_hours.State.OPEN and not comment
                wall = (each.replace(tzinfo=None) for each in (opens, closes or until))
                yield Opening(next(wall), next(wall), is_sure)


def may_lack_pm(opens: float, closes: float) -> bool:
    """Whether times of day, in seconds, are like `9:00-5:00`: in order on a twelve-hour clock."""
    return closes < opens < 13 * 3600


def _in_full(span: re.Match[str]) -> str:
    """`9-5` and `1-5pm` stay as they are, and so unread, since they leave the half day open."""
    times = [reading.seconds or 0 for text in span.groups() for reading in clock_readings(text)]
    halves = [text.casefold().endswith("m") for text in span.groups()]
    if len(times) != 2 or halves[0] != halves[1] or (may_lack_pm(*times) and not halves[0]):
        return span[0]
    return "-".join(f"{each // 3600:02.0f}:{each % 3600 // 60:02.0f}" for each in times)
