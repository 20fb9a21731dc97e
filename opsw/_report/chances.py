"""How often each part of a route is in time, if it is travelled whatever the day brings."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from opsw._report.deadlines import horizon
from opsw.core import Floats, Scenarios, Trial
from opsw.core._history import LoggedHistory
from opsw.core._late import special
from opsw.core._outlook import Outlook
from opsw.core._replay import Replay
from opsw.core._scenarios import SampledScenarios
from opsw.core._trips import TRIPS_FOR_TAIL

_USUAL_DAYS = 20_000
_FEWEST_DAYS = 1_000
_MOST_WEIGHTS = 4_000_000


class Chances:
    """The days are those of `on_time` under a promise, else of the log, else of the run."""

    def __init__(self, trial: Trial, outlook: Outlook | None) -> None:
        self._trial, self._outlook = trial, outlook
        self._optimism = outlook.optimism if outlook else 0.0
        self._latest: dict[int, list[Floats]] = {}

    @cached_property
    def in_time(self) -> Floats:
        """For each number of first stops, from 0: the share of days on which they fit."""
        problem, (onward, home) = self._trial.problem, self._weights
        if problem._timed:
            fits = problem._schedule(self._trial.stops).in_time(onward, home)
        else:
            fits = problem.fits(self._spent + home)
        return special.expit(special.logit(fits.mean(axis=0)) - self._optimism)

    @cached_property
    def usual(self) -> tuple[Floats, Floats] | None:
        """For a promise from a log: the median of each leg to a stop, and of each way home.

        The expected weights allow for a leg's slowest trips, and would make a promise look late.
        """
        if self._outlook is None or not self._trial.distribution._from_log:
            return None
        return np.median(self._weights[0], axis=0), np.median(self._weights[1], axis=0)

    def latest_departure(self, number: int, last: int, confidence: float) -> float | None:
        """When to leave a stop, for those up to `last` and the way home to fit this often."""
        problem, (_, home) = self._trial.problem, self._weights
        aim = special.expit(special.logit(confidence) + self._optimism)
        if problem._timed:
            latest = self._latest_by_day(last)[number]
        else:
            latest = horizon(problem) - (
                self._spent[:, last] - self._spent[:, number] + home[:, last]
            )
        time = -float(np.quantile(-latest, aim, method="inverted_cdf"))
        return time if np.isfinite(time) else None

    def _latest_by_day(self, last: int) -> list[Floats]:
        """For each place up to `last`, each day's latest departure, or else minus infinity."""
        if last not in self._latest:
            problem, (onward, home) = self._trial.problem, self._weights
            schedule = problem._schedule(self._trial.stops)
            taken = np.append(0, schedule.taken)[last]
            times = [schedule.timetable._leave_by(taken, home[:, last], problem.limit)]
            for at in reversed(range(last)):
                length, release, latest = (each[at] for each in schedule.rests)
                done = np.minimum(times[-1], schedule.due[at])
                left = done - onward[:, at]
                is_possible = (schedule.ready[at] <= done) & (release <= left)
                times.append(np.where(is_possible, np.minimum(left - length, latest), -np.inf))
            self._latest[last] = times[::-1]
        return self._latest[last]

    @cached_property
    def _spent(self) -> Floats:
        """On leaving the start and each stop, where there is no waiting."""
        return np.pad(self._weights[0].cumsum(axis=1), ((0, 0), (1, 0)))

    @cached_property
    def _weights(self) -> tuple[Floats, Floats]:
        """Of the leg to each stop, and of the way home from the start and each stop."""
        problem, stops = self._trial.problem, self._trial.stops
        turns = np.append(problem.start, stops)
        ends = turns if problem.end is None else np.full_like(turns, problem.end)
        legs = problem.legs(np.append(turns[:-1], turns), np.append(stops, ends))
        weights = np.vstack([batch.weights(legs) for batch in self._days(len(legs))])
        onward, home = np.split(weights * (legs.origins != legs.destinations), [len(stops)], axis=1)
        return onward, home

    def _days(self, legs: int) -> Iterator[Scenarios]:
        trial, most = self._trial, max(_FEWEST_DAYS, _MOST_WEIGHTS // legs)
        if self._outlook:
            days = self._outlook.days
            return replace(days, count=min(len(days), most)).batches(legs)
        count, history = min(_USUAL_DAYS, most), trial.problem.instance._history
        if isinstance(history, LoggedHistory) and len(history.trips):
            replay = Replay(trial.problem, history.trips, trial.seed, TRIPS_FOR_TAIL)
            return replay.batches(count, legs)
        return SampledScenarios(trial.problem, count, trial.seed, trial.distribution).batches(legs)
