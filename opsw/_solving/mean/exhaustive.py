"""Branch and bound over routes, for the mean score on the training scenarios."""

from dataclasses import replace
from itertools import compress

import numpy as np

from opsw._solving.incumbent import Incumbent
from opsw._solving.mean.subproblem import Subproblem
from opsw.core._arrays import Bools, Floats
from opsw.core._clock import Clock

_MOST_PLACES = 12
_MOST_WEIGHTS = 1 << 24  # Legs times scenarios, all held at once.
_WORK = 28_000_000  # Routes times scenarios: enough for every route over seven stops.


def exhaust(incumbent: Incumbent, clock: Clock) -> None:
    """Try every route that could be better, if there are few, and so prove the best one."""
    task = incumbent.task
    size = len(task.problem.candidates)
    few = size <= _MOST_PLACES and (size + 1) ** 2 * task.solver.scenarios <= _MOST_WEIGHTS
    if few and _Tree(incumbent, clock).explore():
        incumbent.tighten(incumbent.value, "bound")


class _Tree:
    def __init__(self, incumbent: Incumbent, clock: Clock) -> None:
        task, problem = incumbent.task, incumbent.task.problem
        self._incumbent, self._clock, self._checks = incumbent, clock, task.guarantor.checks
        subproblem = Subproblem(problem, np.append(problem.start, problem.candidates))
        self._members, size = subproblem.members, len(subproblem.members)
        self._weights = task.training.weights(subproblem.legs).T.reshape(size, size, -1).copy()
        self._charged = self._weights
        if task.margin is not None:
            self._charged = replace(subproblem, margin=task.margin).safe_checks[:, :, None]
        self._light = (subproblem.legs.expected - subproblem.legs.deviation).reshape(size, size)
        self._scores = problem.instance.scores[subproblem.members]
        self._limit, self._home = problem.limit, problem.home[subproblem.members]
        self._ready, self._due = (each[subproblem.members] for each in problem._outer_windows)
        self._base = problem.score(subproblem.members[:0])
        self._routes_left = _WORK // max(task.solver.scenarios, 2000)

        # The least from each place to each other in each scenario, by way of any places.
        self._least = np.minimum(self._weights, self._charged)
        for via in range(1, size):
            np.minimum(self._least, self._least[:, via, None] + self._least[via], out=self._least)
        self._least_home = (self._least[:, 1:] + self._home[1:, None]).min(axis=1, initial=np.inf)
        self._least_home = np.minimum(self._least_home, self._home[:, None])

    def explore(self) -> bool:
        """Whether every route was tried or ruled out."""
        count = self._weights.shape[2]
        return self._extend([0], 0.0, np.zeros(count), np.zeros(count), np.ones(count, dtype=bool))

    def _extend(
        self, route: list[int], light: float, spent: Floats, banked: Floats, going: Bools
    ) -> bool:
        """In each scenario `banked` is what the route collects, and `going` whether it goes on.

        For a rule that does not say how it uses the checks, every stop counts as collected.
        """
        self._routes_left -= 1
        if self._routes_left < 0 or self._clock.expired:
            return False
        incumbent, here, score = self._incumbent, route[-1], self._scores[route[1:]].sum()
        if self._base + banked.mean() >= incumbent.value + incumbent.step / 2:
            incumbent.offer(self._members[route[1:]])
        free = [place for place in range(len(self._members)) if place not in route]
        reach = spent + self._least[here, free] + self._least_home[free]
        within = (reach <= self._limit * (1 + 1e-12)) | (self._checks is None)
        most = np.where(going & within.any(axis=0), score + self._scores[free] @ within, banked)
        bound = self._base + most.mean()
        for place in sorted(
            self._permitted(route, free), key=lambda place: self._light[here, place]
        ):
            if bound < incumbent.target:
                break
            if (lighter := light + self._light[here, place]) > self._limit * (1 + 1e-12):
                continue
            arrival = np.maximum(spent + self._weights[here, place], self._ready[place])
            checked = np.maximum(spent + self._charged[here, place], self._ready[place])
            in_time = going & ((arrival <= self._due[place]) | (self._checks is None))
            kept = in_time & ((checked + self._home[place] <= self._limit) | (self._checks is None))
            collected = np.where(kept, score + self._scores[place], banked)
            goes_on = kept if self._checks == "every" else in_time
            if not self._extend([*route, place], lighter, arrival, collected, goes_on):
                return False
        return True

    def _permitted(self, route: list[int], free: list[int]) -> list[int]:
        """The free places that the maxima and the precedences let come next."""
        problem = self._incumbent.task.problem
        if not problem.constraints or problem._opaque:  # A later stop may mend an opaque one.
            return free
        walks = np.tile(self._members[route[1:]], (len(free), 1))
        return list(compress(free, problem.may_visit(walks, self._members[free])))
