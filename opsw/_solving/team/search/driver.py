"""Trials of annealing on a fleet, as many as the effort allows."""

import math
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from functools import partial
from typing import Any

import numpy as np

from opsw._solving.team.search.anneal import BEST, CURRENT, Aim, Chain, anneal
from opsw._solving.team.search.fleet import Fleet
from opsw._solving.team.search.plan import Plan
from opsw._solving.team.search.pool import Pool
from opsw.core import Ints
from opsw.core._clock import Clock

Nodes = tuple[Ints, ...]
"""The stops of each vehicle, by their position among the team's stops."""

_NEIGHBOURS = 24
_SHORT, _LONG = 15, 200  # The iterations of a trial, for each stop. Short ones try more regions.
_LONG_CHANCE = 0.05
_MANY_STOPS = 100  # A plan with more needs all the time for long trials.
_ROUTES_REBUILT = 2
_AGAIN = 0.6  # The chance that a trial starts from the best plan, and not from an empty one.
_HOT, _WARM, _COLD = 0.7, 0.3, 0.08  # Temperatures in mean scores: afresh, again, and at the end.
_PRICE = 0.15  # Of a whole day, as a share of a route's score.
_NOTABLE = 0.98  # Of the best score of its chain.
_EVEN_PRICE, _EVEN_WARMTH = 1.0, 0.02  # In mean scores, where only the load is to be evened out.
_STEPS = 50  # Of the temperature in one trial, at least.
_STEP_WORK = 40_000  # Moves of a lane along a route between two looks at the clock.
_HARVEST = 0.2  # Seconds between two reports of the best plan.


