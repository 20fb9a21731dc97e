"""The way between a plan's visits: the places that it passes, and its line on a map."""

from collections.abc import Sequence

from opsw._report.itinerary import Itinerary, Visit
from opsw.core._arrays import Floats


def passed_before(plan: Itinerary, visit: Visit) -> list[int]:
    """The places that the leg to a visit leads through."""
    if not visit.number:
        return []
    return plan.problem.instance._passages.between(plan.visits[visit.number - 1].place, visit.place)


def way_through(plan: Itinerary, visits: Sequence[Visit]) -> list[int]:
    """The places of these visits, and those that lie on the legs between them."""
    return plan.problem.instance._passages.way([visit.place for visit in visits])


def line_through(plan: Itinerary, visits: Sequence[Visit]) -> Floats:
    """The coordinates of the way through these visits."""
    coordinates = plan.problem.instance.coordinates
    assert coordinates is not None
    return coordinates[way_through(plan, visits)]
