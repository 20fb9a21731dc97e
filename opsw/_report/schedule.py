"""The field `schedule` of a result."""

from typing import Any

from opsw._report.itinerary import Itinerary, Visit
from opsw.core._result import Outcome


def schedule_records(result: Outcome) -> list[dict[str, Any]]:
    plan = Itinerary(result)
    return [{"id": row.id, "role": row.role, **stored_times(plan, row)} for row in plan.rows]


def stored_times(plan: Itinerary, visit: Visit) -> dict[str, Any]:
    """The times of a place or a break as programs read them. The wait is a weight."""
    timing, dial = plan.timing(visit), plan.dial
    times = {name: None if at is None else dial.stored(at) for name, at in timing._asdict().items()}
    arrival, begin = timing.arrival, timing.begin
    return times | {
        "wait": None if arrival is None or begin is None else dial.amount(begin - arrival)
    }
