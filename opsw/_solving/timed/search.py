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

KNOBS = np.array([0.6, 0.5, 0.5, 0.2, 0.1, 3, 8, 0.3, 4, 0.1, 3])
P = {"near": 12, "hot": 1.0, "cold": 0.05, "price": 0.3, "trial": 1500, "warm": 0.4, "again": 0.3}
_STEPS = 50  # Of the temperature in one trial.
_SLICE = 0.05  # Seconds between two looks at the clock.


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
        self._slice = 16  # The iterations that take about `_SLICE`.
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
        self._trial([NO_STOPS if start is None else start], 1, clock, 1.0, map, on_improve)
        with ExitStack() as stack:
            threads = self._threads if left > 2000 else 1
            spread = stack.enter_context(ThreadPoolExecutor(threads)).map if threads > 1 else map
            while left > 0 and not clock.expired and not enough():
                length = int(min(left, P["trial"] * max(self._stops, self._stops**2 / 40)))
                again = self.best is not None and self._rng.random() < P["again"]
                again = again or (start is not None and left == iterations)
                starts = [self.best if again and self.best is not None else NO_STOPS] * threads
                heat = P["warm"] if again else 1.0
                self._trial(starts, length, clock, heat, spread, on_improve)
                left -= length
        return self.best

    def _trial(
        self,
        starts: list[Ints],
        iterations: int,
        clock: Clock,
        heat: float,
        spread: Callable[..., object],
        on_improve: Callable[[Ints], object],
    ) -> None:
        """One cooling for each start. It hurries if the time would end before the iterations."""
        chains, clock, done = [Chain.on(self.net, stops) for stops in starts], clock.share(1.0), 0
        while done < iterations and not (done and clock.expired):
            progress = max(done / iterations, clock.elapsed / max(clock.seconds, 1e-9) - 0.02)
            cooling = (P["cold"] / P["hot"] / heat) ** min(progress, 1.0)
            step = min(iterations - done, 1 + iterations // _STEPS)
            seeds, before = self._rng.integers(2**31, size=len(chains)), clock.elapsed
            step = min(step, 500 if self._stops < 200 else 100)
            cool = partial(self._anneal, step, P["hot"] * heat * cooling)
            list(spread(cool, self._routes, chains, seeds))  # type: ignore[call-overload]
            done += step
            if clock.elapsed // _SLICE > before // _SLICE:
                self._harvest(chains, on_improve)
        self._harvest(chains, on_improve)

    def _anneal(self, iterations: int, heat: float, route: Route, chain: Chain, seed: int) -> None:
        """Temperature and price go by the current route's own scores and length."""
        net, stops = self.net, chain.stops(CURRENT)
        score = float((net.scores - net.bonus * net.required)[stops].sum())
        temperature = heat * score / max(len(stops), 1)
        price = P["price"] * score / (net.closes[-1] - net.departure or 1.0)
        anneal(net, route, chain, self.near, iterations, temperature, price, int(seed), KNOBS)

    def _harvest(self, chains: list[Chain], on_improve: Callable[[Ints], object]) -> None:
        self._stops = max(self._stops, int(chains[0].sizes[CURRENT]) - 2)
        chain = max(chains, key=lambda each: (each.scores[BEST], -each.lengths[BEST]))
        if chain.sizes[BEST] and (rank := (chain.scores[BEST], -chain.lengths[BEST])) > self._rank:
            self.best, self._rank = chain.stops(BEST), rank
            on_improve(self.best)


def nearest_nodes(net: Network) -> Ints:
    """For each node the stops that it is quickest to go to or to come from, waits included."""
    size = len(net.cost)
    count = min(int(P["near"]), max(size - 3, 1))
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
