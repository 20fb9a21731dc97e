"""A long table, some columns of some thousand rows at a time."""

import csv
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import dropwhile, islice

import numpy as np

from opsw._io.tables.finding import Table
from opsw.core._arrays import Ints

_CHARACTERS_PER_BLOCK = 1 << 18
_ROWS_PER_BLOCK = 5000


@dataclass(frozen=True)
class Block:
    """Consecutive rows."""

    rows: Ints
    """Their numbers in the file."""
    columns: dict[int, list[str]]
    """The cells of each wanted column, which may still have spaces around them."""
    blank_rows: int = 0
    """The empty rows before and between them."""


def read_blocks(table: Table, text: str | None, wanted: Sequence[int]) -> Iterator[Block]:
    """The rows of a table. `text` is that of its file, unless that is a workbook.

    Regular text is cut up in bulk. From the first part that is not, the table's own reader takes
    over, which is several times slower but knows every form and names every fault.
    """
    done = table.header_row
    if text and table.delimiter and table.delimiter != " ":
        for part in _parts(text, done):
            block = _split(part, table, wanted, done) or _parse(part, table, wanted, done)
            if block is None:
                break
            yield block
            done += part.count("\n")
        else:
            return
    yield from _row_by_row(table, wanted, done)


def _parts(text: str, skipped_lines: int) -> Iterator[str]:
    """Runs of whole lines, each with its line end."""
    begin = 0
    for _ in range(skipped_lines):
        begin = text.find("\n", begin) + 1 or len(text)
    while begin < len(text):
        end = text.find("\n", begin + _CHARACTERS_PER_BLOCK) + 1 or len(text)
        part, begin = text[begin:end], end
        if end < len(text) or (part := part.rstrip("\n")):
            yield part.removesuffix("\n") + "\n"


def _split(part: str, table: Table, wanted: Sequence[int], done: int) -> Block | None:
    """For lines without quotes that are all as wide as the header."""
    if '"' in part:
        return None
    mark, stride, count = table.delimiter, len(table.header) + 1, part.count("\n")
    cells = part.replace("\n", f"{mark}\n{mark}").split(mark)[:-1]
    if len(cells) != count * stride or cells[stride - 1 :: stride].count("\n") != count:
        return None
    return Block(np.arange(count) + done + 1, {at: cells[at::stride] for at in wanted})


def _parse(part: str, table: Table, wanted: Sequence[int], done: int) -> Block | None:
    """For lines that are each empty or one whole row."""
    lines, mark = part.split("\n")[:-1], table.delimiter or ","
    try:
        rows = list(csv.reader(lines, delimiter=mark, skipinitialspace=True, strict=True))
    except csv.Error:
        return None
    if len(rows) != len(lines) or set(map(len, rows)) - {0, len(table.header)}:
        return None
    numbers = np.flatnonzero(list(map(len, rows))) + done + 1
    columns = {at: [cells[at] for cells in rows if cells] for at in wanted}
    return Block(numbers, columns, len(lines) - len(numbers))


def _row_by_row(table: Table, wanted: Sequence[int], after: int) -> Iterator[Block]:
    def line_breaks(cells: list[str]) -> int:
        return "".join(cells).count("\n") if table.delimiter else 0

    records, done = dropwhile(lambda record: record[0] <= after, table.records()), after
    while batch := list(islice(records, _ROWS_PER_BLOCK)):
        rows = np.array([row for row, _ in batch])
        if blank := int(rows[-1]) - done - len(batch):
            blank -= sum(line_breaks(cells) for _, cells in batch[:-1])
        done = int(rows[-1]) + line_breaks(batch[-1][1])
        yield Block(rows, {at: [cells[at] for _, cells in batch] for at in wanted}, blank)
