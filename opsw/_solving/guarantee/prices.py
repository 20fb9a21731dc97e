"""Bound a set whose worst case has a price. Every allowed route fits at its own best price."""

from __future__ import annotations

import heapq
import math
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import count, pairwise

import numpy as np

from opsw._solving.bounding.relaxation import ROOT_PATIENCE, Relaxation
from opsw._solving.bounding.rows import Rows
from opsw._solving.bounding.tree import Tree
from opsw._solving.guarantee.proof import Proof
from opsw._solving.plain import reduction
from opsw._solving.plain.problem import Plain
from opsw._solving.search import Search
from opsw.core._arrays import Floats, Ints

_FIRST_WIDTH = 1.2  # A first range reaches this factor above and below the best route's price.
# Shares of the budget by which a range may undercharge a route: always, and a few times.
_NARROW, _WIDE, _FEW = 1e-4, 3e-3, 5
_WORTH_A_SPLIT = 0.3  # Of the gap: what the undercharge of the LP's solution stands for.
_NUDGE = 0.01  # Of a price.


@dataclass(order=True)
class _Range:
    """The routes whose best price lies from `low` to `high`."""

    priority: tuple[float, int]
    low: float = field(compare=False)
    high: float = field(compare=False)
    wider: Relaxation = field(compare=False)
    """The solved root of this range, or of one around it."""
    is_new: bool = field(compare=False)
    """Whether its bound is still that of a wider range."""

    @property
    def bound(self) -> float:
        return -self.priority[0]


