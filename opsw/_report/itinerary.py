"""A plan place by place: what every table, plot and map file is made from."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np

from opsw._report.chances import Chances
from opsw._report.deadlines import Deadlines, LastCheck, Probed
from opsw._report.dial import Dial
from opsw._report.text import decimals_for, rounded
from opsw._report.timed_deadlines import TimedDeadlines, TimedLastCheck, TimedProbed
from opsw._report.timings import Timing, Timings
from opsw.core._errors import InputError
from opsw.core._result import Outcome

Role = Literal["start", "guaranteed", "promised", "tail", "break", "end"]

_PLAIN_DEADLINES = {"every": Deadlines, "last": LastCheck, None: Probed}
_TIMED_DEADLINES = {"every": TimedDeadlines, "last": TimedLastCheck, None: TimedProbed}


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
    """One place of the route, or a break there."""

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
    rest: int | None = None
    """For a break, its position in the timetable."""

    @property
    def is_stop(self) -> bool:
        return self.role not in ("start", "break", "end")


class Itinerary:
    """The visits of a result that still knows its places."""

    def __init__(self, result: Outcome) -> None:
        if result._of_a_team:
            cause = f"this shows one route, and the result has {len(result.routes)} vehicles"
            raise InputError(cause, "Name one with `vehicle`")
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
        """A rule that goes on after a failed check has those of the rule that it builds on."""
        rule = self.trial.recourse
        while rule.at_least is not None:
            rule = self.trial.find_rule(rule._at_least())
        kinds = _TIMED_DEADLINES if self.problem._timed else _PLAIN_DEADLINES
        return kinds[rule.checks](self.trial, rule)

    @property
    def has_timetable(self) -> bool:
        """If so it has `dial`, `timings` and `timing`, and outputs speak in clock time."""
        return self.problem.timetable is not None

    @cached_property
    def dial(self) -> Dial:
        return Dial.of(self.problem)

    @cached_property
    def timings(self) -> Timings:
        return Timings(
            self.trial, self.firm_stops, self.deadlines, self._latest_departure, self.chances.usual
        )

    def timing(self, visit: Visit) -> Timing:
        if visit.rest is not None:
            return self.timings.breaks[visit.rest][1]
        return self.timings.places[visit.number]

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

    @cached_property
    def rows(self) -> list[Visit]:
        """The visits, each followed by the breaks that are taken there."""
        if not self.has_timetable:
            return self.visits
        breaks = [self._break(position) for position in self.timings.breaks]
        return sorted([*self.visits, *breaks], key=lambda visit: visit.number)

    @cached_property
    def tail_begins(self) -> Visit | None:
        """The first row that needs a good day. It may be a break."""
        return next(filter(self.is_in_tail, self.rows), None)

    def is_in_tail(self, visit: Visit) -> bool:
        return bool(self.tail) and visit.number + (visit.role == "break") > self.firm_stops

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
    def is_in_a_team(self) -> bool:
        return self.result._in_a_team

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
        if self.has_timetable:
            timing = self.timing(visit)
            return Arrivals(timing.arrival, timing.worst_arrival, timing.latest_arrival)
        if visit.role == "end" and self.tail:
            return Arrivals(None, None, None)
        if (number := visit.number) not in self._arrivals:
            expected = calm = float(self._calm[number - 1]) - visit.service
            if usual := self.chances.usual:
                expected = float(np.append(usual[0], usual[1][-1])[:number].sum()) - visit.service
            latest = self.deadlines.arrival(number) if visit.is_stop else None
            self._arrivals[number] = Arrivals(expected, calm + self.worst_delay(number), latest)
        return self._arrivals[number]

    def departures(self, visit: Visit) -> Departures:
        if self.has_timetable:
            return Departures(self.timing(visit).latest_departure, self.timing(visit).go_on_until)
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
        cells = self._clock_cells(visit) if self.has_timetable else self._budget_cells(visit)
        if not self.is_blind:
            del cells["Go on until"]
        elif self.trial.recourse is self.deadlines.rule:
            del cells["Latest"]
        return cells

    @cached_property
    def headers(self) -> list[str]:
        """Those of `shown_times`, without a column of windows or waits that would be empty."""
        rows = [
            self.shown_times(row) for row in (self.rows if self.has_timetable else self.rows[:1])
        ]
        empty = {name for name in ("Window", "Wait") if not any(row.get(name) for row in rows)}
        return [name for name in rows[0] if name not in empty]

    def worst_delay(self, count: int) -> float:
        """The most that the set adds to the first `count` legs. Each may take a convex program."""
        if count not in self._delays:
            zeta = self.problem.worst_case(self._legs, count)
            self._delays[count] = float(zeta[:count] @ self._legs.deviation[:count])
        return self._delays[count]

    def _budget_cells(self, visit: Visit) -> dict[str, str]:
        decimals = decimals_for(self.problem.budget, 3)
        headers = ("Expected", "Worst", "Latest", "Leave by", "Go on until")
        times = (*self.rounded_arrivals(visit, 3), *self.rounded_departures(visit, 3))
        shown = ("" if at is None else f"{at:z.{decimals}f}" for at in times)
        return dict(zip(headers, shown, strict=True))

    def _clock_cells(self, visit: Visit) -> dict[str, str]:
        dial, timing = self.dial, self.timing(visit)

        def shown(time: float | None) -> str:
            return "" if time is None else dial.shown(time)

        arrival, begin = timing.arrival, timing.begin
        is_closed = visit.is_stop and self.timings.is_closed(visit.number)
        return {
            "Window": "closed" if is_closed else dial.window(timing.opens, timing.closes),
            "Arrive": shown(None if visit.role == "break" else arrival),
            "Wait": "" if arrival is None or begin is None else dial.wait(arrival, begin),
            "Begin": shown(timing.departure if visit.role == "start" else begin),
            "At worst": shown(timing.worst_arrival if visit.role == "end" else timing.worst_begin),
            "Latest": shown(timing.latest_arrival),
            "Leave by": shown(timing.latest_departure),
            "Go on until": shown(timing.go_on_until),
        }

    def _break(self, position: int) -> Visit:
        assert self.problem.timetable is not None
        number, timing = self.timings.breaks[position]
        length, at = self.problem.timetable._breaks[position].length, self.visits[number]
        name = "Break" if timing.begin is not None else "Break, if late"
        return Visit(
            number, at.place, at.id, name, name, "break", None, length, False, None, position
        )

    def _latest_departure(self, number: int) -> float | None:
        if not self.is_promised or (confidence := self.trial.confidence) is None:
            return self.deadlines.departure(number)
        if number > self.firm_stops or not self.firm_stops:  # No promise is left to keep.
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
