"""The places that a plan's legs lead through."""

from opsw._report.itinerary import Itinerary, Visit
from opsw._report.ways import passed_before, way_through
from opsw._report.wording.terms import called

_MOST_ON_THE_WAY = 60


def way(plan: Itinerary) -> str:
    """The places in the order in which they are passed, if legs lead through some."""
    sentences, whole = [], way_through(plan, plan.visits)
    if len(whole) > len(plan.visits):
        rest = ", and so on as in result.json" if len(whole) > _MOST_ON_THE_WAY else ""
        listed = _places(plan, whole[:_MOST_ON_THE_WAY]) + rest
        sentences.append(f"Some legs lead through other places, so go {listed}.")
    if plan.tail and plan.firm_stops and plan.problem.end is not None:
        home = way_through(plan, plan.sure_route[-2:])
        if len(home) > 2:
            sentences.append(
                f"From the last {plan.firmness} stop, the end is by {_places(plan, home[1:-1])}."
            )
    return " ".join(sentences)


def by_way_of(plan: Itinerary, visit: Visit) -> str:
    """The places that the leg to a visit leads through, if any."""
    passed = passed_before(plan, visit)
    return f"By way of {_places(plan, passed)}." if passed else ""


def _places(plan: Itinerary, places: list[int]) -> str:
    return ", ".join(called(plan.problem.instance._label(place)) for place in places)
