"""How often each part of a route fits the budget, if it is travelled whatever the day brings."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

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

    @cached_property
    def in_time(self) -> Floats:
        """For each number of first stops, from 0: the share of days on which they fit."""
        spent, home = self._lengths
        shares = self._trial.problem.fits(spent + home).mean(axis=0)
        return special.expit(special.logit(shares) - self._optimism)

    def latest_departure(self, number: int, last: int, confidence: float) -> float:
        """When to leave a stop, for those up to `last` and the way home to fit this often."""
        spent, home = self._lengths
        aim = special.expit(special.logit(confidence) + self._optimism)
        rest = spent[:, last] - spent[:, number] + home[:, last]
        return self._trial.problem.budget - float(np.quantile(rest, aim, method="inverted_cdf"))

    @cached_property
    def _lengths(self) -> tuple[Floats, Floats]:
        """The weight spent on leaving the start and each stop, and the way home from there."""
        problem, stops = self._trial.problem, self._trial.stops
        turns = np.append(problem.start, stops)
        ends = turns if problem.end is None else np.full_like(turns, problem.end)
        legs = problem.legs(np.append(turns[:-1], turns), np.append(stops, ends))
        weights = np.vstack([batch.weights(legs) for batch in self._days(len(legs))])
        onward, home = np.split(weights * (legs.origins != legs.destinations), [len(stops)], axis=1)
        return np.pad(onward.cumsum(axis=1), ((0, 0), (1, 0))), home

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
