"""The way between a plan's visits: the places that it passes, and its line on a map."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from opsw._report.itinerary import Itinerary, Visit
from opsw.core._arrays import Floats

CREDIT = "© OpenStreetMap contributors"
CREDIT_LINK = "https://www.openstreetmap.org/copyright"


def passed_before(plan: Itinerary, visit: Visit) -> list[int]:
    """The places that the leg to a visit leads through."""
    if visit.role in ("start", "break"):
        return []
    return plan.problem.instance._passages.between(plan.visits[visit.number - 1].place, visit.place)


def way_through(plan: Itinerary, visits: Sequence[Visit]) -> list[int]:
    """The places of these visits, and those that lie on the legs between them."""
    return plan.problem.instance._passages.way([visit.place for visit in visits])


def line_through(plan: Itinerary, visits: Sequence[Visit]) -> Floats:
    """The coordinates of the way through these visits."""
    instance = plan.problem.instance
    assert instance.coordinates is not None
    places = instance.coordinates[way_through(plan, visits)]
    if instance._streets is None:
        return places
    parts = [places[:1]]
    for origin, destination in pairwise(places):
        line = instance._streets.line(origin, destination)
        parts += [destination[None]] if line is None else [line, destination[None]]
    return np.vstack(parts)
