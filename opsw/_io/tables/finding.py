"""Finding the table in delimited text or in a workbook."""

import csv
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from itertools import islice
from pathlib import Path

from opsw._io.instance_settings import InstanceSettings
from opsw._io.tables.workbook import Sheets, is_workbook, read_sheets
from opsw._io.text import decode, listing, read_bytes, warn
from opsw.core._errors import InputError, suggest

Row = tuple[int, list[str]]
"""A row's number in its file, and its cells."""
Rating = Callable[[list[str]], int]
"""How much a row looks like the wanted header. 0 is not at all."""

_DELIMITERS = ",;\t| "
_HEADER_SEARCH_ROWS = 100


@dataclass(frozen=True)
class Table:
    """A header and the rows below it."""

    file: Path
    header: list[str]
    header_row: int
    rows: Callable[[], Iterable[Row]]
    """Goes through the rows that are not empty. A large table is never held cell by cell."""
    decimal: str | None = None
    """The decimal mark, if the user stated it."""
    delimiter: str | None = None
    row_word: str = "row"
    """What messages call a row."""
    cut_short: bool = field(default=False, repr=False)
    """Whether the text stops without ending its last line."""

    @property
    def named_width(self) -> int:
        """The number of columns up to the last that has a name."""
        return max((at + 1 for at, name in enumerate(self.header) if name), default=0)

    def error(self, cause: str, fix: str, row: int, column: int | None = None) -> InputError:
        """An error at this row and column."""
        where = f"{self.row_word} {row}"
        if column is not None:
            where += f", column {self.header[column] or column + 1}"
        return InputError(cause, fix, file=self.file, where=where)

    def records(self, least: int = 0) -> Iterator[Row]:
        """The rows, each as wide as the header. Text rows must have `least` cells of their own."""
        width = len(self.header)
        used, short = self.named_width, None
        for row, cells in self.rows():
            if self.delimiter and any(cells[width:]):
                cause = f"the row has {len(cells)} cells, but the header has {width}"
                fix = f"Put quotes around a value that holds {self.delimiter!r}, or name the column"
                raise self.error(cause, fix, row)
            short = None
            if self.delimiter and len(cells) < used:
                cause = f"the row has {len(cells)} of the header's {used} cells"
                short = self.error(
                    cause, "Complete it, and check that the file is not cut off", row
                )
                if len(cells) < least:
                    raise short
            yield row, cells if len(cells) == width else (cells + [""] * width)[:width]
        if short and self.cut_short:
            raise short


def read_content(file: Path, settings: InstanceSettings) -> str | Sheets:
    """The text of a file, or the sheets of a workbook."""
    content = read_bytes(file)
    if is_workbook(content):
        return read_sheets(content, file)
    return decode(content, file, settings.encoding)


def find_table(
    content: str | Sheets, file: Path, settings: InstanceSettings, rate: Rating, subject: str
) -> Table | None:
    """The table whose header rates best. `subject` is the name of the sheet to prefer."""
    if isinstance(content, str):
        return _text_table(content, file, settings.decimal, rate)
    if subject == "places" and settings.sheet is not None:
        if settings.sheet not in content:
            cause, fix = f"there is no sheet {settings.sheet!r}", suggest(settings.sheet, content)
            raise InputError(cause, fix, file=file, key="instance.sheet")
        content = {settings.sheet: content[settings.sheet]}
    headers = {name: _best_row(rows, rate) for name, rows in content.items()}
    names = [name for name, (rating, _) in headers.items() if rating]
    names = [name for name in names if name.casefold().startswith(subject)] or names
    if len(names) > 1 and subject != "places":
        best = max(headers[name][0] for name in names)
        names = [name for name in names if headers[name][0] == best]
    if len(names) > 1:
        fix = "Choose one with instance.sheet" if subject == "places" else f"Name one {subject!r}"
        raise InputError(f"the sheets {listing(names)} could each be the {subject}", fix, file=file)
    if not names:
        return None
    first, header = headers[names[0]][1]
    rows = [(row, cells) for row, cells in content[names[0]] if row > first]
    if hidden := [str(row) for row, _ in rows if row in content[names[0]].hidden]:
        shown = ", ".join(hidden[:10]) + (f" and {len(hidden) - 10:,} more" * (len(hidden) > 10))
        fix = "Delete them" + (", or name them in instance.exclude," if subject == "places" else "")
        message = f"sheet {names[0]!r} has hidden rows ({shown}), and they are read like any other"
        warn(file, f"{message}. {fix} if they should not count.")
    header = header + [""] * (max((len(cells) for _, cells in rows), default=0) - len(header))
    word = f"sheet {names[0]!r}, row"
    return Table(file, header, first, lambda: rows, settings.decimal, row_word=word)


def _best_row(rows: Iterable[Row], rate: Rating) -> tuple[int, Row]:
    best: tuple[int, Row] = 0, (0, [])
    for row in islice(rows, _HEADER_SEARCH_ROWS):
        if (rating := rate(row[1])) > best[0]:
            best = rating, row
    return best


def _text_table(text: str, file: Path, decimal: str | None, rate: Rating) -> Table | None:
    declared = re.match(r'"?sep=(.)', text, re.IGNORECASE)
    delimiters = declared[1] if declared and declared[1] != '"' else _DELIMITERS
    found = {mark: _best_row(_loose_rows(text, mark), rate) for mark in delimiters}
    delimiter = max(found, key=lambda mark: found[mark][0])
    rating, (first, header) = found[delimiter]
    if not rating:
        return None
    rows = partial(_strict_rows, text, delimiter, first, file)
    return Table(file, header, first, rows, decimal, delimiter, cut_short=text[-1] != "\n")


def _lines(text: str) -> Iterator[str]:
    return (line[0] for line in re.finditer(r".*\n|.+", text))


def _loose_rows(text: str, delimiter: str) -> Iterator[Row]:
    """Rows with the number of their last line, for as long as this delimiter makes sense."""
    reader = csv.reader(_lines(text), delimiter=delimiter, skipinitialspace=True)
    with suppress(csv.Error):
        for cells in reader:
            if any(cells := [cell.strip() for cell in cells]):
                yield reader.line_num, cells


def _strict_rows(text: str, delimiter: str, after: int, file: Path) -> Iterator[Row]:
    # Strict, because otherwise a stray quote would swallow the rows after it.
    padding = re.compile(rf'(?<=")[ \xa0]+(?={re.escape(delimiter)}|$)')
    lines = islice(_lines(text), after, None)
    tidy = (padding.sub("", line) if '"' in line else line for line in lines)
    reader = csv.reader(tidy, delimiter=delimiter, skipinitialspace=True, strict=True)
    row = after + 1
    try:
        for cells in reader:
            if any(cells := list(map(str.strip, cells))):
                yield row, cells
            row = after + reader.line_num + 1
    except csv.Error as error:
        cause = f"the quotes do not pair up, or a cell is too long ({error})"
        fix = 'Close each quote, write "" for a quote in a value, and check for a cut-off file'
        raise InputError(cause, fix, file=file, where=f"row {row}") from None
