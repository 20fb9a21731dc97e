"""What the terminal, the sheet and the page say about a plan, for a reader without the theory."""

import math
from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from opsw._report import promise, punctuality
from opsw._report.itinerary import Itinerary, Visit, rule_name, simulation
from opsw._report.text import counted, decimals_for, exact, number, percent, rounded
from opsw._report.ways import passed_before, way_through
from opsw.core._errors import InputError
from opsw.core._instance import ANYWHERE
from opsw.core._result import Result
from opsw.plugins._registry import find_model

_MOST_ON_THE_WAY = 60
TAIL_BEGINS = "The guarantee ends here. The rest needs a good day."


class KeyFigure(NamedTuple):
    label: str
    value: str
    detail: str


def headline(result: Result) -> str:
    if not result.route:
        return "No plan is possible" if result.status == "infeasible" else "No plan was found"
    if result.status == "infeasible":
        return "Infeasible route"
    return "Optimal plan" if result.status == "optimal" else "Feasible plan"


def verdict(result: Result) -> str:
    """What is proven, and what is not."""
    if not result.route:
        if result.status == "infeasible":
            return "It is proven that no route meets the requirements (infeasible)."
        return "Whether there is one is unknown."
    if result.objective is None:
        return "The figures show what following it would bring all the same."
    best = _best_value(result)
    # A score is given, so it shows in full. A mean or a length has digits that say nothing.
    shown = exact if result.objective == result.guaranteed_score else partial(number, digits=8)
    if result.status == "optimal":
        return f"{shown(result.objective)} is proven to be the {best}."
    if result.bound is None:
        return "The route was scored as given. A better one may exist."
    low, high = sorted([result.objective, result.bound])
    return f"Not proven best: the {best} lies between {shown(low)} and {shown(high)}."


def promised(result: Result) -> str:
    return promise.sentence(result)


def _best_value(result: Result) -> str:
    try:
        model = result._model or find_model(result.config.get("model", {}))
    except InputError:  # The result was stored, and its model is not installed here.
        return "best objective"
    return f"{'lowest' if model.minimises else 'highest'} {model.measure}"


def key_figures(result: Result) -> Iterator[KeyFigure]:
    if result.guaranteed_score is not None and result.planned_score is not None:
        sure, planned = result.guaranteed_stops or 0, _stop_count(result)
        yield from map(KeyFigure._make, promise.figures(result))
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
            yield KeyFigure("Budget", whole, "" if result.unit else "in the units of the input")
        else:
            spent = amount(budget - left, result, 6)
            detail = f"{spent} spent, of {whole} for the whole mission"
            yield KeyFigure("Budget left", amount(max(left, 0), result, 6), detail)


def unit_name(result: Result) -> str:
    return result.unit or "input units"


def called(place: str) -> str:
    """An id as it reads in a sentence, where a bare number would pass for an amount."""
    return f"place {place}" if place.isdigit() else place


def amount(value: float, result: Result, digits: int = 3) -> str:
    return f"{number(value, digits)} {result.unit or ''}".rstrip()


def arrivals_key(plan: Itinerary) -> str:
    return (
        f"Arrivals give the budget used ({unit_name(plan.result)}) since leaving "
        f"{called(plan.visits[0].label)}, if no stop is left out."
    )


def advice(plan: Itinerary) -> list[tuple[str, str]]:
    """How to follow the plan, as headings with their sentences."""
    parts = [
        ("The way", way(plan)),
        ("When to turn back", turning_rule(plan) if plan.stops else ""),
        ("Return reserve", reserve(plan)),
        ("What is guaranteed", coverage(plan) if plan.stops else ""),
        ("How often it is in time", punctuality.by_the_log(plan.result)),
        ("Backtest", punctuality.by_backtests(plan.result)),
    ]
    return [(heading, text) for heading, text in parts if text]


def way(plan: Itinerary) -> str:
    """The places in the order in which they are passed, if legs lead through some."""
    sentences, whole = [], way_through(plan, plan.visits)
    if len(whole) > len(plan.visits):
        rest = ", and so on as in result.json" if len(whole) > _MOST_ON_THE_WAY else ""
        listed = _places(plan, whole[:_MOST_ON_THE_WAY]) + rest
        sentences.append(f"Some legs lead through other places, so go {listed}.")
    if plan.tail and plan.trial.guaranteed_stops and plan.problem.end is not None:
        home = way_through(plan, plan.sure_route[-2:])
        if len(home) > 2:
            sentences.append(
                f"From the last guaranteed stop, the end is by {_places(plan, home[1:-1])}."
            )
    return " ".join(sentences)


def by_way_of(plan: Itinerary, visit: Visit) -> str:
    """The places that the leg to a visit leads through, if any."""
    passed = passed_before(plan, visit)
    return f"By way of {_places(plan, passed)}." if passed else ""


