"""How to follow a plan, and how to read its times."""

import inspect
import math

from opsw._report.itinerary import Itinerary
from opsw._report.text import decimals_for, rounded
from opsw._report.wording import clock, punctuality
from opsw._report.wording.commitment import confidence, guarantee
from opsw._report.wording.terms import amount, called, unit_name
from opsw._report.wording.way import way


def advice(plan: Itinerary) -> list[tuple[str, str]]:
    """How to follow the plan, as headings with their sentences."""
    parts = [
        ("The way", way(plan)),
        ("The day", clock.day(plan)),
        ("Breaks", clock.breaks(plan)),
        ("When to leave", leaving(plan)),
        ("When to turn back", turning_rule(plan)),
        ("Return reserve", reserve(plan)),
    ]
    return [(heading, text) for heading, text in parts if text]


def assurance(plan: Itinerary) -> list[tuple[str, str]]:
    """What else there is to say on how sure the plan is, in the same form."""
    parts = [
        ("What is guaranteed", guarantee(plan) if plan.is_promised else ""),
        ("How often it is in time", punctuality.by_the_log(plan.result)),
        ("Backtest", punctuality.by_backtests(plan.result)),
    ]
    return [(heading, text) for heading, text in parts if text]


def times_key(plan: Itinerary) -> str:
    if plan.has_timetable:
        return clock.times_key(plan)
    return (
        f"Times give the budget used ({unit_name(plan.result)}) since leaving "
        f"{called(plan.visits[0].label)}, if no stop is left out."
    )


def leaving(plan: Itinerary, column: str = "'leave by' time") -> str:
    """What the latest departures are good for."""
    if not plan.firm_stops:
        return ""
    kept = "the guarantee holds for the rest"
    if plan.is_promised:
        kept = f"the rest of the promise holds on {confidence(plan.result)} of days"
    text = f"Leave each {plan.firmness} stop by its {column}, and {kept}."
    if clock.has_breaks(plan):
        text += " Where a break follows, it is the time to be done with the stop."
    if plan.firm_stops > 1:
        legs = plan.problem.route_legs(plan.trial.stops)
        if not plan.is_promised and plan.problem.uncertainty.fixed_worst_case(legs) is None:
            text += " It allows for all of the set's delays to be still ahead."
        text += " If you are later, 'opsw next' finds what can still be kept."
    if plan.problem.end is not None:
        where = "From stop {} on," if plan.tail and not plan.is_promised else "At stop {}"
        text += f" {where.format(plan.firm_stops)} it is the time to {_finish(plan)}."
    return text


def turning_rule(plan: Itinerary) -> str:
    if not plan.stops:
        return ""
    if not (plan.is_promised and plan.firm_stops):
        return _by_the_rule(plan)
    promised = f"The promise is to make its stops and then {_finish(plan)}."
    if not plan.tail:
        return promised
    return f"{promised} You may be late more often if you go further. {_by_the_rule(plan)}"


def _by_the_rule(plan: Itinerary) -> str:
    rule, base, finish = plan.trial.recourse, plan.deadlines.rule, _finish(plan)
    if base.checks == "last" and rule is base:
        kept = " with no window or break missed on the way" * plan.problem._timed
        going = "Go as far as the last stop that you can reach by its latest arrival"
        return f"{going}{kept}, then {finish}."
    going = "Go on to a stop only if you will reach it by its latest arrival."
    if any(row.role == "break" and row.number < len(plan.stops) for row in plan.rows):
        going = f"{going[:-1]}, and any break before it still fits its window."
    if plan.is_blind:
        going = "Leave for the next stop only until the 'go on until' time of the place you are at."
        if plan.problem._timed:
            going += " A stop counts only if you really come within its window."
    if base.checks == "every" and rule is base:
        return f"{going} Otherwise {finish}."
    if base.checks == "every" and rule._otherwise:
        text = f"{going} Otherwise {rule._otherwise}. When no stop is left, {finish}."
        if plan.is_blind:
            text += (
                " Off the listed order, go to a stop only if its leg, with "
                f"{100 * (base.unseen_margin or 0):.10g}% of its deviation added, ends by the "
                "stop's latest arrival."
            )
        if any(row.role == "break" for row in plan.rows):
            text += " A break keeps its turn: take it before any stop that is listed after it."
        return text
    summary = " ".join(inspect.cleandoc(type(rule).__doc__ or "").partition("\n\n")[0].split())
    text = f"Follow the rule '{rule.name}'" + (f": {summary}" if summary else ".")
    if rule is not base:
        return f"{text} The times are those of '{base.name}', which it never falls below."
    return f"{text} The times are those at which it turns back if all legs so far were slow alike."


def _finish(plan: Itinerary) -> str:
    return "finish" if plan.problem.end is None else f"head for {called(plan.visits[-1].label)}"


def reserve(plan: Itinerary) -> str:
    problem, extra = plan.problem, plan.result.return_reserve
    end = called(plan.visits[-1].label)
    home = f"the way {'back ' * (problem.end == problem.start)}to {end}"
    if not extra:
        if problem.end is None:
            return "No reserve is needed: the route ends at its last stop."
        if problem.return_leg == "worst-case":
            return f"No reserve is needed: the budget covers {home} at its worst."
        return f"No reserve is needed: {home} does not vary."
    slow = home
    if plan.deadlines.rule.unseen_margin not in (None, 1):
        slow = "the leg to the last stop" + f" and {home}" * (problem.end is not None)
    kept = amount(rounded(extra, decimals_for(extra, 3), math.ceil), plan.result)
    usual = problem.home_legs.deviation[[visit.place for visit in plan.visits]].max()
    if extra > usual and clock.has_breaks(plan):
        slow += ", with any break that then falls due,"
    if problem.limit < problem.budget:
        return (
            f"You may come up to {kept} after {end} closes: {slow} can take that much more than "
            "the plan allows for. `return_leg: worst-case` allows for a slow way to the end."
        )
    keep = "The promise needs none. For the guarantee, keep" if plan.is_promised else "Keep"
    return (
        f"{keep} {kept} in reserve on top of the budget: {slow} can take that much more "
        "than the plan allows for."
    )
