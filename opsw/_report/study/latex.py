"""A table as LaTeX that needs no package and fits the page.

Long text wraps. A table that is still too wide or too long is cut into several, each with the
headings and with the columns that name its rows.
"""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass

from opsw._report.study.latex_text import OTHER_CHARACTERS, latex_characters
from opsw._report.study.tables import Column, Table

# In points, for the article class at 10 pt, which has the narrowest text of the standard classes.
_PAGE, _PADDING, _NAME, _LEAST_HEADING = 345, 12, 80, 60
_MOST_LINES = 36


@dataclass(frozen=True)
class _Strip:
    """A column with its cells, and the width that it is set in."""

    column: Column
    cells: list[str]
    width: float


def as_latex(table: Table) -> str:
    keys = [_strip(table, at, _NAME) for at in range(table.keys)]
    room = _PAGE - _total(keys)
    strips = [_strip(table, at, room - _PADDING) for at in range(table.keys, len(table.columns))]
    parts = [
        _tabular(keys + block, rows)
        for block in _blocks(strips, room)
        for rows in _pages(keys + block)
    ]
    text = "\\par\\medskip\n".join(parts)
    return f"{OTHER_CHARACTERS}%\n{text}" if r"\opswchar" in text else text


def _strip(table: Table, at: int, most: float) -> _Strip:
    column = table.columns[at]
    cells = [column.show(row.cells[at]) for row in table.rows]
    return _Strip(column, cells, min(most, max(map(_width, [*cells, *_stacked(column)]))))


def _blocks(strips: list[_Strip], room: float) -> Iterator[list[_Strip]]:
    """As many columns at a time as fit. Those under one heading stay together if they can."""
    block: list[_Strip] = []
    for group in _groups(strips):
        is_whole = group[0].column.group and _total(group) <= room
        for more in [group] if is_whole else [[strip] for strip in group]:
            if block and _total(block + more) > room:
                yield block
                block = []
            block += more
    yield block


def _pages(strips: list[_Strip]) -> Iterator[range]:
    first, lines, count = 0, 0, len(strips[0].cells)
    for row in range(count):
        height = max(_lines(strip.cells[row], strip.width) for strip in strips)
        if lines and lines + height > _MOST_LINES:
            yield range(first, row)
            first, lines = row, 0
        lines += height
    yield range(first, count)


def _tabular(strips: list[_Strip], rows: range) -> str:
    alignment = "".join("r" if strip.column.is_number else "l" for strip in strips)
    headings = [
        rf"\multicolumn{{{len(group)}}}{{c}}"
        rf"{{{_cell(group[0].column.group, _total(group) - _PADDING, 'b')}}}"
        for group in _groups(strips)
    ]
    names = [
        r"\\".join(_cell(words, strip.width, "b") for words in _stacked(strip.column))
        for strip in strips
    ]
    head = [headings] if any(strip.column.group for strip in strips) else []
    head.append([rf"\shortstack{{{name}}}" for name in names])
    body = [[_cell(strip.cells[row], strip.width) for strip in strips] for row in rows]
    top, rest = ("".join(" & ".join(line) + " \\\\\n" for line in part) for part in (head, body))
    return (
        f"\\noindent\\begin{{tabular}}{{{alignment}}}\n\\hline\n"
        f"{top}\\hline\n{rest}\\hline\n\\end{{tabular}}\n"
    )


def _cell(text: str, width: float, anchor: str = "t") -> str:
    if _width(text) <= width:
        return "".join(latex_characters(text))
    words = (
        (r"\allowbreak{}" if _width(word) > width else "").join(latex_characters(word))
        for word in text.split(" ")
    )
    return rf"\parbox[{anchor}]{{{width:.0f}pt}}{{\raggedright\strut {' '.join(words)}\strut}}"


def _groups(strips: list[_Strip]) -> list[list[_Strip]]:
    return [list(group) for _, group in itertools.groupby(strips, lambda each: each.column.group)]


def _stacked(column: Column) -> list[str]:
    """The lines of a column's name. Stacked words keep it as narrow as its numbers."""
    return column.name.rsplit(" ", 1) if column.name.count(" ") < 3 else _halves(column.name)


def _halves(name: str) -> list[str]:
    words = name.split(" ")
    return [" ".join(words[: len(words) // 2]), " ".join(words[len(words) // 2 :])]


def _total(strips: list[_Strip]) -> float:
    """The width of these columns, with room for the headings above them."""
    return sum(
        max(
            sum(strip.width + _PADDING for strip in group),
            min(_width(group[0].column.group), _LEAST_HEADING) + _PADDING,
        )
        for group in _groups(strips)
    )


def _lines(text: str, width: float) -> int:
    """Ragged lines leave part of the width empty."""
    return 1 if _width(text) <= width else math.ceil(1.3 * _width(text) / width)


def _width(text: str) -> float:
    """No less than the text takes in Computer Modern at 10 pt."""
    return math.ceil(sum(map(_character_width, latex_characters(text))))


def _character_width(code: str) -> float:
    if code.startswith(r"\opswchar"):
        return 56 if code[10] > "ſ" else 10.3  # It may come out as [U+6771].
    if len(code) > 1 or code in "MWmw@ÆæÅ":
        return 10.3
    if code in " .,:;'!-()fijlrt":
        return 4
    return 5.01 if code.isdigit() else 5.6 if code.islower() else 7.9
