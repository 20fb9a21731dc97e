"""A result as the terminal shows it."""

import sys
from collections.abc import Iterator

from rich.cells import cell_len, set_cell_size
from rich.text import Text

from opsw._cli.console import console, print_text
from opsw._io.text import listing
from opsw._report import wording
from opsw._report.itinerary import Itinerary, Visit
from opsw._report.text import counted, exact, percent, printable
from opsw.core._result import Outcome

_MOST_ROWS = 40
_MOST_ROWS_OF_A_TEAM = 60
_ROWS_AT_EACH_EDGE = 5
_LEAST_NAME_WIDTH = 12
_LEAST_BESIDE_A_CLOCK = 18  # Its table has more columns that can go.
_GAP = "  "
_DISPENSABLE = ("Score", "Wait", "Worst", "Expected", "Chance", "Arrive", "At worst", "Window")
"""The columns that a narrow terminal goes without, first to last."""
_COLOURS = {"optimal": "green", "feasible": "cyan", "infeasible": "red", "unknown": "yellow"}


def print_summary(result: Outcome) -> None:
    width = min(console().width, 100)
    plan = Itinerary(result) if result.route else None
    paragraphs = [_verdict(result, plan)]
    if result._of_a_team:
        paragraphs += _of_the_team(result, width)
    if plan is not None:
        paragraphs += [_figures(result), _table(plan, width), _advice(plan), _left_out(plan)]
        paragraphs += [_evaluations(result), _column_use(plan)]
    blocks = (Text("\n").join(lines) for lines in map(list, paragraphs) if lines)
    print_text(Text("\n\n").join(blocks), width)


def _of_the_team(result: Outcome, width: int) -> Iterator[Iterator[Text]]:
    """Each route's stops are shown if that takes no more than a few screens."""
    plans = [Itinerary(part) for part in result._parts if part._trial and len(part._trial.stops)]
    yield from (_figures(result), _vehicles(result, width))
    underway = [Itinerary(part) for part in result._parts if part._underway and part.route]
    plans = underway or plans
    is_short = bool(underway) or sum(len(plan.rows) for plan in plans) <= _MOST_ROWS_OF_A_TEAM
    for plan in plans if is_short else ():
        yield _of_a_vehicle(plan, result, width, explained=plan is plans[-1])
    yield iter(
        Text(_shown(f"{reason}: {listing(places)}."))
        for reason, places in wording.left_out_of_the_team(result).items()
    )
    more = "each route's rule for turning home" if is_short else "every stop"
    yield iter([Text(f"--out gives a sheet for each vehicle, and a report with {more}.", "dim")])
    yield from (_evaluations(result), *map(_column_use, plans[:1]))


