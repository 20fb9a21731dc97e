"""`plan.csv`, the sheet to take along."""

from collections.abc import Sequence
from typing import Any

from opsw._io.tables.writing import csv_text
from opsw._report import wording
from opsw._report.itinerary import Itinerary, Visit
from opsw._report.schedule import stored_times
from opsw._report.text import decimals_for, printable

SIGNATURE = ",role,guaranteed,expected_arrival,worst_case_arrival,"
"""What stands near the beginning of the file."""

_DIGITS = 5
_COLUMNS = {
    "arrival": "expected_arrival",
    "begin": "expected_begin",
    "departure": "expected_departure",
    "wait": "expected_wait",
    "worst_arrival": "worst_case_arrival",
    "worst_begin": "worst_case_begin",
}
"""The times of `Result.schedule` that the sheet calls otherwise."""


def plan_csv(plan: Itinerary) -> str:
    return _as_csv(_rows(plan))


def team_csv(plans: Sequence[Itinerary]) -> str:
    """The sheets of all vehicles, one after the other."""
    return _as_csv(
        [{"vehicle": each.result._vehicle} | row for each in plans for row in _rows(each)]
    )


def _as_csv(rows: list[dict[str, Any]]) -> str:
    columns = list(dict.fromkeys(column for row in rows for column in row))
    return csv_text([columns, *([_cell(row.get(column)) for column in columns] for row in rows)])


def _rows(plan: Itinerary) -> list[dict[str, Any]]:
    rows = [
        _basics(plan, visit) | {"note": _note(plan, visit)} | _departures(plan, visit)
        for visit in plan.rows
    ]
    if plan.has_timetable:
        rows = [row | _shown_times(plan, visit) for row, visit in zip(rows, plan.rows, strict=True)]
    return rows


def visit_record(plan: Itinerary, visit: Visit) -> dict[str, Any]:
    """The fields of a row of the sheet, and of a point on the map."""
    record = _basics(plan, visit) | _departures(plan, visit)
    return record | _by_column(stored_times(plan, visit)) if plan.has_timetable else record


def _shown_times(plan: Itinerary, visit: Visit) -> dict[str, Any]:
    dial, times = plan.dial, plan.timing(visit)._asdict()
    shown: dict[str, Any] = {
        name: None if at is None else dial.shown(at, _DIGITS) for name, at in times.items()
    }
    wait = stored_times(plan, visit)["wait"]
    if dial.departure is None:
        shown = {name: text and float(text) for name, text in shown.items()}
    return _by_column(shown | {"wait": wait and round(wait, decimals_for(dial.budget, _DIGITS))})


def _by_column(times: dict[str, Any]) -> dict[str, Any]:
    return {_COLUMNS.get(name, name): time for name, time in times.items()}


def _departures(plan: Itinerary, visit: Visit) -> dict[str, Any]:
    """They stand last, so that a program may find the other columns by their position."""
    latest, going_on = plan.rounded_departures(visit, _DIGITS)
    return {"latest_departure": latest, "go_on_until": going_on}


def _basics(plan: Itinerary, visit: Visit) -> dict[str, Any]:
    arrivals = plan.rounded_arrivals(visit, _DIGITS)
    return {
        "stop": visit.number,
        "id": visit.id,
        **({"name": visit.name} if plan.has_names else {}),
        "role": visit.role,
        "guaranteed": visit.number <= plan.trial.guaranteed_stops if visit.is_stop else None,
        "expected_arrival": arrivals.expected,
        "worst_case_arrival": arrivals.worst,
        "latest_arrival": arrivals.latest,
        "service": visit.service if visit.is_stop or visit.role == "break" else None,
        "unit": wording.unit_name(plan.result),
        "chance": visit.chance,
        "score": visit.score,
        "required": visit.required if visit.is_stop else None,
    }


def _note(plan: Itinerary, visit: Visit) -> str:
    notes = [passed] if (passed := wording.by_way_of(plan, visit)) else []
    if visit.role == "start":
        notes += [wording.pledge(plan.result, plan), *plan.result.notes]
        notes += [wording.day(plan), wording.breaks(plan)]
        notes += [wording.leaving(plan, "latest_departure"), wording.turning_rule(plan)]
    if visit.role == "break":
        notes.append(wording.break_remark(plan, visit))
    if visit is plan.tail_begins:
        notes.append("From here on the stops need a good day.")
    if visit is plan.rows[-1]:
        notes.append(wording.reserve(plan))
    return " ".join(filter(None, notes))


def _cell(value: object) -> object:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return int(value) if value.is_integer() else float(f"{value:.12g}")
    return printable(value) if isinstance(value, str) else value
