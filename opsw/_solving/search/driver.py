"""The entry to the search: what is worked out once for a problem, and the set-up of a run."""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from typing import Any

import numpy as np

from opsw._solving.plain.problem import Plain
from opsw._solving.search.chain import Chain
from opsw._solving.search.constraints import narrowed, read_only
from opsw._solving.search.neighbours import nearest_places
from opsw._solving.search.pace import Pace
from opsw._solving.search.race import Race
from opsw._solving.search.regions import NOTHING, Regions
from opsw._solving.search.trials import SLICE, Trials
from opsw.core._arrays import Ints
from opsw.core._clock import Clock
from opsw.core._late import LateModule

evolution: Any = LateModule("opsw._solving.search.evolution")

MANY_PLACES = 150
"""With fewer, annealing alone finds the best route about as soon."""


class Search:
    """A heuristic for one plain problem. It can be run many times.

    The same seed, thread count and calls give the same routes, unless the clock is what ends a run.
    """

    def __init__(
        self, plain: Plain, seed: int = 0, threads: int = 1, clock: Clock | None = None
    ) -> None:
        self.plain, self.threads = plain, threads
        self._narrowed = plain = narrowed(plain)
        if not len(plain.candidates):
            return
        self._cost = read_only(plain.cost)
        self._near = nearest_places(plain, self._cost, (clock or Clock(math.inf)).share(0.6))
        self._chains: list[Chain] = []
        self._total = float(plain.scores[plain.candidates].sum())
        self._candidates = frozenset(plain.candidates.tolist())
        self._regions = Regions(plain, self._near, np.random.default_rng(seed))

    def run(
        self,
        clock: Clock,
        iterations: int | None = None,
        start: Ints | None = None,
        target: float = math.inf,
        on_improve: Callable[[Ints], object] | None = None,
        shorten: bool = False,
    ) -> Ints | None:
        """The best allowed stops that this run finds: by score, then by length.

        Parameters
        ----------
        clock
            Ends the run. One route is built even if it has expired.
        iterations
            How many each thread makes. None uses all the time that is left.
        start
            Stops to begin with. They may be too long, lack required places or break constraints.
        target
            Stop once the stops' scores add up to this.
        on_improve
            Receives the best stops, in the calling thread, soon after they change.
        shorten
            Go on even when there is no score left to gain.
        """
        if not len(self._narrowed.candidates):
            return self._empty_route()
        pace = Pace(clock, iterations)
        threads = self.threads if self.threads > 1 and pace.left >= SLICE else 1
        while len(self._chains) < threads:
            self._chains.append(Chain(self._narrowed, self._cost, self._near))
        target = (target if shorten else min(target, self._total)) - self._chains[0].resolution
        if start is not None:
            usable = filter(self._candidates.__contains__, dict.fromkeys(start.tolist()))
            start = np.fromiter(usable, dtype=np.int64)
        with ExitStack() as stack:
            spread = stack.enter_context(ThreadPoolExecutor(threads)).map if threads > 1 else map
            trials = Trials(self._regions, self._chains[:threads], spread, pace, target, on_improve)
            if self._may_breed:
                evolution.Evolution(trials, self._narrowed, self._near).run(start)
            if not trials.best.allowed or not trials.finished:
                Race(trials).run(trials.best.stops if trials.best.allowed else start)
        return trials.best.stops if trials.best.allowed else self._empty_route()

    @property
    def _may_breed(self) -> bool:
        """The crossover knows only the length and the required places."""
        plain = self._narrowed
        unconstrained = not plain.resources and not len(plain.precedences)
        return unconstrained and len(plain.candidates) >= MANY_PLACES and 0 < plain.limit < 1e100

    def _empty_route(self) -> Ints | None:
        return NOTHING if self.plain.allows(NOTHING) else None
