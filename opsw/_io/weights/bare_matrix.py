"""A square matrix that lacks the places' ids, as NumPy, pandas and R write one."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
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
    is_list: Callable[[list[str]], bool],
    subject: str,
) -> Table | None:
    """The matrix with ids above and beside it, if it lacks some and has a row for each place."""
    size = len(ids)

    def names_places(cells: list[str]) -> bool:
        return len(set(map(find, cells)) - {None}) == size

    def rate(cells: list[str]) -> int:
        if is_list(cells):
            return 2
        first = _first_column(cells, size)
        if not 1 < size <= len(cells) - first or any(cells[first + size :]):
            return 0
        cells = cells[first : first + size]
        odd = [cell for cell in cells if not _is_amount(cell)]
        # A few cells that are no numbers get their own error, unless they show another delimiter.
        numeric = 2 * len(odd) < size and not re.search(r"[,;|\s]", "".join(odd))
        return numeric or names_places(cells) or _counts(cells)

    if not isinstance(content, str) and len(content) > 1:
        content = {name: rows for name, rows in content.items() if subject in name.casefold()}
    table = find_table(content, file, settings, rate, subject) if len(content) else None
    if table is None or is_list(table.header):
        return None
    first = _first_column(table.header, size)
    top = table.header[first : first + size]
    shapes = [
        (cells[max(0, first - 1)], any(cells[first + size :]))
        for _, cells in islice(table.rows(), size + 1)
    ]
    labels, headed = [label for label, _ in shapes], len(shapes) == size
    # R leaves out the corner cell, which makes the rows longer than the header.
    skipped = first + all(longer for _, longer in shapes)
    labelled = headed and skipped > 0 and any(labels)
    if labelled and (names_places(labels) or not _counts(labels)):
        return None
    if not (names_places(top) or _counts(top) if headed else len(shapes) == size - 1):
        return None
    named, known = headed and names_places(top), [find(cell) is not None for cell in top]
    if not named and (top[0] == "1" and any(known) if headed else not top[0] and all(known[1:])):
        return None  # These are more likely the ids of other places than positions or weights.
    columns = top if named else ids

    def rows(order: list[str]) -> Iterator[Row]:
        body = table.rows() if headed else chain([(table.header_row, table.header)], table.rows())
        for place, (row, cells) in zip(order, body, strict=False):
            yield row, [place, *cells[skipped if labelled else first :]]

    column_of = {find(place): at for at, place in enumerate(columns, 1)}
    for source, order in {"its columns": columns, "the places file": ids}.items():
        if all(_is_nothing(cells[column_of[find(cells[0])] :][:1]) for _, cells in rows(order)):
            source = source if named else "the places file"
            warn(
                file, f"the matrix's rows have no ids, so they are taken in the order of {source}."
            )
            return replace(table, header=["", *columns], rows=partial(rows, order))
    if named and not labelled and not names_places(labels):
        cause = "the rows have no ids, and no diagonal of zeros shows their order"
        raise table.error(cause, "Put the ids in a first column", table.header_row)
    return None


def _first_column(cells: list[str], size: int) -> int:
    """Where a matrix's first row begins, whose own first cell may be blank."""
    filled = [at for at, cell in enumerate(cells) if cell] or [0]
    return max(0, filled[0] - (filled[-1] - filled[0] == size - 2))


def _counts(cells: list[str]) -> bool:
    """Whether these are positions: 0, 1, 2, or 1, 2, 3, or R's V1, V2, V3."""
    numbers = [re.sub("^[VvXx]", "", cell) for cell in cells]
    return any(numbers == [str(first + at) for at in range(len(cells))] for first in (0, 1))


def _is_amount(text: str) -> bool:
    return text.casefold() in NO_LOOP or bool(readings(text) or split_terms(text))


def _is_nothing(diagonal: list[str]) -> bool:
    """Only its diagonal tells a bare matrix from one with ids that lacks a place."""
    return all(text.casefold() in NO_LOOP or 0 in readings(text).values() for text in diagonal)
