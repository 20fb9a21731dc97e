"""The two tables of a panel."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

from opsw._report.study.findings import Plan
from opsw._report.study.frontier import Frontier
from opsw._report.study.panels import Panel, Point
from opsw._report.text import decimals_for, exact

Cell = str | float | None

_MOST_LISTED = 6


@dataclass(frozen=True)
class Column:
    name: str
    group: str = ""
    """A heading that it shares with its neighbours."""
    is_number: bool = True
    decimals: int | None = None
    """For estimates. Without it a number is shown in full."""

    @property
    def full_name(self) -> str:
        return f"{self.group} {self.name}".strip()

    def show(self, cell: Cell) -> str:
        if cell is None or isinstance(cell, str):
            return cell or ""
        return exact(cell) if self.decimals is None else f"{cell:,.{self.decimals}f}"


@dataclass(frozen=True)
class Row:
    cells: list[Cell]
    is_aside: bool = False
    """Reference figures, or a dominated plan."""


@dataclass(frozen=True)
class Table:
    columns: list[Column]
    rows: list[Row]
    keys: int
    """How many of the first columns name a row."""

    @property
    def groups(self) -> list[tuple[str, int]]:
        """The upper headings with the number of columns under each, if there are any."""
        spans: list[tuple[str, int]] = []
        for column in self.columns:
            if spans and spans[-1][0] == column.group:
                spans[-1] = (column.group, spans[-1][1] + 1)
            else:
                spans.append((column.group, 1))
        return spans if any(name for name, _ in spans) else []


def scores_table(panel: Panel, reference: str | None) -> Table:
    """A row for each step along the x axis, and below it the reference figures if there are any."""
    has_reference = reference is not None and any(p.plan.reference for p in panel.points)
    readers = [
        (line, column, read)
        for line in range(len(panel.lines))
        for column, read in _score_columns(panel, panel.line_name(line))
    ]
    rows = []
    gains = [
        _gains(line, panel.across.numbers or []) for line in panel.lines if _counts_vehicles(panel)
    ]
    for at, points in enumerate(zip(*panel.lines, strict=True)):
        step = panel.across.labels[points[0].step]
        ours = [read(points[line].plan) for line, _, read in readers]
        ours += [line[at] for line in gains]
        rows.append(Row([step, *(["opsw"] if has_reference else []), *ours]))
        if has_reference and any(point.plan.reference for point in points):
            theirs = [read(points[line].plan.reference or Plan("")) for line, _, read in readers]
            rows.append(Row([step, reference, *theirs, *[None] * len(gains)], is_aside=True))
    leading = [panel.across.heading, *(["source"] if has_reference else [])]
    columns = [Column(name, is_number=False) for name in leading]
    columns += [column for _, column, _ in readers]
    columns += [Column("gain per added vehicle", panel.line_name(at)) for at in range(len(gains))]
    return Table(columns, rows, len(leading))


def _counts_vehicles(panel: Panel) -> bool:
    return panel.across.key == "vehicles" and panel.is_curve


def _gains(line: list[Point], counts: list[float]) -> list[Cell]:
    """What each vehicle adds to the objective, from one step to the next."""
    gains: list[Cell] = [None]
    for fewer, more in pairwise(line):
        if fewer.plan.objective is None or more.plan.objective is None:
            gains.append(None)
        else:
            added = counts[more.step] - counts[fewer.step]
            gains.append(float(f"{(more.plan.objective - fewer.plan.objective) / added:.10g}"))
    return gains


def frontier_table(panel: Panel, frontier: Frontier, *, whole: bool) -> Table:
    """Every plan with its route if `whole`, else only those that are not dominated."""
    dimensions = [panel.across, *([panel.between] if panel.between else [])]
    columns = [Column(each.heading, is_number=False) for each in dimensions]
    columns += [Column("guaranteed for its own set")] if frontier.is_rescored else []
    decimals = _decimals(panel)
    columns += [Column(frontier.measure), *(Column(n, decimals=decimals) for n in ("mean", "std"))]
    columns += [Column(name, is_number=False) for name in ("dominated", "route") if whole]
    rows = []
    for each in frontier.contenders:
        if whole or not each.dominated:
            plan, at = each.point.plan, (each.point.step, each.point.line)
            cells: list[Cell] = [d.labels[to] for d, to in zip(dimensions, at, strict=False)]
            cells += [plan.guaranteed] if frontier.is_rescored else []
            cells += [each.guaranteed, each.mean, plan.score.std if plan.score else None]
            cells += ["yes" if each.dominated else "no", plan.route] if whole else []
            rows.append(Row(cells, each.dominated))
    return Table(columns, rows if whole else _merged(rows, len(dimensions)), len(dimensions))


def _merged(rows: list[Row], keys: int) -> list[Row]:
    """One row for those that differ only in their last key."""
    alike: dict[tuple[Cell, ...], list[str]] = defaultdict(list)
    for row in rows:
        alike[*row.cells[: keys - 1], *row.cells[keys:]].append(str(row.cells[keys - 1]))
    return [
        Row([*cells[: keys - 1], _listed(names), *cells[keys - 1 :]])
        for cells, names in alike.items()
    ]


def _listed(names: list[str]) -> str:
    more = f" and {len(names) - _MOST_LISTED:,} more" if len(names) > _MOST_LISTED else ""
    return ", ".join(names[:_MOST_LISTED]) + more


def _score_columns(panel: Panel, group: str) -> list[tuple[Column, Callable[[Plan], Cell]]]:
    """A column that would repeat another, or say `optimal` throughout, is left out."""
    plans, decimals = [point.plan for point in panel.points], _decimals(panel)
    columns: list[tuple[Column, Callable[[Plan], Cell]]] = []
    if any(plan.status != "optimal" for plan in plans):
        columns.append((Column("status", group, is_number=False), lambda plan: plan.status))
    if any(not plan.promise or plan.promise.score != plan.objective for plan in plans):
        columns.append((Column("objective", group), lambda plan: plan.objective))
    if any(plan.promise for plan in plans):
        columns += [
            (Column("promised stops", group), _promised("stops")),
            (Column("promised score", group), _promised("score")),
            (Column("on time", group, decimals=3), _promised("on_time")),
        ]
    if any(p.guaranteed != p.objective or (p.reference and p.reference.guaranteed) for p in plans):
        columns.append((Column("guaranteed", group), lambda plan: plan.guaranteed))
    for name in dict.fromkeys(name for plan in plans for name in plan.punctuality):
        columns.append((Column(name, group, decimals=3), _share_in_time(name)))
    for rule in dict.fromkeys(rule for plan in plans for rule in plan.scores):
        for figure in ("mean", "std"):
            columns.append(
                (Column(f"{rule} {figure}", group, True, decimals), _reader(rule, figure))
            )
    return columns


def _reader(rule: str, figure: str) -> Callable[[Plan], Cell]:
    return lambda plan: getattr(plan.scores.get(rule), figure, None)


def _promised(figure: str) -> Callable[[Plan], Cell]:
    return lambda plan: getattr(plan.promise, figure, None)


def _share_in_time(name: str) -> Callable[[Plan], Cell]:
    return lambda plan: plan.punctuality.get(name)


def _decimals(panel: Panel) -> int:
    means = (score.mean for point in panel.points for score in point.plan.scores.values())
    return decimals_for(max(map(abs, means), default=0), 5)
