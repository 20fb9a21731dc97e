"""The files of a sweep's report."""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from markupsafe import Markup
from matplotlib.axes import Axes

from opsw._report.figures import figure_svg
from opsw._report.page import render
from opsw._report.study import captions
from opsw._report.study.charts import draw_frontier, draw_means, draw_on_time, draw_promises
from opsw._report.study.findings import Findings
from opsw._report.study.formats import FORMATS
from opsw._report.study.frontier import frontier_of
from opsw._report.study.panels import Layout, Panel
from opsw._report.study.tables import Table, frontier_table, scores_table
from opsw._report.text import printable

_ROWS_ON_PAGE = {"scores": 60, "frontier": 12}
_OWN_FILE = re.compile(
    r"figures/(mean|frontier|promise|on-time)-\d+\.svg|tables/(scores|frontier)-\d+\.(csv|md|tex)"
)


@dataclass(frozen=True)
class _Figure:
    title: str
    svg: Markup
    caption: str


@dataclass
class _Section:
    """What the page shows of a panel."""

    number: int
    title: str
    has_means: bool
    is_rescored: bool = False
    figures: dict[str, _Figure] = field(default_factory=dict)
    tables: dict[str, Table] = field(default_factory=dict)
    rows_left_out: dict[str, int] = field(default_factory=dict)

    def draw(
        self, name: str, title: str, draw: Callable[[Axes], None], caption: Iterator[str]
    ) -> None:
        where = f"{self.number}: {self.title}" if self.title else str(self.number)
        svg = figure_svg(draw, printable(f"{title}, panel {where}"))
        self.figures[name] = _Figure(title, svg, " ".join(caption))

    def show(self, name: str, table: Table) -> None:
        self.tables[name] = replace(table, rows=table.rows[: _ROWS_ON_PAGE[name]])
        self.rows_left_out[name] = max(0, len(table.rows) - _ROWS_ON_PAGE[name])


def report_files(findings: Findings) -> Iterator[tuple[str, str]]:
    """Each file's path within the sweep's folder, and its text."""
    layout, sections = Layout(findings), []
    agreement: Counter[str] = Counter()
    for number, panel in enumerate(layout.panels(), start=1):
        section, tables = _section(number, panel, findings.reference)
        sections.append(section)
        agreement.update(_comparisons(panel))
        for name, figure in section.figures.items():
            yield f"figures/{name}-{number}.svg", str(figure.svg)
        for name, table in tables.items():
            for suffix, write in FORMATS.items():
                yield f"tables/{name}-{number}.{suffix}", write(table)
    context = {"findings": findings, "layout": layout, "sections": sections}
    yield "report.html", render("study.html", **context, agreement=agreement)


def is_report_file(file: Path) -> bool:
    """Whether `report_files` could have named this file."""
    return _OWN_FILE.fullmatch(f"{file.parent.name}/{file.name}") is not None


def _section(number: int, panel: Panel, reference: str | None) -> tuple[_Section, dict[str, Table]]:
    has_means = any(point.plan.score for point in panel.points)
    section = _Section(number, panel.title, has_means)
    tables = {"scores": scores_table(panel, reference)}
    section.show("scores", tables["scores"])
    against = f"against {panel.across.name}"
    if any(point.plan.promise for point in panel.points):
        draw = partial(draw_promises, panel=panel)
        section.draw("promise", f"Promised score {against}", draw, captions.promise_caption())
        draw = partial(draw_on_time, panel=panel)
        section.draw("on-time", f"Days on time {against}", draw, captions.on_time_caption())
    if any(point.plan.objective is not None for point in panel.points):
        title = f"{'Mean score' if has_means else 'Objective'} {against}"
        draw = partial(draw_means, panel=panel, reference=reference)
        section.draw("mean", title, draw, captions.means_caption(panel))
    if (frontier := frontier_of(panel)).offers_a_choice:
        section.is_rescored = frontier.is_rescored
        draw = partial(draw_frontier, panel=panel, frontier=frontier)
        title = "Frontier of guarantee and mean"
        section.draw("frontier", title, draw, captions.frontier_caption(frontier))
        tables["frontier"] = frontier_table(panel, frontier, whole=True)
        section.show("frontier", frontier_table(panel, frontier, whole=False))
    return section, tables


def _comparisons(panel: Panel) -> Iterator[str]:
    """`compared` for each objective that has a reference figure, and `equal` if it is met."""
    for point in panel.points:
        plan, theirs = point.plan, point.plan.reference
        if theirs is not None and theirs.objective is not None:
            yield "compared"
            if plan.objective == theirs.objective:
                yield "equal"
