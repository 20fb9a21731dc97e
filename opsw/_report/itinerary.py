"""A plan place by place: what every table, plot and map file is made from."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np

from opsw._report.chances import Chances
from opsw._report.deadlines import Deadlines, deadlines_of
from opsw._report.text import decimals_for, rounded
from opsw.core._errors import InputError
from opsw.core._result import Outcome

Role = Literal["start", "guaranteed", "promised", "tail", "end"]


class Arrivals(NamedTuple):
    """The budget used on coming to a place by way of all stops before it."""

    expected: float | None
    worst: float | None
    """The most over the uncertainty set."""
    latest: float | None
    """The most that leaves room for the service there and the way to the end, by the rule."""


class Departures(NamedTuple):
    """The most budget that may be used on leaving a place."""

    latest: float | None
    """To keep the guarantee or the promise, or with no guaranteed stop left to reach the end."""
    going_on: float | None
    """For a rule that cannot see the next leg to go on to the next stop."""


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
        return self.role not in ("start", "end")


class Itinerary:
    """The visits of a result that still knows its places."""

    def __init__(self, result: Outcome) -> None:
        if not result.route:
            raise InputError(f"the result is {result.status} and has no route", "Solve again")
        if result._trial is None:
            cause = "a result that was read from a file does not hold the places"
            raise InputError(cause, "Use `opsw.evaluate(source, result)`, which does")
        self.result, self.trial, self.problem = result, result._trial, result._trial.problem
        self._legs = self.problem.route_legs(self.trial.stops, to_end=True)
        self._calm = np.cumsum(self._legs.expected)
        self._delays: dict[int, float] = {}
        self._arrivals: dict[int, Arrivals] = {}
        self._departures: dict[int, Departures] = {}
        self.chances = Chances(self.trial, result._outlook)
        promised = self.trial.promised_stops
        self.is_promised = promised is not None
        self.firm_stops = self.trial.guaranteed_stops if promised is None else promised
        """How many stops the plan stands for. The others are its tail."""
        self.firmness: Role = "promised" if self.is_promised else "guaranteed"

    @cached_property
    def deadlines(self) -> Deadlines:
        return deadlines_of(self.trial)

    @property
    def is_blind(self) -> bool:
        """Whether the rule decides before it sees the next leg."""
        return self.deadlines.rule.unseen_margin is not None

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
        return self.stops[self.firm_stops :]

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

    def arrivals(self, visit: Visit) -> Arrivals:
        """After a tail the end has none, since they depend on where the mission turned home."""
        if visit.role == "start":
            return Arrivals(0.0, 0.0, None)
        if visit.role == "end" and self.tail:
            return Arrivals(None, None, None)
        if (number := visit.number) not in self._arrivals:
            expected = float(self._calm[number - 1]) - visit.service
            latest = self.deadlines.arrival(number) if visit.is_stop else None
            self._arrivals[number] = Arrivals(expected, expected + self.worst_delay(number), latest)
        return self._arrivals[number]

    def departures(self, visit: Visit) -> Departures:
        if (number := visit.number) not in self._departures:
            latest = self._latest_departure(number) if visit.is_stop else None
            self._departures[number] = Departures(latest, self.deadlines.going_on(number))
        return self._departures[number]

    def rounded_departures(self, visit: Visit, digits: int) -> Departures:
        """Rounded down, to the decimals that give the budget so many `digits`."""
        decimals = decimals_for(self.problem.budget, digits)
        return Departures._make(
            None if time is None else rounded(time, decimals, math.floor)
            for time in self.departures(visit)
        )

    def rounded_arrivals(self, visit: Visit, digits: int) -> Arrivals:
        """Rounded as the budget is to `digits`. The latest arrival is never rounded up."""
        decimals, (*actual, latest) = (
            decimals_for(self.problem.budget, digits),
            self.arrivals(visit),
        )
        leave = self.departures(visit).latest
        deadlines = [time for time in (latest, leave) if time is not None]

        def tidy(arrival: float | None) -> float | None:
            if arrival is None:
                return None
            # What is in time must look it.
            met = [time for time in deadlines if round(arrival - time, decimals + 6) <= 0]
            return min([round(arrival, decimals), *(rounded(t, decimals, math.floor) for t in met)])

        shown = None if latest is None else rounded(latest, decimals, math.floor)
        return Arrivals(tidy(actual[0]), tidy(actual[1]), shown)

    def shown_times(self, visit: Visit) -> dict[str, str]:
        """The cells of a table under their headers. It has only what the rule in use goes by."""
        decimals = decimals_for(self.problem.budget, 3)
        headers = ("Expected", "Worst", "Latest", "Leave by", "Go on until")
        times = (*self.rounded_arrivals(visit, 3), *self.rounded_departures(visit, 3))
        cells = dict(zip(headers, times, strict=True))
        if not self.is_blind:
            del cells["Go on until"]
        elif self.trial.recourse is self.deadlines.rule:
            del cells["Latest"]
        return {name: "" if at is None else f"{at:z.{decimals}f}" for name, at in cells.items()}

    def worst_delay(self, count: int) -> float:
        """The most that the set adds to the first `count` legs. Each may take a convex program."""
        if count not in self._delays:
            zeta = self.problem.worst_case(self._legs, count)
            self._delays[count] = float(zeta[:count] @ self._legs.deviation[:count])
        return self._delays[count]

    def _latest_departure(self, number: int) -> float | None:
        if not self.is_promised or (confidence := self.trial.confidence) is None:
            return self.deadlines.departure(number)
        if number > self.firm_stops:  # No promise is left to keep.
            return None
        return self.chances.latest_departure(number, self.firm_stops, confidence)

    def _role(self, number: int) -> Role:
        if number > len(self.trial.stops):
            return "end"
        if number > self.firm_stops:
            return "tail"
        return self.firmness if number else "start"


def simulation(result: Outcome) -> dict[str, Any] | None:
    """The Monte Carlo record of the run's own recourse rule, or else the first one."""
    records = [each for each in result.evaluations if each["name"] == "monte-carlo"]
    own = (each for each in records if each["recourse"] == rule_name(result))
    return next(own, records[0] if records else None)


def rule_name(result: Outcome) -> str | None:
    return result.config.get("recourse", {}).get("name")
