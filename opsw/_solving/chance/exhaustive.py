"""Branch and bound over the routes of a small instance, on the sample."""

import numpy as np

from opsw._solving.chance.sample import Sample
from opsw._solving.incumbent import Incumbent
from opsw.core import Floats
from opsw.core._clock import Clock

_MOST_STOPS = 16
_MOST_WEIGHTS = 1 << 24  # Legs times days, all held at once.
_MOST_BRANCHES = 20_000
_WORK = 120_000_000  # Branches times days.


def exhaust(incumbent: Incumbent, sample: Sample, clock: Clock) -> None:
    """Try every route that could be better, if there are few, and so prove the best one."""
    size = len(sample.problem.candidates)
    few = size <= _MOST_STOPS and (size + 1) ** 2 * len(sample.days) <= _MOST_WEIGHTS
    if few and not clock.expired and _Tree(incumbent, sample, clock).explore():
        incumbent.tighten(incumbent.value, "bound")


class _Tree:
    """Stops are numbered from 0. The next number is the start as a tail, and the end as a head."""

    def __init__(self, incumbent: Incumbent, sample: Sample, clock: Clock) -> None:
        problem = sample.problem
        self._incumbent, self._sample, self._clock = incumbent, sample, clock
        self._stops = stops = problem.candidates
        tails, heads = np.append(stops, problem.start), np.append(stops, sample.home)
        self._weights = sample.draw(np.repeat(tails, len(heads)), np.tile(heads, len(tails)))
        self._weights = self._weights.reshape(len(tails), len(heads), -1)
        self._lower_means = sample.lower_mean(self._weights)
        self._ready, self._due = (each[stops] for each in problem._outer_windows)
        self._limit = problem.limit * (1 + 1e-12)
        self._branches_left = min(_MOST_BRANCHES, _WORK // len(sample.days))

        self._bits = 1 << np.arange(len(stops))
        self._inside = inside = (np.arange(1 << len(stops))[:, None] & self._bits) > 0
        self._scores = problem.score(stops[:0]) + inside @ problem.instance.scores[stops]
        self._allowed = inside[:, np.isin(stops, problem.required)].all(axis=1)
        for resource in problem.resources:
            amounts = inside @ resource.demands[stops]
            self._allowed &= amounts * (1 + 1e-12) >= resource.minimum
            self._allowed &= amounts * (1 - 1e-12) <= resource.maximum
        self._first = np.zeros(len(stops), dtype=np.int64)  # For each stop, those before it.
        for first, then in np.searchsorted(stops, problem.precedences):
            self._first[then] |= self._bits[first]
        self._set_target()

    def explore(self) -> bool:
        """Whether every route was tried or ruled out."""
        return self._extend([], 0, np.zeros(len(self._sample.days)))

    def _set_target(self) -> None:
        self._better = self._allowed & (self._scores >= self._incumbent.target)
        self._mean_to_go = self._to_go(self._lower_means)
        self._least_to_go = self._to_go(self._weights.min(axis=2))

    def _to_go(self, costs: Floats) -> Floats:
        """For each subset and last stop, the least cost of finishing with a better score."""
        size, inside = len(self._stops), self._inside
        to_go, counts = np.where(self._better[:, None], costs[:, size], np.inf), inside.sum(axis=1)
        for count in range(size - 1, -1, -1):
            subsets = np.flatnonzero(counts == count)
            onward = to_go[subsets[:, None] | self._bits, np.arange(size)]
            onward[inside[subsets]] = np.inf
            to_go[subsets] = np.minimum(to_go[subsets], (costs[:, :size] + onward[:, None]).min(2))
        return to_go

    def _extend(self, route: list[int], subset: int, spent: Floats) -> bool:
        self._branches_left -= 1
        if self._branches_left < 0 or self._clock.expired:
            return False
        size, needed = len(self._stops), self._sample.needed
        here = route[-1] if route else size
        if (
            self._better[subset]
            and (spent + self._weights[here, size] <= self._limit).sum() >= needed
        ):
            self._branches_left -= 10  # A check takes as long.
            if self._incumbent.offer(self._stops[route]):
                self._set_target()
        free = np.flatnonzero(~self._inside[subset] & (self._first & ~subset == 0))
        at_least = self._lower_means[here, free] + self._mean_to_go[subset | self._bits[free], free]
        at_least += self._sample.lower_mean(spent)
        for at in np.argsort(at_least):
            if at_least[at] > self._limit:
                break
            stop = int(free[at])
            more, arrival = subset | 1 << stop, spent + self._weights[here, stop]
            arrival = np.where(
                arrival <= self._due[stop], np.maximum(arrival, self._ready[stop]), np.inf
            )
            in_time = (arrival <= self._limit - self._least_to_go[more, stop]).sum() >= needed
            if in_time and not self._extend([*route, stop], more, arrival):
                return False
        return True
