"""What the terminal and the page say about how often a plan is in time on logged trips."""

from collections.abc import Iterator, Mapping
from typing import Any

from opsw._report.text import counted, number, percent
from opsw._report.wording.terms import the_limit
from opsw.core._result import Outcome

_FEW_TRIPS = 10


def figures(result: Outcome) -> Iterator[tuple[str, str, str]]:
    """Key figures, each a label, a value and a detail."""
    # A promise has a share of its own, and a second one beside it would be mistaken for that.
    if result.guaranteed_on_time is not None and result.guaranteed_stops and result.on_time is None:
        yield "In time", percent(result.guaranteed_on_time), "of days, for the guaranteed stops"
    for record in _backtests(result):
        kind = "promised" if "promised_achieved" in record else "guaranteed"
        share = percent(record[f"{kind}_achieved"])
        yield "Backtest", share, f"of replayed days in time, for the {kind} stops"


def by_the_log(result: Outcome) -> str:
    if result.guaranteed_on_time is None or not result.guaranteed_stops:
        return ""
    fit = "are in time" if result.schedule else "fit the budget"
    return (
        "By the whole log, outliers included, the guaranteed stops and the way to the end "
        f"{fit} on an estimated {percent(result.guaranteed_on_time)} of days."
    )


def by_backtests(result: Outcome) -> str:
    return " ".join(_backtest(record, the_limit(result)) for record in _backtests(result))


def _backtests(result: Outcome) -> list[dict[str, Any]]:
    return [record for record in result.evaluations if "guaranteed_achieved" in record]


def _backtest(record: Mapping[str, Any], limit: str) -> str:
    replayed = counted(record["trips"], "trip")
    if record["days"]:
        replayed += f" of {counted(record['days'], 'day')}"
    if record["first_day"]:
        replayed += f" ({record['first_day']} to {record['last_day']})"
    sentences = [f"The plan was replayed on {replayed}."]
    for kind, word in (("promised", "promised"), ("guaranteed", "estimated")):
        if record.get(f"{kind}_stops"):
            said = record[f"{kind}_share"]
            against = "" if said is None else f", against {percent(said)} {word}"
            achieved = percent(record[f"{kind}_achieved"])
            sentences.append(f"The {kind} stops were in time on {achieved} of days{against}.")
            if lacking := record[f"{kind}_legs_without_trips"]:
                sentences.append(f"There was no trip for {lacking} of their legs.")
            if (fewest := record[f"{kind}_fewest_trips"]) and fewest < _FEW_TRIPS:
                few = counted(fewest, "trip")
                sentences.append(f"One of their legs has only {few}, so the share is rough.")
    sentences.append(
        f"Following the plan's rule collected {number(record['mean'])} on average, and ran over "
        f"{limit} on {percent(record['overrun_chance'])} of days."
    )
    if record["trips_planned_on"]:
        seen = counted(record["trips_planned_on"], "trip")
        sentences.append(f"This flatters the plan, which was made from {seen} of these.")
    return " ".join(sentences)
