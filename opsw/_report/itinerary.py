"""A plan place by place: what every table, plot and map file is made from."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np

from opsw._report.text import decimals_for, rounded
from opsw.core._errors import InputError
from opsw.core._result import Result

Role = Literal["start", "guaranteed", "tail", "end"]


class Arrivals(NamedTuple):
    """The budget used on coming to a place by way of all stops before it."""

    expected: float | None
    worst: float | None
    """The most over the uncertainty set."""
    latest: float | None
    """The most that leaves room for the service there and the way to the end. Under a rule that
    cannot see the leg ahead, the most at which the check for the next stop still passes."""


@dataclass(frozen=True)
class Visit:
    """One place of the route."""

    number: int
    """0 for the start, then the stops from 1."""
    place: int
    id: str
    name: str
    """The id, if the place has no name."""
    label: str
    """The name with the id."""
    role: Role
    score: float | None
    """None at the end of a round trip, whose score counts at the start."""
    service: float
    required: bool
    chance: float | None

    @property
    def is_stop(self) -> bool:
        return self.role in ("guaranteed", "tail")


class Itinerary:
    """The visits of a result that still knows its places."""

    def __init__(self, result: Result) -> None:
        if not result.route:
            raise InputError(f"the result is {result.status} and has no route", "Solve again")
        if result._trial is None:
            cause = "a result that was read from a file does not hold the places"
            raise InputError(cause, "Use `opsw.evaluate(source, result)`, which does")
        self.result, self.trial, self.problem = result, result._trial, result._trial.problem
        self._legs = self.problem.route_legs(self.trial.stops, to_end=True)
        self._calm = np.cumsum(self._legs.expected)
        self._charged = self._legs.charged(self._legs.expected, self.trial.recourse.unseen_margin)
        self._delays: dict[int, float] = {}

    @cached_property
    def visits(self) -> list[Visit]:
        problem, instance = self.problem, self.problem.instance
        reach = (simulation(self.result) or {}).get("reach", {})
        required = set(problem.required.tolist())
        return [
            Visit(
                number,
                place,
                instance.ids[place],
                instance.names[place],
                instance._label(place),
                self._role(number),
                None if number and place == problem.start else float(instance.scores[place]),
                float(problem.service[place]),
                place in required,
                reach.get(instance.ids[place]),
            )
            for number, place in enumerate([problem.start, *self._legs.destinations.tolist()])
        ]

    @property
    def stops(self) -> list[Visit]:
        return self.visits[1 : len(self.trial.stops) + 1]

    @property
    def tail(self) -> list[Visit]:
        return self.stops[self.trial.guaranteed_stops :]

    @property
    def sure_route(self) -> list[Visit]:
        """The route that is left without the tail."""
        return [visit for visit in self.visits if visit.role != "tail"]

    @property
    def distinct_visits(self) -> list[Visit]:
        """Each place once: the end of a round trip is left out."""
        return self.visits[:-1] if self.problem.end == self.problem.start else self.visits

    @property
    def is_geographic(self) -> bool:
        return self.problem.instance.geographic and self.problem.instance.coordinates is not None

    @cached_property
    def has_names(self) -> bool:
        """Whether any place is called otherwise than by its id."""
        return self.problem.instance.names != self.problem.instance.ids

    @property
    def decides_unseen(self) -> bool:
        """Whether the rule decides to go on before it knows the weight of the leg."""
        return self.trial.recourse.unseen_margin is not None

    def arrivals(self, visit: Visit) -> Arrivals:
        """After a tail the end has none, since they depend on where the mission turned home."""
        if visit.role == "start":
            return Arrivals(0.0, 0.0, None)
        if visit.role == "end" and self.tail:
            return Arrivals(None, None, None)
        expected = float(self._calm[visit.number - 1]) - visit.service
        latest = self._latest_departure(visit) - visit.service
        worst = expected + self.worst_delay(visit.number)
        return Arrivals(expected, worst, latest if visit.is_stop else None)

    def rounded_arrivals(self, visit: Visit, digits: int) -> Arrivals:
        """Rounded as the budget is to `digits`. The latest arrival is never rounded up."""
        decimals, (*actual, latest) = (
            decimals_for(self.problem.budget, digits),
            self.arrivals(visit),
        )
        deadline = None if latest is None else rounded(latest, decimals, math.floor)

        def tidy(arrival: float | None) -> float | None:
            if arrival is None:
                return None
            if latest is None or deadline is None or round(arrival - latest, decimals + 6) > 0:
                return round(arrival, decimals)
            return min(round(arrival, decimals), deadline)  # What is in time must look it.

        return Arrivals(tidy(actual[0]), tidy(actual[1]), deadline)

    def shown_arrivals(self, visit: Visit) -> list[str]:
        """The arrivals as the cells of a table."""
        decimals = decimals_for(self.problem.budget, 3)
        arrivals = self.rounded_arrivals(visit, 3)
        return ["" if each is None else f"{each:z.{decimals}f}" for each in arrivals]

    def worst_delay(self, count: int) -> float:
        """The most that the set adds to the first `count` legs. Each may take a convex program."""
        if count not in self._delays:
            zeta = self.problem.worst_case(self._legs, count)
            self._delays[count] = float(zeta[:count] @ self._legs.deviation[:count])
        return self._delays[count]

    def _latest_departure(self, visit: Visit) -> float:
        """The most that the rule lets one have used on leaving a stop."""
        problem, stops = self.problem, self.trial.stops
        if not self.decides_unseen or visit.number >= len(stops):
            return problem.budget - float(problem.home[visit.place])
        onward = self._charged[visit.number] + problem.home[stops[visit.number]]
        return problem.budget - float(onward)

    def _role(self, number: int) -> Role:
        if number > len(self.trial.stops):
            return "end"
        if number > self.trial.guaranteed_stops:
            return "tail"
        return "guaranteed" if number else "start"


def simulation(result: Result) -> dict[str, Any] | None:
    """The Monte Carlo record of the run's own recourse rule, or else the first one."""
    records = [each for each in result.evaluations if each["name"] == "monte-carlo"]
    own = (each for each in records if each["recourse"] == rule_name(result))
    return next(own, records[0] if records else None)


def rule_name(result: Result) -> str | None:
    return result.config.get("recourse", {}).get("name")
