"""Whether there is a plan, and what is proven about it."""

from functools import partial

from opsw._report.text import exact, number
from opsw.core._errors import InputError
from opsw.core._result import Outcome
from opsw.plugins._registry import find_model


def headline(result: Outcome) -> str:
    if not result._has_plan:
        return "No plan is possible" if result.status == "infeasible" else "No plan was found"
    if result._of_a_team and result.status == "unknown":
        return "Unsettled plan"
    if result.status == "infeasible":
        return "Infeasible plan" if result._of_a_team else "Infeasible route"
    return "Optimal plan" if result.status == "optimal" else "Feasible plan"


def verdict(result: Outcome) -> str:
    """What is proven, and what is not."""
    if not result._has_plan:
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
    if result._of_a_team and any("underway" in entry for entry in result.routes):
        return "A better one for the whole team may exist."
    if result.bound is None:
        what = "plan" if result._of_a_team else "route"
        return f"The {what} was scored as given. A better one may exist."
    low, high = sorted([result.objective, result.bound])
    return f"Not proven best: the {best} lies between {shown(low)} and {shown(high)}."


def _best_value(result: Outcome) -> str:
    try:
        model = result._model or find_model(result.config.get("model", {}))
    except InputError:  # The result was stored, and its model is not installed here.
        return "best objective"
    return f"{'lowest' if model.minimises else 'highest'} {model.measure}"
