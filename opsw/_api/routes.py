"""A route as a user brings it."""

from collections.abc import Iterable

import numpy as np

from opsw._api.result import Result
from opsw.core import Ints, Problem
from opsw.core._errors import InputError


def stops_of(problem: Problem, route: Result | Iterable[object], key: str = "route") -> Ints:
    """The stops of a route that a user brings."""
    if isinstance(route, Result):
        if route._of_a_team:
            cause = f"the result has {len(route.routes)} vehicles, and the config has one"
            raise InputError(
                cause, "Set `vehicles` as it was, or give the ids of one route", key=key
            )
        if not route.route:
            raise InputError(
                f"the result is {route.status} and has no route", "Solve again", key=key
            )
        route = route.route
    if isinstance(route, str):
        raise InputError(f"{route!r} is one text", "Give a list of ids", key=key)
    stops = [problem.instance.index(place, key) for place in route]
    stops = stops[stops[:1] == [problem.start] :]
    stops = stops[: len(stops) - (stops[-1:] == [problem.end])]
    seen = {problem.start, problem.end}
    for stop in stops:
        if stop in seen:
            place = problem.instance._label(stop)
            cause = f"the route comes to {place!r} twice, counting start and end"
            raise InputError(cause, "List each stop once", key=key)
        seen.add(stop)
    return np.array(stops, dtype=np.int64)
