"""All the times of each place and break of a plan with a timetable, as weights since departure."""

import math
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from opsw._report.agenda import Agenda, Passage
from opsw._report.deadlines import Deadlines
from opsw.core import Floats, Trial


class Timing(NamedTuple):
    """Those that do not apply are None. The worst cases are only for what is guaranteed."""

    opens: float | None = None
    """None also for a window that is open at the departure."""
    closes: float | None = None
    arrival: float | None = None
    """At the expected weights, as are the next two."""
    begin: float | None = None
    departure: float | None = None
    worst_arrival: float | None = None
    worst_begin: float | None = None
    latest_arrival: float | None = None
    latest_departure: float | None = None
    go_on_until: float | None = None


class Timings:
    """Of a route on which no stop is left out."""

    def __init__(
        self,
        trial: Trial,
        firm_stops: int,
        deadlines: Deadlines,
        latest_departure: Callable[[int], float | None],
        usual: tuple[Floats, Floats] | None,
    ) -> None:
        problem, stops = trial.problem, trial.stops
        self._trial, self._firm = trial, firm_stops
        self._deadlines, self._latest_departure = deadlines, latest_departure
        self._schedule = problem._schedule(stops)
        self._timetable = self._schedule.timetable
        self.expected = Agenda(problem, stops, 0.0, usual)
        self.worst = Agenda(problem, stops, problem.uncertainty)

    @cached_property
    def places(self) -> list[Timing]:
        """By their number."""
        start = Timing(
            departure=0.0,
            latest_departure=self._latest_departure(0),
            go_on_until=self._deadlines.going_on(0),
        )
        stops = map(self._stop, range(1, len(self._trial.stops) + 1))
        return [start, *stops, *([] if self._trial.problem.end is None else [self._end()])]

    @cached_property
    def breaks(self) -> dict[int, tuple[int, Timing]]:
        """By their position in the timetable, each with the number of the place before it.

        One that only a slow day needs on its way home has no expected times.
        """
        count, found = len(self._trial.stops), {}
        for position, expected in self.expected.breaks.items():
            number = int(np.searchsorted(self._schedule.taken, position, side="right"))
            timing = self._break(position, expected, self.worst.breaks[position], number + 1)
            found[position] = number, timing._replace(**self._after_break(number, position))
        usual, slow = (each.homecoming(count).breaks for each in (self.expected, self.worst))
        for position in sorted(usual.keys() | slow.keys()):
            timing = self._break(position, usual.get(position), slow.get(position), count)
            found[position] = count, timing._replace(latest_departure=self._for_home(position))
        return found

    def is_closed(self, number: int) -> bool:
        """Whether a stop has no window at all. Only a route that a user brings has such a stop."""
        return bool(self._schedule.due[number - 1] == -np.inf)

    def _stop(self, number: int) -> Timing:
        problem, at = self._trial.problem, number - 1
        window = self._trial.stops[at], self._schedule.windows[at]
        inside = self._schedule.service[at] * (problem.instance._closing == "finish")
        worst = self.worst.stops[at] if number <= self._trial.guaranteed_stops else None
        return Timing(
            float(self._timetable.opens[window]) or None,
            _finite(self._timetable.closes[window] + inside),
            *self.expected.stops[at],
            worst and worst.arrival,
            worst and worst.begin,
            self._deadlines.arrival(number),
            self._latest_departure(number),
            self._deadlines.going_on(number),
        )

    def _end(self) -> Timing:
        """After a tail it has no arrivals, since they depend on where the mission turned home."""
        count, timing = len(self._trial.stops), Timing(closes=_finite(self._timetable._end))
        if count == self._firm:
            timing = timing._replace(arrival=self.expected.homecoming(count).arrival)
        if count == self._firm == self._trial.guaranteed_stops:
            timing = timing._replace(worst_arrival=self.worst.homecoming(count).arrival)
        return timing

    def _break(
        self, position: int, expected: Passage | None, worst: Passage | None, needs: int
    ) -> Timing:
        """It is taken by who makes so many stops."""
        length, earliest, latest = self._timetable._breaks[position]
        is_guaranteed = needs <= self._trial.guaranteed_stops
        return Timing(
            earliest if earliest > 0 else None,
            _finite(latest + length),
            *(expected or (None, None, None)),
            *(worst[:2] if worst and is_guaranteed else (None, None)),
        )

    def _after_break(self, number: int, position: int) -> dict[str, float | None]:
        """When the break is over for who is just in time at the place before it."""
        first = np.append(0, self._schedule.taken)[number]
        length, release, _ = (table[first, position + 1] for table in self._timetable._rests)
        place = self.places[number]
        leave_by = place.latest_departure if number < self._firm else None
        times = {"latest_departure": leave_by, "go_on_until": place.go_on_until}
        return {
            name: None if time is None else float(max(time + length, release))
            for name, time in times.items()
        }

    def _for_home(self, position: int) -> float | None:
        """The latest end of a break after the last stop."""
        problem, timetable = self._trial.problem, self._timetable
        if self._trial.promised_stops is not None:  # A promise does not go by `Problem.home`.
            return None
        home = problem.home[np.append(problem.start, self._trial.stops)[-1]]
        length, _, latest = timetable._breaks[position]
        leave_by = float(timetable._leave_by(position + 1, home, problem.limit))
        return _finite(min(latest + length, leave_by))


def _finite(time: float) -> float | None:
    return float(time) if math.isfinite(time) else None