def _places(plan: Itinerary, places: list[int]) -> str:
    return ", ".join(called(plan.problem.instance._label(place)) for place in places)


def turning_rule(plan: Itinerary) -> str:
    rule = plan.trial.recourse
    finish = "finish" if plan.problem.end is None else f"head for {called(plan.visits[-1].label)}"
    if rule.checks == "last":
        return (
            f"Go as far as the last stop that you can reach by its latest arrival, then {finish}."
        )
    going = "Go on to a stop only if you will reach it by its latest arrival."
    if plan.decides_unseen:
        going = "Go on to the next stop only if you reached this one by its latest arrival."
    if rule.checks == "every":
        return f"{going} Otherwise {finish}."
    return f"{going} Otherwise leave it out, and {finish} or go on by the rule '{rule.name}'."


def reserve(plan: Itinerary) -> str:
    problem, extra = plan.problem, plan.result.return_reserve
    if problem.end is None and not extra:
        return "No reserve is needed: the route ends at its last stop."
    way = f"the way {'back ' * (problem.end == problem.start)}to {called(plan.visits[-1].label)}"
    if extra and plan.stops and plan.trial.recourse.unseen_margin not in (None, 1):
        way = "the leg to your last stop" + f", with {way}," * (problem.end is not None)
    if not extra:
        if problem.return_leg == "worst-case":
            return f"No reserve is needed: the budget covers {way} at its worst."
        return f"No reserve is needed: {way} does not vary."
    kept = amount(rounded(extra, decimals_for(extra, 3), math.ceil), plan.result)
    return (
        f"Keep {kept} in reserve on top of the budget: {way} can take that much more "
        "than the plan allows for."
    )


def coverage(plan: Itinerary) -> str:
    """The days on which the guarantee holds."""
    problem, result = plan.problem, plan.result
    if not np.any(problem.deviation):
        return "Every leg is taken as certain. Set a deviation, such as 0.2, to allow for delays."
    share = problem.uncertainty.fixed_worst_case(problem.route_legs(plan.trial.stops))
    if share is None or isinstance(share, np.ndarray):
        name = plugin_words(problem.uncertainty.to_config())
        delay = amount(plan.worst_delay(plan.trial.guaranteed_stops), result)
        condition = (
            f"for all delays in the uncertainty set '{name}'"
            f", which add up to {delay} at most by the last guaranteed stop"
        )
    elif not share:
        condition = "only if no leg takes more than expected"
    elif isinstance(problem.deviation, np.ndarray):
        part = "all" if share == 1 else f"{number(100 * share)}%"
        condition = f"even if every leg has {part} of the delay that it can have (its deviation)"
    else:
        excess = number(100 * share * problem.deviation)
        condition = f"even if every leg takes {excess}% more than expected"
    text = f"The guarantee holds {condition}."
    if (record := simulation(result)) and record["guarantee_chance"] < 1:
        missed = percent(1 - record["guarantee_chance"])
        text += f" Days can be worse than that: {missed} of the simulated ones fell short of it."
    return text


def spread(result: Result) -> str:
    """The simulated days in a sentence or two."""
    record = simulation(result)
    if record is None:
        return ""
    low, high = (number(record["quantiles"][share], 6) for share in ("0.05", "0.95"))
    between = low if low == high else f"{low} to {high}"
    text = f"At least nine in ten simulated days collect {between}."
    if record["overrun_chance"]:
        text += (
            f" On {percent(record['overrun_chance'])} of days the last leg runs over the budget, "
            f"by {amount(record['overrun_max'], result)} at most."
        )
    return text


def evaluations(result: Result) -> Iterator[tuple[str, str]]:
    """Each evaluator's record as a name and its single values. Lists stay in result.json."""
    for record in result.evaluations:
        name = record["name"] + (f", {record['recourse']}" if "recourse" in record else "")
        keys = ["mean", "std"] if "overrun_chance" in record and "std" in record else list(record)
        shown = {key: record[key] for key in keys if key not in ("name", "recourse")}
        yield name, _single_values(shown) or "see result.json"


def plugin_words(config: Mapping[str, Any]) -> str:
    """A plugin with its parameters: `budget (gamma 3)`."""
    parameters = _single_values({key: config[key] for key in config if key != "name"})
    return config["name"] + (f" ({parameters})" if parameters else "")


def _single_values(record: Mapping[str, Any]) -> str:
    return ", ".join(
        f"{key.replace('_', ' ')} {number(value) if isinstance(value, float) else value}"
        for key, value in record.items()
        if isinstance(value, int | float | str)
    )


def _stop_count(result: Result) -> int:
    return len(result.route) - (
        1 if result.config.get("instance", {}).get("end") == ANYWHERE else 2
    )
