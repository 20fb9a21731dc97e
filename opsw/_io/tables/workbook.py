"""The sheets of an xlsx workbook, as rows of text."""

import datetime
import io
import re
import warnings
import zipfile
from bisect import bisect_left, bisect_right
from pathlib import Path
from typing import Any

from opsw._io.limits import MAX_UNPACKED_BYTES, MEGABYTE
from opsw._io.tables.workbook_layout import SheetLayout, references, sheet_layouts
from opsw.core._errors import InputError
from opsw.core._late import LateModule
from opsw.core._numerals import Exact

openpyxl: Any = LateModule("openpyxl")


class Sheet(list[tuple[int, list[str]]]):
    """The numbers and cells of the rows that are not empty."""

    hidden: frozenset[int] = frozenset()
    """The numbers of the rows that are hidden or filtered out."""


Sheets = dict[str, Sheet]


class Uncomputed(str):
    """Stands for a formula that was saved without its value. It is a fault only if it is read."""

    fix = (
        "Open the workbook in a spreadsheet program, recalculate it and save it, or type the value"
    )

    @property
    def cause(self) -> str:
        return f"{self.strip('=()')} has no saved value"


class WholeDay(str):
    """The text of a cell that shows a date and no time of day."""


_SAVE_AGAIN = "Save it as .xlsx without a password, or as CSV"
_OLD_OR_LOCKED = b"\xd0\xcf\x11\xe0"


def is_workbook(content: bytes) -> bool:
    """Whether the content is a zip archive or an older Office file."""
    return content.startswith((b"PK\x03\x04", _OLD_OR_LOCKED))


def read_sheets(content: bytes, file: Path) -> Sheets:
    """Every sheet. A formula gives the value that was saved with it."""
    if content.startswith(_OLD_OR_LOCKED):
        raise InputError("this is an old .xls or a locked workbook", _SAVE_AGAIN, file=file)
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            # zipfile never unpacks more of a member than its stated size.
            if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
                raise _too_large(file)
            layouts = sheet_layouts(archive)
        with warnings.catch_warnings(action="ignore"):  # They are about styles and extensions.
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            return {
                sheet.title: _sheet(sheet, layouts.get(sheet.title, SheetLayout()), file)
                for sheet in book.worksheets
            }
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML readers raise.
        cause = f"this is no xlsx workbook, or it is damaged or cut off ({error!s:.80})"
        raise InputError(cause, _SAVE_AGAIN, file=file) from None


def _too_large(file: Path) -> InputError:
    cause = f"unpacked, the workbook is over the limit of {MAX_UNPACKED_BYTES // MEGABYTE} MB"
    return InputError(cause, "Save the sheet as CSV", file=file)


def _sheet(source: Any, layout: SheetLayout, file: Path) -> Sheet:
    source.reset_dimensions()  # Some programs state too few rows, and openpyxl would stop there.
    sheet, size, uncomputed = Sheet(), 0, dict[int, list[int]]()
    for row, column in layout.uncomputed:
        uncomputed.setdefault(row, []).append(column)
    for number, row in enumerate(source.iter_rows(), 1):
        size += 8 * (len(row) + 1)  # Empty cells take no room in the file, but do in memory.
        if size > MAX_UNPACKED_BYTES:
            raise _too_large(file)
        cells = [_text(cell) for cell in row]
        for column in uncomputed.get(number, ()):
            name = f"{references.get_column_letter(column)}{number}"
            cells[column - 1] = Uncomputed(f"=(the formula in cell {name})")
        if any(cells):
            sheet.append((number, cells))
    _fill_merged(sheet, layout, file)
    sheet.hidden = frozenset(layout.hidden_rows)
    return sheet


def _fill_merged(sheet: Sheet, layout: SheetLayout, file: Path) -> None:
    """A merged cell counts for each of its rows. Only a number, and no title, spans columns."""
    numbers, size = [number for number, _ in sheet], 0
    for left, top, right, bottom in layout.merged:
        rows = sheet[bisect_left(numbers, top) : bisect_right(numbers, bottom)]
        size += 8 * right * len(rows)
        if size > MAX_UNPACKED_BYTES:
            raise _too_large(file)
        if rows and rows[0][0] == top and left <= len(rows[0][1]):
            value = rows[0][1][left - 1]
            last = right if isinstance(value, Exact | Uncomputed) else left
            for _, cells in rows:
                cells += [""] * (last - len(cells))
                cells[left - 1 : last] = [value] * (last - left + 1)


def _text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, datetime.time):
        return value.isoformat()
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        return str(value) if "h" in cell.number_format.casefold() else WholeDay(value)
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value).strip()
    if value % 1:
        return Exact(value)
    # The number 7 in the format 000 is shown, and meant, as 007.
    padding = re.fullmatch("0+", cell.number_format or "")
    return Exact(str(int(value)).zfill(len(padding[0]) if padding else 0))
