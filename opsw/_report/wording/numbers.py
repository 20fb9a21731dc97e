"""A plan's key figures, and what its evaluators found."""

from collections.abc import Iterator
from typing import NamedTuple

from opsw._report.dial import Dial
from opsw._report.itinerary import rule_name, simulation
from opsw._report.text import chance, counted, exact, number, percent
from opsw._report.wording import punctuality
from opsw._report.wording.terms import amount, single_values, stop_count, the_limit
from opsw.core._result import Outcome


class KeyFigure(NamedTuple):
    label: str
    value: str
    detail: str


def key_figures(result: Outcome) -> Iterator[KeyFigure]:
    if result.guaranteed_score is not None and result.planned_score is not None:
        sure, planned = result.guaranteed_stops or 0, stop_count(result)
        yield from _of_the_promise(result)
        yield KeyFigure("Guaranteed score", exact(result.guaranteed_score), counted(sure, "stop"))
        if record := simulation(result):
            detail = f"over {counted(record['scenarios'], 'simulated day')}"
            if record["recourse"] != rule_name(result):
                detail += f", with {record['recourse']} recourse"
            yield KeyFigure("Average score", number(record["mean"]), detail)
        whole = f"{counted(planned, 'stop')}, the whole route"
        yield KeyFigure("Planned score", exact(result.planned_score), whole)
        yield from map(KeyFigure._make, punctuality.figures(result))
    if (budget := result.config.get("budget")) is not None:
        whole = amount(budget, result, 6)
        left = result._trial.problem.budget if result._trial else budget
        if left == budget:
            detail = "" if result.unit else "in the units of the input"
            if result._trial and result.schedule:
                dial = Dial.of(result._trial.problem)
                detail = f"from {dial.given(0)} to {dial.given(budget)}"
            yield KeyFigure("Budget", whole, detail)
        else:
            spent = amount(budget - left, result, 6)
            detail = f"{spent} spent, of {whole} for the whole mission"
            yield KeyFigure("Budget left", amount(max(left, 0), result, 6), detail)


def _of_the_promise(result: Outcome) -> Iterator[KeyFigure]:
    if result.promised_score is not None:
        stops = counted(result.promised_stops or 0, "stop")
        yield KeyFigure("Promised score", exact(result.promised_score), stops)
    if result.on_time is not None and result.on_time_interval is not None:
        low, high = result.on_time_interval
        detail = f"of days not planned on, likely {chance(low)} to {chance(high, up=True)}"
        yield KeyFigure("On time", chance(result.on_time), detail)


def spread(result: Outcome) -> str:
    """The simulated days in a sentence or two."""
    record = simulation(result)
    if record is None:
        return ""
    low, high = (number(record["quantiles"][share], 6) for share in ("0.05", "0.95"))
    between = low if low == high else f"{low} to {high}"
    text = f"At least nine in ten simulated days collect {between}."
    if record["overrun_chance"]:
        text += (
            f" On {percent(record['overrun_chance'])} of days the last leg runs over "
            f"{the_limit(result)}, by {amount(record['overrun_max'], result)} at most."
        )
    return text


def evaluations(result: Outcome) -> Iterator[tuple[str, str]]:
    """Each evaluator's record as a name and its single values. Lists stay in result.json."""
    for record in result.evaluations:
        name = record["name"] + (f", {record['recourse']}" if "recourse" in record else "")
        keys = ["mean", "std"] if "overrun_chance" in record and "std" in record else list(record)
        shown = {key: record[key] for key in keys if key not in ("name", "recourse")}
        yield name, single_values(shown) or "see result.json"
