"""Choose among routes by simulation on the training scenarios."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from opsw._solving.incumbent import Incumbent
from opsw._solving.mean.subproblem import PLACES
from opsw.core import Floats, Ints, Problem
from opsw.core._clock import Clock
from opsw.core._planner import Planner
from opsw.models._builtin.scoring import lightest_length

_PADDING = 8  # Stops that may be added at the end of a route for the luckiest days.
_TRIED = 64  # Of the places for each of them, in case the constraints rule out the nearest.
_SELDOM = 0.002  # Of the scenarios. A last stop that is reached no more often only clutters a plan.


@dataclass(frozen=True)
class _IdlePlanner:
    """Leaves every plan as it is, so that a rule that plans again is quick to simulate."""

    planner: Planner

    def revise(self, problem: Problem, stops: Ints, *, ahead: Ints, **missions: Any) -> Ints:
        return ahead

    def foresee(self, problem: Problem, weights: Floats, **effort: Any) -> tuple[float, float]:
        return self.planner.foresee(problem, weights, **effort)


class Judge:
    """Hands the incumbent the allowed route with the highest mean.

    A rule that plans again on the way is simulated with a planner that changes nothing. That
    ranks routes much alike, at a small part of the cost. On a large instance any rule that goes
    stop by stop is too slow, so there the rule that the guarantee rests on stands in.
    """

    def __init__(self, incumbent: Incumbent, clock: Clock) -> None:
        task = incumbent.task
        self._incumbent, self._clock = incumbent, clock
        large = len(task.problem.candidates) >= PLACES
        self._rule = task.guarantor if task.model.averages or large else task.recourse
        idle = _IdlePlanner(task.problem.planner)
        self._task = replace(task, problem=replace(task.problem, planner=idle))
        self._seen: set[bytes] = set()
        self.mean = -np.inf
        """Of the incumbent's route."""
        self.best = np.empty(0, dtype=np.int64)
        if incumbent.stops is not None:
            self.best, self.mean = incumbent.stops, self._simulate(incumbent.stops)[0]

    @property
    def done(self) -> bool:
        """Whether time is up, or every place is reached in every scenario."""
        problem = self._task.problem
        return self._clock.expired or self.mean >= problem.score(problem.candidates) * (1 - 1e-12)

    def consider(self, routes: Iterable[Ints]) -> None:
        trials = []
        for route in map(self._within_constraints, routes):
            if route.tobytes() not in self._seen and not self._clock.expired:
                self._seen.add(route.tobytes())
                trials.append((*self._simulate(route), route))
        for mean, used, route in sorted(trials, key=lambda trial: -trial[0]):
            if mean <= self.mean * (1 + 1e-12):
                return
            for count in dict.fromkeys([used, len(route)]):
                if self._incumbent.offer(route[:count], ties=True):
                    self.best, self.mean = route[:count], mean
                    return
            if self._clock.expired:
                return

    def pad(self) -> None:
        """Try more stops at the end, as far as the route still fits at the lightest weights."""
        problem, route = self._task.problem, self.best
        scores, ways_home = problem.instance.scores, problem.home_legs
        light_home = ways_home.expected - ways_home.deviation
        for _ in range(_PADDING):
            last = route[-1] if len(route) else problem.start
            free = np.setdiff1d(problem.candidates, route, assume_unique=True)
            legs = problem.legs(np.full_like(free, last), free)
            detour = legs.expected - legs.deviation + light_home[free] - light_home[last]
            fitting = problem.fits(lightest_length(problem, route) + detour) & (scores[free] > 0)
            nearest = free[fitting][np.argsort(detour[fitting], kind="stable")[:_TRIED]]
            nearest = nearest[problem.may_visit(np.tile(route, (len(nearest), 1)), nearest)]
            if not len(nearest):
                break
            route = np.append(route, nearest[0])
        self.consider([route])

    def _within_constraints(self, route: Ints) -> Ints:
        """The route without an end that breaks a constraint which the annealer knows nothing of."""
        problem = self._task.problem
        count = len(route)
        while problem._opaque and count and not self._clock.expired:
            if problem.allows(route[:count]):
                break
            count -= 1
        return route[:count]

    def _simulate(self, stops: Ints) -> tuple[float, int]:
        """The mean score, and the number of stops up to the last that is not seldom reached."""
        problem, total = self._task.problem, 0.0
        reached = np.zeros(len(problem.instance) + 1, dtype=np.int64)
        for batch in self._task.training.batches(len(stops)):
            if self._clock.expired:
                return -np.inf, len(stops)
            walks = self._rule.walk(problem, stops, batch)
            total += problem.collected(walks).sum()
            reached += np.bincount(walks.ravel() + 1, minlength=len(reached))
        count = self._task.solver.scenarios
        used = np.flatnonzero(np.append(True, reached[stops + 1] > _SELDOM * count))[-1]
        return total / count, int(used)
