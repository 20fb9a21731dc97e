"""A square matrix that lacks the places' ids, as NumPy, pandas and R write one."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import chain, islice
from pathlib import Path

from opsw._io.instance_settings import InstanceSettings
from opsw._io.tables.finding import Row, Table, find_table
from opsw._io.tables.numbers import readings
from opsw._io.tables.workbook import Sheets
from opsw._io.text import warn
from opsw._io.units import split_terms

NO_LEG = {"", "-", "–", "—", "na", "n/a", "#n/a", "null", "inf", "infinity", "∞"}
NO_LOOP = NO_LEG | {"x", "nan"}
"""What may stand on a matrix's diagonal."""

Find = Callable[[str], int | None]
"""The position of the place with an id."""


def bare_matrix(
    content: str | Sheets,
    file: Path,
    settings: InstanceSettings,
    ids: list[str],
    find: Find,
    subject: str,
) -> Table | None:
    """The matrix with ids above and beside it, if it lacks some and has a row for each place."""
    size = len(ids)

    def names_places(cells: list[str]) -> bool:
        return len(set(map(find, cells)) - {None}) == size

    def rate(cells: list[str]) -> int:
        cells = cells[_indent(cells) :]
        fits = len(cells) >= size > 1 and not any(cells[size:])
        cells = cells[:size]
        return fits and (names_places(cells) or _counts(cells) or all(map(_is_amount, cells)))

    if not isinstance(content, str) and len(content) > 1:
        content = {name: rows for name, rows in content.items() if subject in name.casefold()}
    table = find_table(content, file, settings, rate, subject) if len(content) else None
    if table is None:
        return None
    indent = _indent(table.header)
    top = table.header[indent : indent + size]
    shapes = [
        (cells[max(0, indent - 1)], any(cells[indent + size :]))
        for _, cells in islice(table.rows(), size + 1)
    ]
    labels, headed = [label for label, _ in shapes], len(shapes) == size
    # R leaves out the corner cell, which makes the rows longer than the header.
    skipped = indent + all(longer for _, longer in shapes)
    labelled = headed and skipped > 0 and any(labels)
    if labelled and (names_places(labels) or not _counts(labels)):
        return None
    if not (names_places(top) or _counts(top) if headed else len(shapes) == size - 1):
        return None
    if headed and not names_places(top) and top[0] == "1" and set(map(find, top)) != {None}:
        return None  # These are more likely the ids of other places than positions.
    order = top if headed and names_places(top) else ids

    def rows() -> Iterator[Row]:
        body = table.rows() if headed else chain([(table.header_row, table.header)], table.rows())
        for place, (row, cells) in zip(order, body, strict=False):
            yield row, [place, *cells[skipped if labelled else indent :]]

    if not all(_is_nothing(cells[at : at + 1]) for at, (_, cells) in enumerate(rows(), 1)):
        return None
    source = "its columns" if order is top else "the places file"
    warn(file, f"the matrix's rows have no ids, so they are taken in the order of {source}.")
    return replace(table, header=["", *order], rows=rows)


def _indent(cells: list[str]) -> int:
    return next((at for at, cell in enumerate(cells) if cell), 0)


def _counts(cells: list[str]) -> bool:
    """Whether these are positions: 0, 1, 2, or 1, 2, 3, or R's V1, V2, V3."""
    numbers = [re.sub("^[VvXx]", "", cell) for cell in cells]
    return any(numbers == [str(first + at) for at in range(len(cells))] for first in (0, 1))


def _is_amount(text: str) -> bool:
    return text.casefold() in NO_LOOP or bool(readings(text) or split_terms(text))


def _is_nothing(diagonal: list[str]) -> bool:
    """Only its diagonal tells a bare matrix from one with ids that lacks a place."""
    return all(text.casefold() in NO_LOOP or 0 in readings(text).values() for text in diagonal)
