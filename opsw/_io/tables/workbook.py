"""The sheets of an xlsx workbook, as rows of text."""

import datetime
import io
import re
import warnings
import zipfile
from pathlib import Path
from typing import Any

from opsw._io.limits import MAX_UNPACKED_BYTES, MEGABYTE
from opsw._io.tables.numbers import Exact
from opsw.core._errors import InputError

Sheets = dict[str, list[tuple[int, list[str]]]]
"""For each sheet's name, the numbers and cells of its rows that are not empty."""

_SAVE_AGAIN = "Save it as .xlsx without a password, or as CSV"
_OLD_OR_LOCKED = b"\xd0\xcf\x11\xe0"


def is_workbook(content: bytes) -> bool:
    """Whether the content is a zip archive or an older Office file."""
    return content.startswith((b"PK\x03\x04", _OLD_OR_LOCKED))


def read_sheets(content: bytes, file: Path) -> Sheets:
    """Every sheet. A formula gives the value that was saved with it."""
    if content.startswith(_OLD_OR_LOCKED):
        raise InputError("this is an old .xls or a locked workbook", _SAVE_AGAIN, file=file)
    from openpyxl import load_workbook

    try:
        _check_unpacked_size(content, file)
        with warnings.catch_warnings(action="ignore"):  # They are about styles and extensions.
            book = load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            return {sheet.title: _rows(sheet, file) for sheet in book.worksheets}
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML readers raise.
        cause = f"this is no xlsx workbook, or it is damaged or cut off ({error!s:.80})"
        raise InputError(cause, _SAVE_AGAIN, file=file) from None


def _check_unpacked_size(content: bytes, file: Path) -> None:
    # zipfile never unpacks more of a member than its stated size.
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise _too_large(file)


def _too_large(file: Path) -> InputError:
    cause = f"unpacked, the workbook is over the limit of {MAX_UNPACKED_BYTES // MEGABYTE} MB"
    return InputError(cause, "Save the sheet as CSV", file=file)


def _rows(sheet: Any, file: Path) -> list[tuple[int, list[str]]]:
    sheet.reset_dimensions()  # Some programs state too few rows, and openpyxl would stop there.
    rows, size = [], 0
    for number, row in enumerate(sheet.iter_rows(), 1):
        size += 8 * (len(row) + 1)  # Empty cells take no room in the file, but do in memory.
        if size > MAX_UNPACKED_BYTES:
            raise _too_large(file)
        if any(cells := [_text(cell) for cell in row]):
            rows.append((number, cells))
    return rows


def _text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, datetime.time):
        return value.isoformat()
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
