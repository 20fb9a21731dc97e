"""A table as CSV, Markdown and LaTeX. In each, text stays text."""

from opsw._io.tables.writing import csv_text
from opsw._report.study.tables import Table
from opsw._report.text import printable

# Not every Markdown takes a backslash before the second lot, but all take their codes.
_MARKDOWN = str.maketrans(
    {mark: f"\\{mark}" for mark in "\\`*_[]|"} | {mark: f"&#{ord(mark)};" for mark in "<>&~${}"}
)
_LATEX = str.maketrans(
    {mark: f"\\{mark}" for mark in "&%$#_{}"}
    | {mark: f"{{{mark}}}" for mark in "[]*`"}  # These mean something after \\, ? or !.
    | {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
    }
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


def as_latex(table: Table) -> str:
    """A `tabular` that needs no package."""

    def line(cells: list[str]) -> str:
        return " & ".join(map(_latex, cells)) + r" \\"

    alignment = "".join("r" if column.is_number else "l" for column in table.columns)
    groups = [rf"\multicolumn{{{span}}}{{c}}{{{_latex(name)}}}" for name, span in table.groups]
    # Stacked words keep a column as narrow as its numbers.
    names = [r"\\".join(map(_latex, column.name.rsplit(" ", 1))) for column in table.columns]
    lines = [
        rf"\begin{{tabular}}{{{alignment}}}",
        r"\hline",
        *([" & ".join(groups) + r" \\"] if groups else []),
        " & ".join(rf"\shortstack{{{name}}}" for name in names) + r" \\",
        r"\hline",
        *map(line, _shown(table)),
        r"\hline",
        r"\end{tabular}",
    ]
    return "\n".join(lines) + "\n"


FORMATS = {"csv": as_csv, "md": as_markdown, "tex": as_latex}


def _latex(text: str) -> str:
    return printable(text).translate(_LATEX).replace("--", "-{}-")


def _shown(table: Table) -> list[list[str]]:
    return [
        [column.show(cell) for column, cell in zip(table.columns, row.cells, strict=True)]
        for row in table.rows
    ]
