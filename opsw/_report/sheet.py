"""`plan.csv`, the sheet to take along."""

from typing import Any

from opsw._io.tables.writing import csv_text
from opsw._report import wording
from opsw._report.itinerary import Itinerary, Visit
from opsw._report.text import printable

SIGNATURE = ",role,guaranteed,expected_arrival,worst_case_arrival,"
"""What stands near the beginning of the file."""

_DIGITS = 5


def plan_csv(plan: Itinerary) -> str:
    rows = [
        _basics(plan, visit) | {"note": _note(plan, visit)} | _departures(plan, visit)
        for visit in plan.visits
    ]
    return csv_text([rows[0].keys(), *(map(_cell, row.values()) for row in rows)])


def visit_record(plan: Itinerary, visit: Visit) -> dict[str, Any]:
    """The fields of a row of the sheet, and of a point on the map."""
    return _basics(plan, visit) | _departures(plan, visit)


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
        "service": visit.service if visit.is_stop else None,
        "unit": wording.unit_name(plan.result),
        "chance": visit.chance,
        "score": visit.score,
        "required": visit.required if visit.is_stop else None,
    }


def _note(plan: Itinerary, visit: Visit) -> str:
    notes = [passed] if (passed := wording.by_way_of(plan, visit)) else []
    if visit.role == "start":
        notes += [wording.pledge(plan.result, plan), *plan.result.notes]
        notes += [wording.leaving(plan, "latest_departure"), wording.turning_rule(plan)]
    if visit.role == "tail" and visit.number == plan.firm_stops + 1:
        notes.append("From here on the stops need a good day.")
    if visit is plan.visits[-1]:
        notes.append(wording.reserve(plan))
    return " ".join(filter(None, notes))


def _cell(value: object) -> object:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return int(value) if value.is_integer() else float(f"{value:.12g}")
    return printable(value) if isinstance(value, str) else value
