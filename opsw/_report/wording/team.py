"""What the terminal and the page say about a team's plan as a whole."""

from collections.abc import Iterator, Mapping
from typing import Any

from opsw._report.itinerary import simulation
from opsw._report.text import chance, counted, exact, number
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
    rows = [_vehicle_row(result, entry, firm) for entry in result.routes]
    filled = [header for header in rows[0] if any(row[header] for row in rows)]
    return [{header: row[header] for header in filled} for row in rows]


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


def _shares_in_time(entry: Mapping[str, Any], firm: str) -> dict[str, str]:
    """How often the stops that a route stands for fit: as estimated, and in the first backtest."""
    achieved = (each[key] for each in entry["evaluations"] if (key := f"{firm}_achieved") in each)
    shares = {
        "On time": entry["on_time" if firm == "promised" else "guaranteed_on_time"],
        "In backtest": next(achieved, None),
    }
    return {
        name: "" if share is None or not entry["used"] else chance(share)
        for name, share in shares.items()
    }


def _vehicle_row(result: Outcome, entry: Mapping[str, Any], firm: str) -> dict[str, str]:
    alone = Outcome(status="feasible", evaluations=entry["evaluations"], config=result.config)
    record = simulation(alone) if entry["used"] else None
    return {
        "Vehicle": entry["vehicle"],
        f"{firm.capitalize()} stops": f"{entry[f'{firm}_stops'] or 0:,}"
        if entry["used"]
        else "unused",
        f"{firm.capitalize()} score": exact(entry[f"{firm}_score"] or 0),
        **_shares_in_time(entry, firm),
        "Average score": number(record["mean"]) if record else "",
        "Planned score": exact(entry["planned_score"] or 0),
    }
