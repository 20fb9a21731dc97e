"""The weights in a log's cells: numbers, or times that carry their unit."""

import re
from collections.abc import Sequence

import numpy as np

from opsw._io.tables.cells import Cells
from opsw._io.tables.columns import split_header
from opsw._io.tables.finding import Table
from opsw._io.units import SECONDS, factor, split_terms
from opsw.core._arrays import Bools, Floats, Ints

_BLANKS = {"", "-", "–", "—", "na", "n/a", "#n/a", "nan", "nat", "null", "none", "\\n"}
_TWO_PARTS = re.compile(r"(\d{1,6}):([0-5]\d)")
_NUMBER = r"(\d{1,9}(?:\.\d{1,9})?)"
_SPELLED = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        rf"(\d{{1,6}}) days?,? (\d\d?):(\d\d):{_NUMBER}",  # pandas and Python
        rf"P(?=.*\d)(?:(\d{{1,6}})D)?T?(?:{_NUMBER}H)?(?:{_NUMBER}M)?(?:{_NUMBER}S)?",  # ISO 8601
        rf"(?=.*\d\s*[dhs])(?:(\d{{1,6}})d)?\s*(?:{_NUMBER}h)?\s*(?:{_NUMBER}m)?\s*(?:{_NUMBER}s)?",
    )
]
"""Each has a group for days, hours, minutes and seconds."""


def is_blank(text: str) -> bool:
    return text.casefold() in _BLANKS


class Amounts:
    """Reads one column, a block of rows at a time. Each distinct text is read once."""

    def __init__(self, table: Table, column: int, stated: str | None, *, is_duration: bool) -> None:
        self._column, self._cells = column, Cells(table, [column])
        self._is_duration = is_duration
        self._known: dict[str, float] = {}
        header = table.header[column].casefold()
        self.unit = stated or split_header(header)[1]
        """The unit that is `stated`, or else that of the header, or else of the first cell."""
        pattern = "h" if "h:m" in header else "min" if "m:s" in header else None
        self._leading = self.unit or pattern
        """The unit of the first part of `0:12`, where something states it."""
        self._guessed: set[str] = set()
        self._has_bare_numbers = False

    def read(self, texts: Sequence[str], rows: Ints) -> Floats:
        """The amounts, which may be negative, with NaN for a blank cell."""
        known = self._known
        for text, row in zip(texts, rows.tolist(), strict=True):
            if text not in known:
                known[text] = self._amount(text, row)
        return np.fromiter(map(known.__getitem__, texts), np.float64, len(texts))

    def guesses(self, texts: Sequence[str]) -> Bools:
        """Which cells were taken for hours and minutes, with nothing to say so."""
        if not self._guessed:
            return np.zeros(len(texts), dtype=bool)
        return np.array([text in self._guessed for text in texts], dtype=bool)

    @property
    def counts_seconds(self) -> bool:
        """Whether some cell is like `1:02:30`, beside which `12:30` is minutes and seconds."""
        return any(text.count(":") == 2 for text in self._known)

    def _amount(self, text: str, row: int) -> float:
        if is_blank(text):
            return np.nan
        if text.isdecimal():
            self._has_bare_numbers = True
            return self._cells.number(text, row, self._column)
        if text[0] in "-−":
            return -self._amount(text.lstrip("-−").replace("+", "").strip() or "?", row)
        seconds = self._seconds(text)
        if self.unit is None and not self._has_bare_numbers:
            terms = split_terms(text) if seconds is None else [(text, "min")]
            self.unit = ("min" if terms[0][1] in SECONDS else terms[0][1]) if terms else None
            self._has_bare_numbers = not terms
        if seconds is not None and (scale := factor("s", self.unit)):
            return seconds * scale
        return self._cells.measure(text, row, self._column, self.unit)

    def _seconds(self, text: str) -> float | None:
        if clock := _TWO_PARTS.fullmatch(text):
            if self._leading is None:
                self._guessed.add(text)
            return (60 * int(clock[1]) + int(clock[2])) * (
                60 if self._leading in (None, "h") else 1
            )
        if self._is_duration and re.fullmatch(r"\d{1,6}m", text):
            return 60.0 * int(text[:-1])
        for pattern in _SPELLED if len(text) < 60 else ():
            if found := pattern.fullmatch(text):
                parts = zip(found.groups("0"), (86_400, 3600, 60, 1), strict=True)
                return sum(float(part) * size for part, size in parts)
        return None