class Search:
    """A heuristic for one fleet. Each run goes on from what the earlier ones have found.

    The same seed, thread count and calls give the same plans, unless the clock is what ends a run.
    """

    def __init__(self, fleet: Fleet, seed: int = 0, threads: int = 1, near: Ints | None = None):
        self.fleet, self._threads = fleet, threads
        self.near = nearest_nodes(fleet) if near is None else near
        self._rng = np.random.default_rng(seed)
        self._plans = [Plan.on(fleet) for _ in range(threads)]
        self._pools = [Pool.on(len(fleet.cost)) for _ in range(threads)]
        self._plain_scores = fleet.scores - fleet.bonus * fleet.required
        self._stops = 1
        self.restart()

    def restart(
        self, vehicles: Sequence[int] = (), most_routes: int | None = None, *, even: bool = False
    ) -> None:
        """Forget the best plan, and from now on use only so many of these vehicles."""
        self.best: Nodes | None = None
        """By score, then by effort."""
        self._rank = -math.inf, -math.inf
        usable = np.array(vehicles or range(len(self.fleet.kinds)), dtype=np.int64)
        self._aim = Aim(usable, most_routes or len(usable), 1 + even, 0.0, 0.0, math.inf)

    def run(
        self,
        clock: Clock,
        iterations: int | None = None,
        start: Nodes | None = None,
        on_improve: Callable[[Nodes], object] = lambda nodes: None,
        enough: Callable[[], bool] = lambda: False,
    ) -> Nodes | None:
        """Search with each thread for so many iterations, or else until the clock ends.

        The first trial begins at `start`. One plan is built in any case.
        """
        left = math.inf if iterations is None else iterations
        empty = (np.empty(0, dtype=np.int64),) * len(self.fleet.kinds)
        trial = partial(self._trial, clock=clock, on_improve=on_improve, enough=enough)
        if start is not None or self.best is None:
            trial([start or empty], 4 * len(empty), _COLD, map)
        with ExitStack() as stack:
            threads = self._threads if left > 2000 else 1
            spread = stack.enter_context(ThreadPoolExecutor(threads)).map if threads > 1 else map
            while left > 0 and not clock.expired and not enough():
                is_long = self._stops > _MANY_STOPS or self._rng.random() < _LONG_CHANCE
                length = (_LONG if is_long else _SHORT) * max(self._stops, self._stops**2 // 60)
                length = int(min(left, length))
                again = self._rng.random() < _AGAIN or start is not None or self._aim.evenness > 1
                if not (again and self.best):
                    trial([empty] * threads, length, _HOT, spread)
                elif start is not None or self._aim.evenness > 1:
                    trial([self.best] * threads, length, _WARM, spread)
                else:
                    trial([self._shaken(self.best) for _ in range(threads)], length, _WARM, spread)
                left, start = left - length, None
        return self.best

    def routes_met(self) -> Iterator[tuple[int, Ints]]:
        """The kind and the stops of the routes that good plans have had since the last call."""
        for pool in self._pools:
            for nodes in pool.drained():
                yield int(nodes[0] - self.fleet.stops) // 2, nodes[1:]

    def _shaken(self, nodes: Nodes) -> Nodes:
        """Without some routes, since annealing seldom moves a whole route to another region."""
        count = self._rng.integers(min(len(nodes) // 2, _ROUTES_REBUILT) + 1)
        gone = self._rng.choice(len(nodes), count, replace=False)
        return tuple(stops[:0] if at in gone else stops for at, stops in enumerate(nodes))

    def _trial(
        self,
        starts: list[Nodes],
        iterations: int,
        warmest: float,
        spread: Callable[..., Any],
        *,
        clock: Clock,
        on_improve: Callable[[Nodes], object],
        enough: Callable[[], bool],
    ) -> None:
        """One cooling for each start. It hurries if the time would end before the iterations."""
        fleet, done = self.fleet, 0
        chains, clock = [Chain.on(fleet, nodes) for nodes in starts], clock.share(1.0)
        while done < iterations and not (done and (clock.expired or enough())):
            progress = max(done / iterations, clock.elapsed / max(clock.seconds, 1e-9) - 0.02)
            warmth = warmest * (_COLD / warmest) ** min(progress, 1.0)
            work = (
                max(self._stops / len(fleet.kinds), 20)
                * len(fleet.moves)
                * fleet.check.shape[1] ** 2
            )
            most = max(iterations // _STEPS, 4 * len(fleet.kinds))
            step = min(iterations - done, 1 + min(most, int(_STEP_WORK / work)))
            seeds, before = self._rng.integers(2**31, size=len(chains)), clock.elapsed
            list(
                spread(partial(self._anneal, step, warmth), self._plans, self._pools, chains, seeds)
            )
            done += step
            if clock.elapsed // _HARVEST > before // _HARVEST:
                self._harvest(chains, on_improve)
        self._harvest(chains, on_improve)

    def _anneal(
        self, iterations: int, warmth: float, plan: Plan, pool: Pool, chain: Chain, seed: int
    ) -> None:
        """Temperature and price go by the current plan's own scores."""
        routes = chain.routes(CURRENT)
        scores = self._plain_scores[np.concatenate(routes)]
        mean = float(scores.mean()) if len(scores) else 0.0
        price = _PRICE * float(scores.sum()) / max(sum(len(stops) > 0 for stops in routes), 1)
        if self._aim.evenness > 1:
            price, warmth = _EVEN_PRICE * (mean or 1.0), warmth * _EVEN_WARMTH
        notable = chain.record[0] - (1 - _NOTABLE) * float(scores.sum())
        aim = self._aim._replace(temperature=warmth * mean, price=price, notable=float(notable))
        anneal(self.fleet, plan, chain, pool, self.near, aim, iterations, int(seed))

    def _harvest(self, chains: list[Chain], on_improve: Callable[[Nodes], object]) -> None:
        self._stops = max(self._stops, int((chains[0].sizes[CURRENT] - 2).sum()))
        chain = max(chains, key=lambda each: (each.record[0], -each.record[1]))
        if (
            chain.record[0] > -math.inf
            and (rank := (chain.record[0], -chain.record[1])) > self._rank
        ):
            self.best, self._rank = chain.routes(BEST), rank
            on_improve(self.best)


def nearest_nodes(fleet: Fleet) -> Ints:
    """For each node the stops that it is quickest to go to or to come from, the nearest first.

    Waits count as for the kind with the longest day.
    """
    size, stops, kind = len(fleet.cost), fleet.stops, int(fleet.horizons.argmax())
    opens, closes = fleet.opens[kind], fleet.closes[kind]
    closes = np.where(closes >= opens, closes, np.inf)  # Another kind may find it open.
    opens = np.where(closes < np.inf, opens, 0.0)
    near = np.zeros((size, min(_NEIGHBOURS, stops)), dtype=np.int64)
    for rows in np.array_split(np.arange(stops), 1 + stops * stops // (1 << 19)):
        to, back = fleet.cost[rows, :stops], fleet.cost[:stops, rows].T
        early, late = opens[rows, None], closes[rows, None]
        ways = [(to, early, late, opens[:stops], closes[:stops])]
        ways.append((back, opens[:stops], closes[:stops], early, late))
        apart = np.minimum(
            *(
                leg + 0.2 * np.maximum(ready - left - leg, 0) + 3 * np.maximum(free + leg - due, 0)
                for leg, free, left, ready, due in ways
            )
        )
        apart[np.arange(len(rows)), rows] = np.inf
        near[rows] = _least(apart, near.shape[1])
    near[stops::2] = _least(fleet.cost[stops::2, :stops], near.shape[1])
    near[stops + 1 :: 2] = _least(fleet.cost[:stops, stops + 1 :: 2].T, near.shape[1])
    return near


def _least(values: Any, count: int) -> Ints:
    """The columns of the least values in each row, in order."""
    least = np.argpartition(values, count - 1, axis=1)[:, :count]
    return np.take_along_axis(least, np.argsort(np.take_along_axis(values, least, 1), 1), 1)
