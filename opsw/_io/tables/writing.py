"""CSV whose text stays text when a spreadsheet opens it."""

import csv
import io
import re
from collections.abc import Iterable

# A spreadsheet set to semicolons or tabs begins a new cell after each, whatever the quotes say.
_FORMULA = re.compile(r"(?:^|(?<=[;\t\r\n]))(?=[\s\"]*[=+\-@＝＋－＠])")
_NEGATIVE_NUMBER = re.compile(r"-\d+(\.\d+)?")


def csv_text(rows: Iterable[Iterable[object]]) -> str:
    """A whole CSV file. None is an empty cell.

    Text beyond ASCII brings a byte-order mark, without which Excel does not read UTF-8.
    """
    text = "".join(map(csv_line, rows))
    return text if text.isascii() else "\ufeff" + text


def csv_line(cells: Iterable[object]) -> str:
    """One row, with its line end. Text that would run as a formula gets an apostrophe before it."""
    line = io.StringIO()
    csv.writer(line).writerow(_inert(cell) if isinstance(cell, str) else cell for cell in cells)
    return line.getvalue()


def _inert(text: str) -> str:
    return text if _NEGATIVE_NUMBER.fullmatch(text) else _FORMULA.sub("'", text)
