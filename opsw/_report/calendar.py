"""`plan.ics`, the plan as a calendar by RFC 5545."""

import json
import re
import uuid
from datetime import UTC, datetime
from pathlib import PurePath

from icalendar import Calendar, Event, vText
from icalendar.prop import vInline

from opsw._report import wording
from opsw._report.dial import Dial
from opsw._report.itinerary import Itinerary, Visit
from opsw._report.text import printable

_NAMESPACE = uuid.UUID("6f0c1f6e-5b0d-4c53-9a55-3d0b7a1e8c42")


class _Text(vText):
    r"""Text that stays as it is. icalendar's own takes ``\N`` in a name for a new line."""

    def to_ical(self) -> bytes:
        return re.sub(r"[\\;,]", r"\\\g<0>", printable(self)).encode()


def plan_ics(plan: Itinerary) -> str:
    """An event for each row that has an expected time. The departure must have a date."""
    calendar, now = Calendar(), datetime.now(UTC)
    calendar.add("version", "2.0")
    calendar.add("prodid", "-//opsw//plan//EN")
    for row in plan.rows:
        if span := _span(plan, row):
            calendar.add_component(_event(plan, row, span, now))
    return calendar.to_ical().decode()


def _span(plan: Itinerary, row: Visit) -> tuple[datetime, datetime] | None:
    timing = plan.timing(row)
    begin = {"start": timing.departure, "end": timing.arrival}.get(row.role, timing.begin)
    if begin is None and row.role == "break":
        begin = timing.worst_begin
    if begin is None:
        return None
    first, last = (plan.dial.moment(at) for at in (begin, begin + row.service))
    # In UTC a time is one moment even in the hour that the clocks repeat.
    return (first.astimezone(UTC), last.astimezone(UTC)) if first.tzinfo else (first, last)


def _event(plan: Itinerary, row: Visit, span: tuple[datetime, datetime], now: datetime) -> Event:
    event, place = Event(), plan.visits[row.number]
    is_open = plan.is_in_tail(row) or (row.role == "break" and plan.timing(row).begin is None)
    event.add("uid", _uid(plan, row))
    event.add("dtstamp", now)
    event.add("dtstart", span[0])
    if span[1] > span[0]:
        event.add("dtend", span[1])
    event.add("status", "TENTATIVE" if is_open else "CONFIRMED")
    event.add("summary", _Text(_summary(row)))
    event.add("location", _Text(place.name))
    event.add("description", _Text(_description(plan, row)))
    if plan.is_geographic and (coordinates := plan.problem.instance.coordinates) is not None:
        lon, lat = coordinates[row.place].tolist()
        event["geo"] = vInline(f"{lat:.6f};{(lon + 180) % 360 - 180:.6f}")
    return event


def _summary(row: Visit) -> str:
    forms = {"start": "Leave {}", "end": "Arrive at {}", "tail": "{} (on a good day)"}
    return forms.get(row.role, "{}").format(row.label)


def _description(plan: Itinerary, row: Visit) -> str:
    said = [wording.by_way_of(plan, row), wording.times_in_words(plan, row)]
    if row.role == "start":
        said += [wording.pledge(plan.result, plan), *plan.result.notes]
        said += [text for _, text in wording.advice(plan)]
    return " ".join(filter(None, said))


def _uid(plan: Itinerary, row: Visit) -> str:
    """The same in every plan for this mission and day, so that a calendar updates its event."""
    whole = plan.problem._origin or plan.problem
    file = PurePath(plan.result.config.get("instance", {}).get("file", "")).name
    mission = [file, whole.instance._label(whole.start), f"{Dial.of(whole).moment(0):%Y-%m-%d}"]
    mission += [plan.result._vehicle] * plan.is_in_a_team
    what: list[object] = ["stop" if row.is_stop else row.role, row.label]
    if row.rest is not None:  # Counted from the last, since a new plan lacks those that are taken.
        assert plan.problem.timetable is not None
        what = ["break", len(plan.problem.timetable._breaks) - row.rest]
    return str(uuid.uuid5(_NAMESPACE, json.dumps([*mission, *what])))
