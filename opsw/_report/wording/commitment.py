"""What a plan guarantees or promises, in plain words."""

import numpy as np

from opsw._report.deadlines import horizon
from opsw._report.dial import Dial
from opsw._report.itinerary import Itinerary, simulation
from opsw._report.text import exact, number, percent
from opsw._report.wording.terms import amount, plugin_words, stop_count
from opsw.core._instance import ANYWHERE
from opsw.core._result import Outcome


def pledge(result: Outcome, plan: Itinerary | None) -> str:
    """The promise, or else the guarantee. A result without its places can state only the first."""
    return _promise(result) or (guarantee(plan) if plan else "")


def guarantee(plan: Itinerary) -> str:
    """What is guaranteed, and on which days."""
    result, count = plan.result, plan.trial.guaranteed_stops
    if not plan.stops:
        return ""
    if not count:
        return "No stop is guaranteed."
    score = exact(result.guaranteed_score or 0)
    deed = f"You make {_first_stops(count, result)}{_in_time(result)}, for a score of {score}"
    if not np.any(plan.problem.deviation):
        return (
            f"{deed}. Every leg is taken as certain. "
            "Set a deviation, such as 0.2, to allow for delays."
        )
    text = f"{deed}, {_condition(plan)}."
    if (record := simulation(result)) and record["guarantee_chance"] < 1:
        missed = percent(1 - record["guarantee_chance"])
        text += f" Days can be worse than that: {missed} of the simulated ones fell short of it."
    return text


def tail_begins(plan: Itinerary) -> str:
    kind = "promise" if plan.is_promised else "guarantee"
    return f"The {kind} ends here. The rest needs a good day."


def confidence(result: Outcome) -> str:
    return f"{100 * result.config['confidence']:.10g}%"


def _condition(plan: Itinerary) -> str:
    problem = plan.problem
    share = problem.uncertainty.fixed_worst_case(problem.route_legs(plan.trial.stops))
    if share is None or isinstance(share, np.ndarray):
        name = plugin_words(problem.uncertainty.to_config())
        delay = amount(plan.worst_delay(plan.trial.guaranteed_stops), plan.result)
        return (
            f"under all delays in the uncertainty set '{name}'"
            f", which add up to {delay} at most by the last guaranteed stop"
        )
    if not share:
        return "provided that no leg takes more than expected"
    if isinstance(problem.deviation, np.ndarray):
        part = "all" if share == 1 else f"{number(100 * share)}%"
        return f"even if every leg has {part} of the delay that it can have (its deviation)"
    return f"even if every leg takes {number(100 * share * problem.deviation)}% more than expected"


def _promise(result: Outcome) -> str:
    count = result.promised_stops
    if count is None or result.promised_score is None or result.status == "infeasible":
        return ""
    budget = result._trial.problem.budget if result._trial else result.config["budget"]
    within = f"within {amount(budget, result, 6)}" if result.unit else "within the budget"
    if result._trial and result.schedule:
        problem = result._trial.problem
        within = f"by {Dial.of(problem).given(horizon(problem))}"
    elif result.schedule:
        within = "in time"
    is_open = result.config.get("instance", {}).get("end") == ANYWHERE
    days = f"On {confidence(result)} of days"
    if not count:
        if is_open:
            return f"{days} no stop can be promised."
        return f"{days} you can reach the end {within}, with no stop."
    home = " and reach the end" if count == stop_count(result) else " and go straight to the end"
    deed = f"make {_first_stops(count, result)}{_in_time(result)}{'' if is_open else home} {within}"
    return f"{days} you can {deed}, for a score of {exact(result.promised_score)}."


def _in_time(result: Outcome) -> str:
    stops = (row for row in result.schedule if row["role"] in ("guaranteed", "promised"))
    has_windows = any(row["opens"] is not None or row["closes"] is not None for row in stops)
    return " on time" * has_windows


def _first_stops(count: int, result: Outcome) -> str:
    if count == stop_count(result):
        return {1: "the one stop", 2: "both stops"}.get(count, f"all {count:,} stops")
    return f"the first {count:,} stops" if count > 1 else "the first stop"
