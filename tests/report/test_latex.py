"""Tables as a real pdfLaTeX sets them."""

import re
import shutil
import subprocess

import pytest

from opsw._report.study.latex import as_latex
from opsw._report.study.tables import Column, Row, Table

NAMES = [
    "θ ≤ 0.5, Γ = 3",
    "Αθήνα",
    "Łódź, Wąchock, Þórshöfn, «Œuvre»",
    "東京 Москва 🚲",
    r'$\input{a}$ & "b" 50% #_^~ a--b',
    "[1] *",
    "W" * 70,
]


def wide_table(count):
    """Six groups of four figures, and a long route."""
    groups = [*NAMES[:5], "uncertainty budget (gamma 3)"]
    figures = ("objective", "sequential mean", "sequential std", "guaranteed on the worst day")
    columns = [Column("instance.file", is_number=False), Column("θ", is_number=False)]
    columns += [Column(name, group, decimals=2) for group in groups for name in figures]
    route = " > ".join(["Old Mill Road", *map(str, range(40))])
    rows = [
        Row([NAMES[at % len(NAMES)], str(at), *(1000.0 * at + k for k in range(24)), route])
        for at in range(count)
    ]
    return Table([*columns, Column("route", is_number=False)], rows, 2)


def test_a_table_that_is_cut_up_keeps_every_figure_once():
    table = wide_table(20)
    text = as_latex(table)
    figures = [f"{cell:,.2f}" for row in table.rows for cell in row.cells[2:-1]]
    assert sorted(re.findall(r"(?<=& )[\d,]+\.\d\d", text)) == sorted(figures)
    assert text.count(r"\shortstack{\ensuremath{\theta}}") == text.count(r"\begin{tabular}") > 1


def test_a_small_table_is_one_plain_tabular():
    table = Table([Column("theta", is_number=False), Column("mean")], [Row(["0.5", 660])], 1)
    assert as_latex(table).count(r"\begin{tabular}{lr}") == 1
    assert "\n0.5 & 660 \\\\\n" in as_latex(table)


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not on PATH")
def test_pdflatex_takes_any_text_and_nothing_overruns_the_page(tmp_path):
    codes = [*range(0x20, 0x250), *range(0x370, 0x400), *range(0x2010, 0x2050), 0x20AC]
    texts = ["".join(map(chr, codes[at : at + 8])) for at in range(0, len(codes), 8)]
    alphabets = Table([Column("text", is_number=False)], [Row([text]) for text in texts], 1)
    body = "\n".join(map(as_latex, [wide_table(20), alphabets]))
    document = f"\\documentclass{{article}}\n\\begin{{document}}\n{body}\\end{{document}}\n"
    (tmp_path / "tables.tex").write_text(document, encoding="utf-8")
    command = ["pdflatex", "-interaction=nonstopmode", "-draftmode", "tables.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace")
    assert re.findall(r"^(?:!|Overfull).*", done.stdout, flags=re.MULTILINE) == []
    assert done.returncode == 0
