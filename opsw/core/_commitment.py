"""Choose a route's windows and the places of its breaks, so that it guarantees the most."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from opsw.core._above import Problem
from opsw.core._arrays import Ints
from opsw.core._delays import DEPARTURE, Delays, Origins, later
from opsw.core._schedule import Schedule
from opsw.core._timetable import Timetable

_TAIL_PACES = (0.5, 0.0, -1.0)
"""After the guaranteed stops, as many as possible are to be in time at each of these ζ in turn."""


class Caution(NamedTuple):
    """What the model and the rule ask of the stops that a plan promises."""

    uncertain: bool = True
    every_check: bool = True
    margin: float | None = None
    uncertain_last_leg: bool = False


class _Plan(NamedTuple):
    """The choices for the first stops."""

    choices: tuple[tuple[int, int], ...]
    """For each stop its window, and the number of breaks before it."""
    origins: Origins

    @property
    def taken(self) -> int:
        return self.choices[-1][1] if self.choices else 0


def commit(problem: Problem, timetable: Timetable, stops: Ints, caution: Caution) -> Schedule:
    """The schedule of a route. The same route always gets the same."""
    legs = problem.route_legs(stops, to_end=caution.uncertain_last_leg)
    delays = Delays(legs, problem.uncertainty if caution.uncertain else 0.0)
    pace = _Pace(problem, timetable, stops, caution, delays)
    plans = pace.furthest([_Plan((), DEPARTURE)])
    complete = len(plans[0].choices) == len(stops) and pace.gets_home(plans[0])
    for zeta in _TAIL_PACES if timetable._has_choices else ():
        if len(plans[0].choices) < len(stops):
            lenient = caution._replace(uncertain_last_leg=False)
            pace = _Pace(problem, timetable, stops, lenient, Delays(legs, zeta))
            plans = pace.furthest([pace.replayed(plan) for plan in plans])
    best = min(plans, key=pace.preference)
    windows, taken = np.array(best.choices, dtype=np.int64).reshape(-1, 2).T
    last_windows = timetable.closes[stops[len(windows) :]].argmax(axis=1)
    if caution.uncertain_last_leg or not caution.uncertain:
        delays = Delays(problem.route_legs(stops), problem.uncertainty)
    return Schedule(
        timetable,
        stops,
        np.append(windows, last_windows),
        np.append(taken, np.full(len(last_windows), best.taken)),
        problem.service[stops],
        problem.home[stops],
        problem.limit,
        delays,
        complete,
    )


class _Pace:
    """Dynamic programming over the stops, at one kind of delays."""

    def __init__(
        self, problem: Problem, timetable: Timetable, stops: Ints, caution: Caution, delays: Delays
    ) -> None:
        self._caution, self._delays, self._count = caution, delays, len(stops)
        legs, service = delays.legs, problem.service[stops, None]
        if caution.uncertain_last_leg and len(legs) == len(stops):  # The end is open.
            self._caution = caution._replace(uncertain_last_leg=False)
        self._expected = legs.expected.tolist()
        self._charged = legs.charged(legs.expected, caution.margin).tolist()
        self._ready = (timetable.opens[stops] + service).tolist()
        self._due = (timetable.closes[stops] + service).tolist()
        self._length, self._release, self._latest = (each.tolist() for each in timetable._rests)
        self._back_by = timetable._back_by(problem.limit).tolist()
        home, counts = problem.home[np.append(problem.start, stops)], np.arange(len(self._back_by))
        self._breaks, self._home = timetable._breaks, home.tolist()
        self._leave_by = timetable._leave_by(counts, home[:, None], problem.limit).tolist()

    def furthest(self, plans: list[_Plan]) -> list[_Plan]:
        """The longest plans that go on from these, and from whose last stop one gets home."""
        best = plans
        while plans and len(plans[0].choices) < self._count:
            plans = self._undominated([more for plan in plans for more in self._extended(plan)])
            ending = plans if self._caution.every_check else list(filter(self.gets_home, plans))
            best = ending or best
        return best

    def gets_home(self, plan: _Plan) -> bool:
        at, taken = len(plan.choices), plan.taken
        free = self._delays.latest(plan.origins, at)
        if not self._caution.uncertain_last_leg or at < self._count:
            return bool(free <= self._leave_by[at][taken])
        return any(
            self._delays.latest(later(self._rested(plan, after), self._expected[at]), at + 1) <= end
            for after, end in enumerate(self._back_by)
            if free <= self._latest[taken][after]
        )

    def replayed(self, plan: _Plan) -> _Plan:
        """The same choices at this pace."""
        again = _Plan((), DEPARTURE)
        for window, taken in plan.choices:
            again = self._served(again, self._rested(again, taken), window, taken)
        return again

    def preference(self, plan: _Plan) -> tuple[float, float, list[int]]:
        """The plan that is home first, then has most to spare, then has the latest breaks."""
        at = len(plan.choices)
        time = self._delays.latest(plan.origins, at)
        spare = self._leave_by[at][plan.taken] - time
        for length, earliest, latest in self._breaks[plan.taken :]:
            if time + self._home[at] > latest:
                time = max(time, earliest) + length
        return round(time, 9), -spare, [taken for _, taken in plan.choices]

    def _extended(self, plan: _Plan) -> Iterator[_Plan]:
        """One plan for each number of breaks. The first window that is met is always best."""
        delays, caution, at = self._delays, self._caution, len(plan.choices)
        free = delays.latest(plan.origins, at)
        for taken, latest in enumerate(self._latest[plan.taken]):
            if free > latest:
                continue
            left = self._rested(plan, taken)
            real = seen = delays.latest(left, at + 1) + self._expected[at]
            if caution.margin is not None:
                seen = delays.latest(left, at) + self._charged[at]
            for window, (ready, due) in enumerate(zip(self._ready[at], self._due[at], strict=True)):
                if max(real, seen, ready) <= due:
                    by = self._leave_by[at + 1] if caution.every_check else self._back_by
                    if max(seen, ready) <= by[taken]:
                        yield self._served(plan, left, window, taken)
                    break

    def _rested(self, plan: _Plan, taken: int) -> Origins:
        if taken == plan.taken:
            return plan.origins
        rested = later(plan.origins, self._length[plan.taken][taken])
        return self._delays.waited(rested, len(plan.choices), self._release[plan.taken][taken])

    def _served(self, plan: _Plan, left: Origins, window: int, taken: int) -> _Plan:
        at = len(plan.choices)
        origins = self._delays.waited(
            later(left, self._expected[at]), at + 1, self._ready[at][window]
        )
        return _Plan((*plan.choices, (window, taken)), origins)

    def _undominated(self, plans: list[_Plan]) -> list[_Plan]:
        kept: list[_Plan] = []
        for plan in sorted(plans, key=self.preference) if len(plans) > 1 else plans:
            rivals = (other.origins for other in kept if other.taken == plan.taken)
            if not any(self._delays.no_later(origins, plan.origins) for origins in rivals):
                kept.append(plan)
        return kept
