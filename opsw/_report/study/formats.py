"""A table as CSV, Markdown and LaTeX. In each, text stays text."""

from opsw._io.tables.writing import csv_text
from opsw._report.study.latex import as_latex
from opsw._report.study.tables import Table
from opsw._report.text import printable

# Not every Markdown takes a backslash before the second lot, but all take their codes.
_MARKDOWN = str.maketrans(
    {mark: f"\\{mark}" for mark in "\\`*_[]|"} | {mark: f"&#{ord(mark)};" for mark in "<>&~${}"}
)


def as_csv(table: Table) -> str:
    """With the numbers unrounded."""
    header = [column.full_name for column in table.columns]
    return csv_text([header, *(row.cells for row in table.rows)])


def as_markdown(table: Table) -> str:
    def line(cells: list[str]) -> str:
        return "| " + " | ".join(printable(cell).translate(_MARKDOWN) for cell in cells) + " |\n"

    header = line([column.full_name for column in table.columns])
    rule = line(["---:" if column.is_number else "---" for column in table.columns])
    return header + rule + "".join(map(line, _shown(table)))


FORMATS = {"csv": as_csv, "md": as_markdown, "tex": as_latex}


def _shown(table: Table) -> list[list[str]]:
    return [
        [column.show(cell) for column, cell in zip(table.columns, row.cells, strict=True)]
        for row in table.rows
    ]
