"""A long table, some columns of some thousand rows at a time."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import dropwhile, islice

import numpy as np

from opsw._io.tables.finding import Table
from opsw.core._arrays import Ints

_CHARACTERS_PER_BLOCK = 1 << 20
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
    """The rows of a table. `text` is that of its file, unless that is a workbook."""
    done = table.header_row
    for block in _split_blocks(table, text, wanted) if text else ():
        yield block
        done = int(block.rows[-1])
    if text and done == text.count("\n") + (text[-1] != "\n"):
        return
    last_split = done
    records = dropwhile(lambda record: record[0] <= last_split, table.records())
    while batch := list(islice(records, _ROWS_PER_BLOCK)):
        rows = np.array([row for row, _ in batch])
        blank = int(rows[-1]) - done - len(batch)
        done = int(rows[-1]) + (_line_breaks(batch[-1][1]) if text else 0)
        if blank and text:
            blank -= sum(_line_breaks(cells) for _, cells in batch[:-1])
        yield Block(rows, {at: [cells[at] for _, cells in batch] for at in wanted}, blank)


def _line_breaks(cells: list[str]) -> int:
    return "".join(cells).count("\n")


def _split_blocks(table: Table, text: str, wanted: Sequence[int]) -> Iterator[Block]:
    """Blocks for as long as no cell is quoted and all rows are whole. It is five times faster."""
    mark, stride = table.delimiter or " ", len(table.header) + 1
    begin, done = 0, table.header_row
    for _ in range(done):
        begin = text.find("\n", begin) + 1 or len(text)
    while begin < len(text) and mark != " ":
        end = text.find("\n", begin + _CHARACTERS_PER_BLOCK) + 1 or len(text)
        part = text[begin:end].removesuffix("\n") + "\n"
        count = part.count("\n")
        cells = part.replace("\n", f"{mark}\n{mark}").split(mark)[:-1]
        whole = len(cells) == count * stride and cells[stride - 1 :: stride].count("\n") == count
        if '"' in part or not whole:
            return
        yield Block(np.arange(count) + done + 1, {at: cells[at::stride] for at in wanted})
        begin, done = end, done + count
