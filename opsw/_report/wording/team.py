"""What the terminal and the page say about a team's plan as a whole."""

from collections.abc import Iterator, Mapping
from typing import Any

from opsw._report.itinerary import simulation
from opsw._report.text import counted, exact, number
from opsw._report.wording.numbers import KeyFigure
from opsw._solving.explaining.hours import IN_WORDS
from opsw.core._result import Outcome


def team_figures(result: Outcome) -> Iterator[KeyFigure]:
    if result.promised_score is not None:
        stops = counted(result.promised_stops or 0, "stop")
        yield KeyFigure("Promised score", exact(result.promised_score), stops)
    stops = counted(result.guaranteed_stops or 0, "stop")
    yield KeyFigure("Guaranteed score", exact(result.guaranteed_score or 0), stops)
    if record := simulation(result):
        detail = f"over {counted(record['scenarios'], 'simulated day')}"
        yield KeyFigure("Average score", number(record["mean"]), detail)
    yield KeyFigure("Planned score", exact(result.planned_score or 0), "all routes in full")
    used = sum(entry["used"] for entry in result.routes)
    yield KeyFigure("Vehicles in use", f"{used}", f"of {len(result.routes)}")


def vehicle_rows(result: Outcome) -> list[dict[str, str]]:
    """A row of cells under their headers for each vehicle."""
    firm = "guaranteed" if result.promised_score is None else "promised"
    return [_vehicle_row(result, entry, firm) for entry in result.routes]


def own_notes(part: Outcome, team: Outcome) -> list[str]:
    """Those of a vehicle that are not among the team's."""
    return [note for note in part.notes if not {note, f"{part._vehicle}: {note}"} & set(team.notes)]


def left_out_of_the_team(result: Outcome) -> dict[str, list[str]]:
    """The places that no vehicle can serve because of their hours, by the reason."""
    trials = (part._trial for part in result._parts if part._trial)
    instance, reasons = (
        next((each.problem.instance for each in trials), None),
        dict[str, list[str]](),
    )
    for entry in result.left_out:
        why = IN_WORDS[entry["reason"]].replace("the departure", "each departure")  # type: ignore[index]
        label = instance._label(instance.index(entry["id"])) if instance else entry["id"]
        reasons.setdefault(why.capitalize(), []).append(label)
    return reasons


def _vehicle_row(result: Outcome, entry: Mapping[str, Any], firm: str) -> dict[str, str]:
    alone = Outcome(status="feasible", evaluations=entry["evaluations"], config=result.config)
    record = simulation(alone) if entry["used"] else None
    return {
        "Vehicle": entry["vehicle"],
        f"{firm.capitalize()} stops": f"{entry[f'{firm}_stops'] or 0:,}"
        if entry["used"]
        else "unused",
        f"{firm.capitalize()} score": exact(entry[f"{firm}_score"] or 0),
        "Average score": number(record["mean"]) if record else "",
        "Planned score": exact(entry["planned_score"] or 0),
    }
