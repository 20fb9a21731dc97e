"""The numbers in a table's cells."""

import re
from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property

import numpy as np

from opsw._io.tables.angles import parse_angle
from opsw._io.tables.finding import Table
from opsw._io.tables.workbook import Uncomputed
from opsw._io.text import warn
from opsw._io.units import factor, mismatch, split_terms
from opsw.core._arrays import Floats
from opsw.core._errors import InputError
from opsw.core._limits import MAX_NUMBER
from opsw.core._numerals import Exact, Mark, readings

_POINTED = re.compile(r"\d{1,15}\.\d*")


class Cells:
    """Reads the numbers in some columns of a table, which share one decimal mark."""

    def __init__(self, table: Table, columns: Sequence[int]) -> None:
        self.table, self.columns = table, columns
        self._warned = False

    def number(self, text: str, row: int, column: int, *, signed: bool = False) -> float:
        """A number of 0 or more, or with `signed` any."""
        pointed = _POINTED.fullmatch(text) and self._mark == "."
        if pointed or text.isdecimal() or isinstance(text, Exact):
            value = float(text)
        else:
            value = self._parse(text, row, column)
        least = -MAX_NUMBER if signed else 0
        if not least <= value <= MAX_NUMBER:
            cause = f"{text:.60} is {'negative' if -MAX_NUMBER <= value < 0 else 'too large'}"
            fix = f"Give a number from {least:g} to {MAX_NUMBER:g}"
            raise self.table.error(cause, fix, row, column)
        return value

    def measure(self, text: str, row: int, column: int, unit: str | None) -> float:
        """An amount in `unit`, from a bare number or from one such as `1 h 30 min`."""
        total = 0.0
        for number, given in split_terms(text) or [(text, unit)]:
            scale = factor(given, unit)
            if scale is None:
                error = mismatch(repr(text), str(given), unit)
                raise self.table.error(error.cause, error.fix, row, column)
            total += scale * self.number(number, row, column)
        return total

    def angle(self, text: str, row: int, column: int, *, latitude: bool) -> float:
        """Degrees, from `-33.86`, `33.86 S` or `33°51'36"S`."""
        name, limit, sides = ("latitude", 90, "NS") if latitude else ("longitude", 180, "EW")
        if (angle := parse_angle(text)) and angle.side in ("", *sides):
            value = angle.degrees
        elif angle:
            raise self.table.error(f"{text} is no {name}", "Are the two swapped?", row, column)
        else:
            value = self.number(text, row, column, signed=True)
        if abs(value) > limit:
            fix = f"Give degrees from -{limit} to {limit}. Are latitude and longitude swapped?"
            raise self.table.error(f"{text} is no {name}", fix, row, column)
        return value

    def plain_row(self, cells: list[str]) -> Floats | None:
        """A whole row at once, or None if some cell needs a closer look."""
        joined = ";".join(cells)
        marks = {mark for mark in ".," if mark in joined}
        if not re.fullmatch(r"[0-9.,;]*", joined) or (marks and marks != {self._mark}):
            return None
        with suppress(ValueError):
            values = np.array(joined.replace(",", ".").split(";"), dtype=np.float64)
            if len(values) == len(cells) and values.max() <= MAX_NUMBER:
                return values
        return None

    @property
    def shown_mark(self) -> Mark:
        """What these columns tell of the decimal mark in the table's others."""
        if self._mark is None:
            return "unsettled"
        if self._mark == ",":
            return ","
        return "." if self.table.decimal or self._shows(".") else None

    @cached_property
    def _mark(self) -> str | None:
        """The stated decimal mark, else that of the first number which only one mark explains."""
        if self.table.decimal:
            return self.table.decimal
        for _, cells in self.table.rows():
            for at in self.columns:
                text = cells[at] if at < len(cells) else ""
                if ("." in text or "," in text) and not isinstance(text, Exact):
                    marks = readings(text if text[-1].isdigit() else re.sub(r"\D+$", "", text))
                    if len(marks) == 1:
                        return next(iter(marks))
        # Semicolons are what a spreadsheet writes where the comma is the decimal mark.
        return None if self.table.delimiter == ";" else "."

    def _parse(self, text: str, row: int, column: int) -> float:
        values = readings(text)
        if isinstance(text, Uncomputed):
            raise self.table.error(text.cause, text.fix, row, column)
        if not values:
            cause = f"{text!r:.60} is not a number" if text else "the number is missing"
            raise self.table.error(cause, "Give a number such as 12.5", row, column)
        if len(set(values.values())) == 1:
            return next(iter(values.values()))
        mark, written = self._mark, "," if "," in text else "."
        if mark == written or self.table.decimal:
            return values[str(mark)]
        if mark is None or not self._shows(mark):
            raise self._ambiguous(text, values, row, column)
        if not self._warned:
            self._warned = True
            message = f"{text} is read as {values[mark]:g}, as the decimal mark here is {mark!r}"
            warn(self.table.file, f"row {row}: {message}. Set instance.decimal to confirm that.")
        return values[mark]

    def _shows(self, mark: str) -> bool:
        """Whether any number has this mark, so that it is more than the default."""
        texts = (cells[at] for _, cells in self.table.records() for at in self.columns)
        return self._warned or any(mark in text and not isinstance(text, Exact) for text in texts)

    def _ambiguous(self, text: str, values: dict[str, float], row: int, column: int) -> InputError:
        low, high = sorted(values.values(), key=abs)
        fix = 'Set instance.decimal to "." or ","'
        return self.table.error(f"{text} could be {low:g} or {high:g}", fix, row, column)
