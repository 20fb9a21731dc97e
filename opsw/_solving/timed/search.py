"""Trials of annealing on a network, as many as the effort allows."""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from functools import partial

import numpy as np

from opsw._solving.timed.anneal import BEST, CURRENT, Chain, anneal
from opsw._solving.timed.network import Network
from opsw._solving.timed.route import Route
from opsw.core import Ints
from opsw.core._clock import Clock

NO_STOPS = np.empty(0, dtype=np.int64)

_NEIGHBOURS = 8
_TRIAL = 800  # Iterations for each stop.
_AGAIN = 0.3  # The chance that a trial starts from the best route, and not from an empty one.
_HOT, _WARM, _COLD = 1.0, 0.4, 0.05  # Temperatures in mean scores: afresh, again, and at the end.
_PRICE = 0.15  # Of the whole day's length, as a share of the route's score.
_STEPS = 50  # Of the temperature in one trial, at least.
_STEP_WORK = 40_000  # Moves of a lane along a route between two looks at the clock.
_HARVEST = 0.05  # Seconds between two reports of the best route.


class Search:
    """A heuristic for one network. Each run goes on from what the earlier ones have found.

    The same seed, thread count and calls give the same routes, unless the clock is what ends a run.
    """

    def __init__(self, net: Network, seed: int = 0, threads: int = 1, near: Ints | None = None):
        self.net, self._threads = net, threads
        self.best: Ints | None = None
        """The nodes of the best route: by score, then by length."""
        self._rank = -math.inf, -math.inf
        self._rng = np.random.default_rng(seed)
        self.near = nearest_nodes(net) if near is None else near
        self._routes = [Route.on(net) for _ in range(threads)]
        self._stops = 1

    def run(
        self,
        clock: Clock,
        iterations: int | None = None,
        start: Ints | None = None,
        on_improve: Callable[[Ints], object] = lambda nodes: None,
        enough: Callable[[], bool] = lambda: False,
    ) -> Ints | None:
        """Search with each thread for so many iterations, or else until the clock ends.

        The nodes `start` may be late or break constraints. One route is built in any case.
        """
        if len(self.net.cost) <= 2:
            return None
        left = math.inf if iterations is None else iterations
        self._trial([NO_STOPS if start is None else start], 1, clock, _HOT, map, on_improve)
        with ExitStack() as stack:
            threads = self._threads if left > 2000 else 1
            spread = stack.enter_context(ThreadPoolExecutor(threads)).map if threads > 1 else map
            while left > 0 and not clock.expired and not enough():
                length = int(min(left, _TRIAL * max(self._stops, self._stops**2 / 40)))
                again = self.best is not None and self._rng.random() < _AGAIN
                again = again or (start is not None and left == iterations)
                starts = [self.best if again and self.best is not None else NO_STOPS] * threads
                self._trial(starts, length, clock, _WARM if again else _HOT, spread, on_improve)
                left -= length
        return self.best

    def _trial(
        self,
        starts: list[Ints],
        iterations: int,
        clock: Clock,
        warmest: float,
        spread: Callable[..., object],
        on_improve: Callable[[Ints], object],
    ) -> None:
        """One cooling for each start. It hurries if the time would end before the iterations."""
        chains, clock, done = [Chain.on(self.net, stops) for stops in starts], clock.share(1.0), 0
        while done < iterations and not (done and clock.expired):
            progress = max(done / iterations, clock.elapsed / max(clock.seconds, 1e-9) - 0.02)
            warmth = warmest * (_COLD / warmest) ** min(progress, 1.0)
            work = max(self._stops, 20) * len(self.net.moves) * len(self.net.check) ** 2
            step = min(iterations - done, 1 + min(iterations // _STEPS, _STEP_WORK // work))
            seeds, before = self._rng.integers(2**31, size=len(chains)), clock.elapsed
            cool = partial(self._anneal, step, warmth)
            list(spread(cool, self._routes, chains, seeds))  # type: ignore[call-overload]
            done += step
            if clock.elapsed // _HARVEST > before // _HARVEST:
                self._harvest(chains, on_improve)
        self._harvest(chains, on_improve)

    def _anneal(
        self, iterations: int, warmth: float, route: Route, chain: Chain, seed: int
    ) -> None:
        """Temperature and price go by the current route's own scores and length."""
        net, stops = self.net, chain.stops(CURRENT)
        score = float((net.scores - net.bonus * net.required)[stops].sum())
        temperature = warmth * score / max(len(stops), 1)
        price = _PRICE * score / (net.closes[-1] - net.departure or 1.0)
        anneal(net, route, chain, self.near, iterations, temperature, price, int(seed))

    def _harvest(self, chains: list[Chain], on_improve: Callable[[Ints], object]) -> None:
        self._stops = max(self._stops, int(chains[0].sizes[CURRENT]) - 2)
        chain = max(chains, key=lambda each: (each.scores[BEST], -each.lengths[BEST]))
        if chain.sizes[BEST] and (rank := (chain.scores[BEST], -chain.lengths[BEST])) > self._rank:
            self.best, self._rank = chain.stops(BEST), rank
            on_improve(self.best)


def nearest_nodes(net: Network) -> Ints:
    """For each node the stops that it is quickest to go to or to come from, waits included."""
    size = len(net.cost)
    count = min(_NEIGHBOURS, max(size - 3, 1))
    near = np.ones((size, count), dtype=np.int64)
    for rows in np.array_split(np.arange(size), 1 + size * size // (1 << 19)) if size > 3 else ():
        opens, closes = net.opens[rows, None], np.maximum(net.closes[rows, None], -1.0)
        to, back = net.cost[rows], net.cost[:, rows].T
        others = np.maximum(net.closes, -1.0)
        to = np.where(
            opens + to <= others, to + 0.2 * np.maximum(net.opens - closes - to, 0), np.inf
        )
        waiting = 0.2 * np.maximum(opens - others - back, 0)
        apart = np.minimum(to, np.where(net.opens + back <= closes, back + waiting, np.inf))
        apart[np.arange(len(rows)), rows] = np.inf
        near[rows] = 1 + np.argpartition(apart[:, 1:-1], count - 1, axis=1)[:, :count]
    return near
