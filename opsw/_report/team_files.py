"""The files of a team's plan: one set for all, and one for each driver or day."""

import re
import unicodedata
from collections.abc import Iterator, Sequence

from opsw._report import geography, sheet
from opsw._report.team_report import itineraries, team_html
from opsw.core._late import LateModule
from opsw.core._result import Outcome

_calendar = LateModule("opsw._report.calendar")

OF_A_VEHICLE = {"plan.csv": "plan-{}.csv", "plan.ics": "plan-{}.ics", "route.gpx": "route-{}.gpx"}
"""What each vehicle's file is called, by the name that it has for a single route."""

_LONGEST_STEM = 40


def stems(names: Sequence[str]) -> list[str]:
    """The vehicles' names as every file system takes them, still told apart."""
    plain = (unicodedata.normalize("NFC", name).casefold() for name in names)
    words = [re.sub(r"[\W_]+", "-", name).strip("-")[:_LONGEST_STEM] for name in plain]
    return [
        word if word and words.count(word) == 1 else f"{word}_{at + 1}"
        for at, word in enumerate(words)
    ]


def team_contents(result: Outcome) -> Iterator[tuple[str, str]]:
    plans, names = itineraries(result), [entry["vehicle"] for entry in result.routes]
    stem_of, files = dict(zip(names, stems(names), strict=True)), dict[str, list[str]]()
    if plans:
        yield "plan.csv", sheet.team_csv(plans)
    for plan in plans:
        texts = {"plan.csv": sheet.plan_csv(plan)}
        if plan.has_timetable and plan.dial.clock.dated:
            texts["plan.ics"] = _calendar.plan_ics(plan)
        if plan.is_geographic:
            texts["route.gpx"] = geography.route_gpx(plan)
        for kind, text in texts.items():
            name = OF_A_VEHICLE[kind].format(stem_of[plan.result._vehicle])
            files.setdefault(plan.result._vehicle, []).append(name)
            yield name, text
    if plans and plans[0].is_geographic:
        yield "route.geojson", geography.route_geojson(*plans)
    yield "report.html", team_html(result, plans, files)