def _vehicles(result: Outcome, width: int) -> Iterator[Text]:
    rows = [
        {key: _shown(cell) for key, cell in row.items()} for row in wording.vehicle_rows(result)
    ]
    widths = {
        name: max(len(name), widest)
        for name in rows[0]
        if (widest := max(cell_len(row[name]) for row in rows))
    }
    widths["Vehicle"] = min(widths["Vehicle"], width // 3)
    while len(widths) > 3 and sum(widths.values()) + len(_GAP) * (len(widths) - 1) > width:
        widths.popitem()
    yield Text(_line({name: name for name in widths}, widths, "Vehicle"), "bold")
    yield from (Text(_line(row, widths, "Vehicle")) for row in rows)


def _of_a_vehicle(plan: Itinerary, team: Outcome, width: int, *, explained: bool) -> Iterator[Text]:
    pledge = _shown(wording.pledge(plan.result, plan))
    yield Text.assemble((f"{_shown(plan.result._vehicle)}. ", "bold cyan"), pledge)
    yield from (Text(_shown(note), "yellow") for note in wording.own_notes(plan.result, team))
    yield from _table(plan, width, explained=explained)


def _verdict(result: Outcome, plan: Itinerary | None) -> Iterator[Text]:
    headline = f"{wording.headline(result)}.", f"bold {_COLOURS[result.status]}"
    yield Text.assemble(headline, " ", wording.verdict(result))
    if not result._of_a_team and (pledge := wording.pledge(result, plan)):
        yield Text(_shown(pledge), "bold")
    for note in result.notes:
        yield Text(_shown(note), "yellow")


def _figures(result: Outcome) -> Iterator[Text]:
    figures = list((wording.team_figures if result._of_a_team else wording.key_figures)(result))
    labels, values = (max(len(figure[at]) for figure in figures) for at in (0, 1))
    for label, value, detail in figures:
        shown = _shown(value).ljust(values), "bold"
        yield Text.assemble(label.ljust(labels), _GAP, shown, _GAP, (detail, "dim"))


def _table(plan: Itinerary, width: int, *, explained: bool = True) -> Iterator[Text]:
    visits = _chosen_visits(plan)
    rows = [_cells(plan, visit) for visit in visits]
    least = _LEAST_BESIDE_A_CLOCK if plan.has_timetable else _LEAST_NAME_WIDTH
    widths = _column_widths(rows, width, least)
    for visit, row in zip(visits, rows, strict=True):
        row["Place"] = _fitted(row["Place"], _shown(visit.name), widths["Place"])
    yield Text(_line({name: name for name in widths}, widths), "bold")
    before = -1
    for visit, row in zip(visits, rows, strict=True):
        if (skipped := visit.number - before - 1) > 0:
            yield Text(f"... {counted(skipped, 'more stop')} ...", "dim")
        if visit is plan.tail_begins:
            yield Text(f"-- {wording.tail_begins(plan)} --", "yellow")
        yield Text(_line(row, widths))
        before = visit.number
    if explained:
        yield Text(_shown(wording.times_key(plan)), "dim")
    if len(visits) < len(plan.rows):
        yield Text("--out and --json give every stop.", "dim")


def _chosen_visits(plan: Itinerary) -> list[Visit]:
    """Of a long route: its beginning, its end, and where its tail begins."""
    if len(plan.visits) <= _MOST_ROWS:
        return plan.rows
    edges = (0, plan.firm_stops, len(plan.visits) - 1)
    return [
        visit
        for visit in plan.rows
        if any(abs(visit.number - edge) <= _ROWS_AT_EACH_EDGE for edge in edges)
    ]


def _cells(plan: Itinerary, visit: Visit) -> dict[str, str]:
    remark = "" if visit.is_stop else f" ({visit.role})"
    if visit.role == "break":
        remark = f" ({wording.amount(visit.service, plan.result)})"
    return {
        "#": str(visit.number) if visit.is_stop else "",
        "Place": _shown(visit.label) + (" (required)" if visit.required else remark),
        "Score": exact(visit.score or 0) if visit.score or visit.is_stop else "",
        **plan.shown_times(visit),
        "Chance": "" if visit.chance is None else percent(visit.chance),
    }


def _column_widths(rows: list[dict[str, str]], width: int, least: int) -> dict[str, int]:
    """The columns that have content and fit. Names give way first, down to a least width."""
    widths = {
        name: max(len(name), widest)
        for name in rows[0]
        if (widest := max(cell_len(row[name]) for row in rows))
    }

    def room() -> int:
        return width - sum(size + len(_GAP) for name, size in widths.items() if name != "Place")

    for name in _DISPENSABLE:
        if room() < min(widths["Place"], least):
            widths.pop(name, None)
    return widths | {"Place": max(len("Place"), min(widths["Place"], room()))}


def _fitted(place: str, name: str, room: int) -> str:
    """Cut the name short, and what follows it, such as the id, only if that leaves too little."""
    if cell_len(place) <= room:
        return place
    rest = place.removeprefix(name)
    if room - cell_len(rest) < _LEAST_NAME_WIDTH:
        name, rest = place, ""
    return f"{set_cell_size(name, room - cell_len(rest) - 3)}...{rest}"


def _line(row: dict[str, str], widths: dict[str, int], left: str = "Place") -> str:
    cells = row | {left: set_cell_size(row[left], widths[left])}
    return _GAP.join(
        " " * (size - cell_len(cells[column])) + cells[column] for column, size in widths.items()
    )


def _advice(plan: Itinerary) -> Iterator[Text]:
    for heading, text in wording.advice(plan) + wording.assurance(plan):
        yield Text.assemble((f"{heading}: ", "bold"), _shown(text))


def _left_out(plan: Itinerary) -> Iterator[Text]:
    if sentences := wording.left_out(plan):
        yield Text("Left out because of their hours", "bold")
        yield from (Text(_shown(f"{_GAP}{sentence}")) for sentence in sentences)


def _evaluations(result: Outcome) -> Iterator[Text]:
    if result.evaluations:
        yield Text("Evaluations", "dim")
    for name, values in wording.evaluations(result):
        yield Text(_shown(f"{_GAP}{name}: {values}"), "dim")


def _column_use(plan: Itinerary) -> Iterator[Text]:
    if (use := plan.problem.instance._column_use) and use.complete:
        yield Text(_shown(use.line), "dim")


def _shown(text: str) -> str:
    """The text as this terminal can print it, so that its width is known."""
    encoding = sys.stdout.encoding or "utf-8"
    return printable(text).encode(encoding, "backslashreplace").decode(encoding)
