"""A check of routes that shares no code with the package or its peers, but for reading files."""

import math
from collections.abc import Mapping, Sequence
from itertools import accumulate, pairwise
from typing import Any

import opsw

_TOLERANCE = 1e-9


class WrongAnswer(Exception):
    """A solver's route, score or bound does not stand up."""


def check_result(instance: opsw.Instance, result: opsw.Result, **settings: Any) -> float:
    """The value of the result's route, which must be its objective and within its bound."""
    value = checked_score(instance, result.route, **settings)
    if result.objective is None or not math.isclose(value, result.objective):
        raise WrongAnswer(f"the route is worth {value}, and the result says {result.objective}")
    bound = math.inf if result.bound is None else result.bound
    if bound < value * (1 - _TOLERANCE):
        raise WrongAnswer(f"the bound {bound} is below the route's {value}")
    if result.status == "optimal" and not math.isclose(bound, value):
        raise WrongAnswer(f"{value} is called optimal under a bound of {bound}")
    return value


def check_against(result: opsw.Result, optimum: float) -> None:
    """An optimum known from elsewhere must lie between the result's objective and its bound."""
    low = -math.inf if result.objective is None else result.objective
    high = math.inf if result.bound is None else result.bound
    if result.status == "infeasible" or not low <= optimum <= high * (1 + _TOLERANCE):
        raise WrongAnswer(f"{result.status} from {low} to {high}, and the optimum is {optimum}")


def checked_score(
    instance: opsw.Instance,
    route: Sequence[str],
    *,
    budget: float,
    model: str = "two-stage",
    deviation: float = 0.0,
    uncertainty: Mapping[str, Any] | None = None,
    recourse: str | Mapping[str, Any] = "sequential",
    days: Sequence[Any] = (),
    constraints: Sequence[Mapping[str, Any]] = (),
) -> float:
    """What a route is worth: its score or, in a model with recourse, its guaranteed score.

    The keywords are the config's. `days` holds the observed matrices of the set `scenarios`.
    """
    places = _places(instance, route)
    for limit in constraints:  # Only of the kind with `column` and `max`.
        load = math.fsum(float(instance.columns[limit["column"]][stop]) for stop in places[1:-1])
        if load > limit["max"]:
            raise WrongAnswer(f"the route carries {load}, and the limit is {limit['max']}")
    legs, end = list(pairwise(places)), places[-1]
    uncertainty = uncertainty or {"name": "box", "theta": 1.0}

    expected = [float(instance.weights[leg]) for leg in legs]
    deviations = [deviation * weight for weight in expected]
    observed = [[float(day[leg]) for leg in legs] for day in days]
    service = [0.0, *accumulate(float(instance.service[place]) for place in places[1:-1])]

    def worst(count: int) -> float:
        """The most that the first `count` legs can take."""
        if uncertainty["name"] == "scenarios":
            return max(math.fsum(day[:count]) for day in observed)
        return math.fsum(expected[:count]) + _worst_delay(deviations[:count], uncertainty)

    def fits(length: float, stops: int) -> bool:
        return length + service[stops] <= budget * (1 + _TOLERANCE)

    def passes(stops: int) -> bool:
        way = worst(stops)
        if not isinstance(recourse, str):  # The blind rule, which cannot see the last leg.
            way = (
                worst(stops - 1) + expected[stops - 1] + recourse["margin"] * deviations[stops - 1]
            )
        return fits(way + instance.weights[places[stops], end], stops)

    kept = len(places) - 2
    if model == "one-stage":
        length = worst(len(legs))
    else:
        length = math.fsum(expected) * (1 if model == "deterministic" else 1 - deviation)
    if not fits(length, kept):
        raise WrongAnswer(f"the route takes {length}, and the budget is {budget}")
    if model not in ("deterministic", "one-stage"):
        if recourse == "concurrent":
            kept = next((stops for stops in range(kept, 0, -1) if passes(stops)), 0)
        else:
            kept = next((stops for stops in range(kept) if not passes(stops + 1)), kept)
    return math.fsum(instance.scores[place] for place in {*places[: kept + 1], end})


def _places(instance: opsw.Instance, route: Sequence[str]) -> list[int]:
    if len(route) < 2 or (route[0], route[-1]) != (instance.start, instance.end):
        raise WrongAnswer("the route does not lead from the start to the end")
    if len(set(route)) != len(route) - (instance.start == instance.end):
        raise WrongAnswer("the route repeats a place")
    position = {place: at for at, place in enumerate(instance.ids)}
    return [position[place] for place in route]


def _worst_delay(deviations: Sequence[float], uncertainty: Mapping[str, Any]) -> float:
    if uncertainty["name"] == "box":
        return uncertainty["theta"] * math.fsum(deviations)
    ordered = sorted(filter(None, deviations), reverse=True)
    if uncertainty["name"] == "budget":
        gamma = uncertainty["gamma"]
        return math.fsum(d * min(1, max(0, gamma - rank)) for rank, d in enumerate(ordered))
    # The ellipsoid: the largest deviations strike in full, until the rest can share what is left.
    squares = list(accumulate(d * d for d in reversed(ordered)))[::-1]
    for full, (largest, rest) in enumerate(zip(ordered, squares, strict=True)):
        room = uncertainty["omega"] ** 2 - full
        if largest * largest * room <= rest:
            return math.fsum(ordered[:full]) + math.sqrt(room * rest)
    return math.fsum(ordered)
