"""When a traveller who keeps a route's schedule arrives, waits, begins and rests."""

from typing import NamedTuple

import numpy as np

from opsw.core import Floats, Ints, Problem, UncertaintySet
from opsw.core._delays import DEPARTURE, Delays, Origins, later


class Passage(NamedTuple):
    """The times at a place or a break. Each is the latest that the weights allow."""

    arrival: float
    begin: float
    end: float


class Homecoming(NamedTuple):
    breaks: dict[int, Passage]
    """Those that fall due on the way, by their position in the timetable."""
    arrival: float


class Agenda:
    """The times of a route that is travelled whole, under a set or at one ζ for all legs."""

    def __init__(
        self,
        problem: Problem,
        stops: Ints,
        weights: UncertaintySet | float,
        usual: tuple[Floats, Floats] | None = None,
    ) -> None:
        """`usual` stands for the expected weights of the legs to the stops and the ways home."""
        self._usual = usual
        self._problem, self._stops, self._weights = problem, stops, weights
        self._schedule = schedule = problem._schedule(stops)
        self._delays = delays = Delays(problem.route_legs(stops), weights)
        self._taken = np.append(0, schedule.taken).tolist()
        self._free = [DEPARTURE]
        self.stops: list[Passage] = []
        self.breaks: dict[int, Passage] = {}
        """Those before the last stop, by their position in the timetable."""
        columns = usual[0] if usual else delays.legs.expected, schedule.service, schedule.ready
        for at, (expected, service, ready) in enumerate(np.column_stack(columns).tolist()):
            origins = self._free[-1]
            for position in range(*self._taken[at : at + 2]):
                self.breaks[position], origins = self._rested(origins, at, position, delays)
            origins = later(origins, expected)
            arrival = delays.latest(origins, at + 1) - service
            self._free.append(delays.waited(origins, at + 1, ready))
            end = max(arrival + service, ready)
            self.stops.append(Passage(arrival, end - service, end))

    def homecoming(self, count: int) -> Homecoming:
        """The way to the end after so many stops. A day that is over in time takes no break."""
        problem, origins = self._problem, self._free[count]
        delays = Delays(problem.route_legs(self._stops[:count], to_end=True), self._weights)
        home = float(self._usual[1][count] if self._usual else delays.legs.expected[count:].sum())
        breaks = {}
        rests = self._schedule.timetable._breaks if problem._timed else ()
        for position in range(self._taken[count], len(rests)):
            if delays.latest(origins, len(delays.legs)) + home > rests[position].latest:
                breaks[position], origins = self._rested(origins, count, position, delays)
        return Homecoming(breaks, delays.latest(origins, len(delays.legs)) + home)

    def _rested(
        self, origins: Origins, at: int, position: int, delays: Delays
    ) -> tuple[Passage, Origins]:
        length, earliest, _ = self._schedule.timetable._breaks[position]
        free = delays.latest(origins, at)
        begin = max(free, earliest)
        rested = later(delays.waited(origins, at, earliest), length)
        return Passage(free, begin, begin + length), rested
