"""The deadlines of a route with windows and breaks.

A stop's departure is the end of its service, before any break that follows it. Being late there
matters only until the next wait, and what follows a wait holds as it does in the plan. So the
deadlines count from the stop as if nobody waited.
"""

import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from opsw._report.deadlines import Deadlines, Probed
from opsw.core import Floats, Ints, Problem, RecourseRule, Trial
from opsw.core._timetable import Timetable


class TimedDeadlines(Deadlines):
    """Those of a rule that turns home at the first check that fails."""

    def __init__(self, trial: Trial, rule: RecourseRule) -> None:
        super().__init__(trial, rule)
        self._schedule = schedule = trial.problem._schedule(trial.stops)
        legs, rests = self._legs, schedule.rests
        self._spent = np.append(0.0, np.cumsum(legs.expected + rests.length))
        self._charged = legs.charged(legs.expected, rule.unseen_margin)
        self._done_by = np.minimum(schedule.due, schedule.leave_by)
        """The latest end of each service at which its check passes."""

    def arrival(self, number: int) -> float | None:
        schedule, at = self._schedule, number - 1
        if schedule.ready[at] > self._done_by[at]:
            return None
        return float(self._done_by[at] - schedule.service[at])

    def _for_home(self, number: int) -> float | None:
        latest = self._schedule.leave_by[number - 1] if number else -math.inf
        return float(latest) if math.isfinite(latest) else None

    def _going_on(self, number: int) -> float | None:
        length, release, latest = (each[number] for each in self._schedule.rests)
        left = self._done_by[number] - self._charged[number]
        if self.arrival(number + 1) is None or release > left:
            return None
        return float(min(left - length, latest))

    def _ahead(self, number: int) -> tuple[Floats, Ints]:
        return self._limits(number, self._done_by[: self._guaranteed])

    def _limits(self, number: int, done_by: Floats) -> tuple[Floats, Ints]:
        """As `_ahead`, if the first stops have to be done by these times."""
        schedule, ahead = self._schedule, np.arange(number, len(done_by))
        # By the time of a check, `before` legs have shown their delays, and after it one more.
        before = schedule.rests.latest[ahead] - self._spent[ahead]
        after = done_by[ahead] - self._spent[ahead + 1]
        if self.rule.unseen_margin is not None:
            before = np.minimum(before, after - (self._charged - self._legs.expected)[ahead])
            after = schedule.due[ahead] - self._spent[ahead + 1]
        slack, seen = np.append(before, after), np.append(ahead, ahead + 1)
        return slack[slack < np.inf], seen[slack < np.inf]


class TimedLastCheck(TimedDeadlines):
    """Those of a rule that goes as far as the last check that passes.

    They keep one check sure, from the last guaranteed one on. Under a set with several worst cases
    a later departure may do as well, if each of them lets another check pass.
    """

    def _keeping(self, number: int) -> float | None:
        return max((times[number] for times in self._ways if number in times), default=None)

    @cached_property
    def _ways(self) -> list[dict[int, float]]:
        """For each check that could be the one, the departures that make sure of it."""
        return [self._making(last) for last in range(self._guaranteed, len(self._stops) + 1)]

    def _making(self, last: int) -> dict[int, float]:
        """Back from a stop, for as long as no wait on the way would be too long by itself."""
        schedule, times = self._schedule, {}
        done_by = np.append(schedule.due[: last - 1], self._done_by[last - 1])
        latest = float(done_by[-1])
        for number in range(last - 1, -1, -1):
            if schedule.ready[number] > min(latest, done_by[number]):
                break
            slack, seen = self._limits(number, done_by)
            length, release, _ = (each[number] for each in schedule.rests)
            if release > -np.inf:
                onward = slack[seen > number], seen[seen > number]
                if release > self._tightest(number, *onward) + length:
                    break
            times[number] = latest = self._tightest(number, slack, seen)
        return times


class TimedProbed(Probed, TimedDeadlines):
    """Those of a rule that declares nothing. The windows and breaks behind count as kept."""

    def _as_if(self, number: int, *, served: bool) -> Problem:
        problem, schedule = self._problem, self._schedule
        timetable, behind = schedule.timetable, self._stops[: number - (not served)]
        opens, closes = timetable.opens.copy(), timetable.closes.copy()
        opens[behind], closes[behind] = 0.0, np.inf
        taken = schedule.taken[number - 1]
        breaks = timetable._breaks[taken:]
        timetable = Timetable(opens, closes, breaks, timetable._end, timetable._clock)
        lifted = replace(problem, timetable=timetable, _origin=problem._origin or problem)
        # What lies ahead keeps the windows and the places of its breaks.
        lifted._schedules[self._stops.astype(np.int64).tobytes()] = replace(
            schedule, timetable=timetable, taken=np.maximum(schedule.taken - taken, 0)
        )
        return lifted
