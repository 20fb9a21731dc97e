"""The chains of one run, and the best route that they have found."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from opsw._solving.search.chain import HOT, Chain, Found
from opsw._solving.search.pace import Pace
from opsw._solving.search.regions import NOTHING, Draft, Regions
from opsw.core._arrays import Ints

SLICE = 8_000
"""The most iterations between two looks at the clock."""
NO_ROUTE = Found(-math.inf, math.inf, NOTHING)


@dataclass
class Trials:
    """The threads move in step, so their timing has no effect on the result."""

    regions: Regions
    chains: list[Chain]
    spread: Callable[..., Iterator[Any]]
    """Works like `map`, with a thread for each chain."""
    pace: Pace
    target: float
    on_improve: Callable[[Ints], object] | None
    best: Found = NO_ROUTE

    @property
    def finished(self) -> bool:
        return self.best.score >= self.target or self.pace.left < 1

    def begin(self, drafts: Sequence[Draft], iterations: int, hot: float = HOT) -> list[Found]:
        """Start a trial of about so many iterations on each thread that gets a draft."""
        seeds = self.regions.random.bit_generator.random_raw(len(drafts)).tolist()
        begin = partial(Chain.begin, target=self.target, iterations=iterations, hot=hot)
        list(self.spread(begin, self.chains, *zip(*drafts, strict=True), seeds))
        return self._harvest(len(drafts))

    def cool(self, count: int, iterations: int, since: float, until: float) -> list[Found]:
        """Take the first `count` trials from one point to another, on their way from 0 to 1."""
        cool = partial(Chain.cool, iterations=iterations, since=since, until=until)
        list(self.spread(cool, self.chains[:count]))
        self.pace.done += iterations
        return self._harvest(count)

    def anneal(self, drafts: Sequence[Draft], iterations: int, hot: float = HOT) -> list[Found]:
        """Whole trials of one length, for as many of the drafts as there is time for."""
        routes: list[Found] = []
        for first in range(0, len(drafts), len(self.chains)):
            if self.finished:
                break
            found = self.begin(drafts[first : first + len(self.chains)], iterations, hot)
            for done in range(0, iterations, SLICE):
                if not self.finished:
                    steps = min(SLICE, iterations - done)
                    span = done / iterations, (done + steps) / iterations
                    found = self.cool(len(found), steps, *span)
            routes += found
        return routes

    def _harvest(self, count: int) -> list[Found]:
        routes, before = [chain.found for chain in self.chains[:count]], self.best
        resolution = self.chains[0].resolution
        for found in routes:
            gain = found.score - self.best.score if found.allowed else -math.inf
            if gain > resolution or (gain >= -resolution and found.length < self.best.length):
                self.best = found
        if self.best is not before and self.on_improve is not None:
            self.on_improve(self.best.stops)
        return routes