class ByPrices:
    """Takes the range with the highest bound, and either settles it or splits it."""

    def __init__(self, proof: Proof) -> None:
        self._proof, self._task = proof, proof.incumbent.task
        self._ranges: list[_Range] = []
        self._serial = count()

    def run(self) -> None:
        proof, task, incumbent = self._proof, self._task, self._proof.incumbent
        deviation = np.asarray(task.problem.deviation)
        plain = reduction.optimistic_plain(task)
        directed = not (plain.symmetric and np.array_equal(deviation, deviation.T))
        if (widest := proof.relaxation(plain, directed=directed)) is None:
            return proof.tighten(-math.inf)
        proof.tighten(bound := widest.as_score(widest.tighten(*ROOT_PATIENCE).bound))
        for low, high in pairwise(self._first_prices()):
            self._add(bound, low, high, widest, True)
        while self._ranges and not incumbent.settled and not proof.effort.spent:
            self._work_on(heapq.heappop(self._ranges))
            proof.tighten(self._ranges[0].bound if self._ranges else -math.inf)
        return None

    def _first_prices(self) -> list[float]:
        task, stops = self._task, self._proof.incumbent.stops
        deviation = task.problem.deviation
        largest = np.max(deviation * (1 if np.ndim(deviation) else task.problem.instance.weights))
        highest = reduction.highest_price(task, np.array([largest]))
        price = 0.0 if stops is None or not len(stops) else reduction.best_price(task, stops)
        around = (price / _FIRST_WIDTH, price * _FIRST_WIDTH)
        return [0.0, *(each for each in around if 0 < each < highest), highest]

    def _add(self, bound: float, low: float, high: float, wider: Relaxation, is_new: bool) -> None:
        if bound >= self._proof.incumbent.target:
            priority = -bound, next(self._serial)
            heapq.heappush(self._ranges, _Range(priority, low, high, wider, is_new))

    def _work_on(self, prices: _Range) -> None:
        proof, task, low, high = self._proof, self._task, prices.low, prices.high
        incumbent, effort = proof.incumbent, proof.effort
        plain = reduction.priced_plain(task, low, high)
        if plain.limit < 0:
            return
        charges = reduction.fixed_charge(task, high) - reduction.fixed_charge(task, low)
        divisible, refusals, too_wide = charges > _NARROW * task.problem.limit, 0, False

        def on_refusal(stops: Ints) -> None:
            nonlocal refusals, too_wide
            safe = reduction.safe_plain(task, stops)
            if not divisible or (excess := safe.checks(stops)[-1] - safe.limit) <= 0:
                return proof.count_refusal(stops)
            refusals += 1
            undercharge = excess + plain.limit - plain.checks(stops)[-1]
            if refusals > _FEW or undercharge > _WIDE * task.problem.limit:
                too_wide = effort.halted = True
            return None

        def on_bound(bound: float) -> None:
            proof.tighten(max([bound, *(other.bound for other in self._ranges[:1])]))

        search = Search(plain, seed=task.solver.seed, clock=effort.clock)
        stops = search.run(effort.clock, 5 * len(plain.candidates), incumbent.stops)
        if stops is not None and incumbent.refuses(stops):
            on_refusal(stops)
        bound, root, waits = prices.bound, prices.wider, False
        if not effort.halted:
            tree = Tree(relaxation := self._relaxation(prices, plain), search, on_refusal)
            bound, root = min(bound, tree.solve_root()), relaxation.copy()
            too_wide |= divisible and self._is_loose(relaxation, tree.root_point, prices, bound)
            # Branching may take all the time, so each range gets a bound of its own first.
            waits = prices.is_new and any(each.is_new for each in self._ranges)
            if not (too_wide or waits):
                bound = proof.finish(tree, bound, on_bound)
        effort.halted = proof.earlier_checks_matter
        middle = min((low + high) / 2, 2 * low or math.inf)
        for part in pairwise([low, middle, high] if too_wide else [low, high]):
            self._add(bound, *part, root, too_wide)
        if (
            not (too_wide or waits) and bound >= incumbent.target
        ):  # Nothing more can be done about it.
            effort.halted = True

    def _relaxation(self, prices: _Range, plain: Plain) -> Relaxation:
        task, low, high = self._task, prices.low, prices.high
        # An earlier check has a best price of its own, so only the last one bounds this range.
        allowance = partial(reduction.price_allowance, task, low, high)
        relaxation = prices.wider.narrowed(replace(plain, every_check=False), allowance)
        if task.margin is None:
            deviation = self._deviations(relaxation)
            for inside, outside in (low, low * (1 - _NUDGE)), (high, high * (1 + _NUDGE)):
                relaxation.add_rows(self._no_cheaper_at(outside, inside, deviation))
        return relaxation

    def _no_cheaper_at(self, outside: float, inside: float, deviation: Floats) -> Rows:
        """The delay is convex in the price, so it does not fall beyond the end of a route's range.

        Without this row, neighbouring ranges would each have to rule out the same routes.
        """
        charge, surcharges = reduction.priced(self._task, deviation, inside)
        other_charge, others = reduction.priced(self._task, deviation, outside)
        if (unit := abs(other_charge - charge)) <= 1e-6 * (charge + surcharges.max(initial=0)):
            return Rows.join([])
        row = (surcharges - others) / unit
        return Rows.single(
            np.flatnonzero(row), row[row != 0], (other_charge - charge) / unit + 1e-6
        )

    def _is_loose(
        self, relaxation: Relaxation, point: Floats | None, prices: _Range, bound: float
    ) -> bool:
        """Whether narrower ranges would close a good part of the gap."""
        task, gap = self._task, bound - self._proof.incumbent.target
        if point is None or gap < 0 or task.margin is not None:
            return False
        used = np.flatnonzero(point[: relaxation.graph.links] > 1e-6)
        deviation, shares = self._deviations(relaxation)[used], point[used]
        delays = [
            (charges := reduction.priced(task, deviation, price))[0] + charges[1] @ shares
            for price in np.linspace(prices.low, prices.high, 17)
        ]
        charge, surcharges = reduction.range_charges(task, deviation, prices.low, prices.high)
        undercharge = (min(delays) - charge - surcharges @ shares) / task.problem.limit
        return bool(undercharge > _NARROW and undercharge * bound > _WORTH_A_SPLIT * gap)

    def _deviations(self, relaxation: Relaxation) -> Floats:
        """Of each link, as far as its delay counts."""
        graph, task = relaxation.graph, self._task
        deviation = relaxation.legs.deviation
        return np.where((graph.heads == graph.end) & (not task.uncertain_last_leg), 0.0, deviation)
