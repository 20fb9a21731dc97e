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
from opsw._solving.task import Task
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
            self._add(bound, low, high, widest, is_new=True)
        goes_on = True
        while goes_on and self._ranges and not incumbent.settled and not proof.effort.spent:
            goes_on = self._work_on(heapq.heappop(self._ranges))
            self._report(-math.inf)
        return None

    def _first_prices(self) -> list[float]:
        task, stops = self._task, self._proof.incumbent.stops
        deviation = task.problem.deviation
        largest = np.max(deviation * (1 if np.ndim(deviation) else task.problem.instance.weights))
        highest = reduction.highest_price(task, np.array([largest]))
        price = 0.0 if stops is None or not len(stops) else reduction.best_price(task, stops)
        around = (price / _FIRST_WIDTH, price * _FIRST_WIDTH)
        return [0.0, *(each for each in around if 0 < each < highest), highest]

    def _add(
        self, bound: float, low: float, high: float, wider: Relaxation, *, is_new: bool
    ) -> None:
        if bound >= self._proof.incumbent.target:
            priority = -bound, next(self._serial)
            heapq.heappush(self._ranges, _Range(priority, low, high, wider, is_new))

    def _work_on(self, prices: _Range) -> bool:
        """Settle a range, split it, or put it back with its own bound. Say whether to go on."""
        proof, low, high = self._proof, prices.low, prices.high
        incumbent, effort = proof.incumbent, proof.effort
        plain = reduction.priced_plain(self._task, low, high)
        if plain.limit < 0:
            return True
        width = _Width(proof, plain, low, high)
        search = Search(plain, seed=self._task.solver.seed, clock=effort.clock)
        stops = search.run(effort.clock, 5 * len(plain.candidates), incumbent.stops)
        if stops is not None and incumbent.refuses(stops):
            width.note_refusal(stops)
        bound, root = prices.bound, prices.wider
        if not effort.halted:
            tree = Tree(relaxation := self._relaxation(prices, plain), search, width.note_refusal)
            bound, root = min(bound, tree.solve_root()), relaxation.copy()
            width.note_root(relaxation, tree.root_point, bound)
            if not width.is_too_wide:
                # Branching may take all the time, so each range gets a bound of its own first.
                if prices.is_new and any(each.is_new for each in self._ranges):
                    self._add(bound, low, high, root, is_new=False)
                    return True
                bound = proof.finish(tree, bound, self._report)
        if not width.is_too_wide:
            self._add(bound, low, high, root, is_new=False)
            return bound < incumbent.target
        effort.halted = proof.earlier_checks_matter
        for half in pairwise([low, min((low + high) / 2, 2 * low or math.inf), high]):
            self._add(bound, *half, root, is_new=True)
        return True

    def _report(self, current: float) -> None:
        self._proof.tighten(max([current, *(other.bound for other in self._ranges[:1])]))

    def _relaxation(self, prices: _Range, plain: Plain) -> Relaxation:
        task, low, high = self._task, prices.low, prices.high
        # An earlier check has a best price of its own, so only the last one bounds this range.
        allowance = partial(reduction.price_allowance, task, low, high)
        relaxation = prices.wider.narrowed(replace(plain, every_check=False), allowance)
        if task.margin is None:
            deviation = _deviations(task, relaxation)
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


@dataclass
class _Width:
    """Tells whether a range undercharges so much that it should be split."""

    proof: Proof
    plain: Plain
    low: float
    high: float
    is_too_wide: bool = False
    _refusals: int = 0

    def note_refusal(self, stops: Ints) -> None:
        """If it finds the range too wide, it halts the effort."""
        task, plain = self.proof.incumbent.task, self.plain
        safe = reduction.safe_plain(task, stops)
        if not self._is_divisible or (excess := safe.checks(stops)[-1] - safe.limit) <= 0:
            self.proof.count_refusal(stops)
            return
        self._refusals += 1
        undercharge = excess + plain.limit - plain.checks(stops)[-1]
        if self._refusals > _FEW or undercharge > _WIDE * task.problem.limit:
            self.is_too_wide = self.proof.effort.halted = True

    def note_root(self, relaxation: Relaxation, point: Floats | None, bound: float) -> None:
        task, gap = self.proof.incumbent.task, bound - self.proof.incumbent.target
        if point is None or gap < 0 or task.margin is not None or not self._is_divisible:
            return
        used = np.flatnonzero(point[: relaxation.graph.links] > 1e-6)
        deviation, shares = _deviations(task, relaxation)[used], point[used]
        prices = np.linspace(self.low, self.high, 17)
        charges = (reduction.priced(task, deviation, price) for price in prices)
        delay = min(charge + surcharges @ shares for charge, surcharges in charges)
        charge, surcharges = reduction.range_charges(task, deviation, self.low, self.high)
        undercharge = (delay - charge - surcharges @ shares) / task.problem.limit
        if undercharge > _NARROW and undercharge * bound > _WORTH_A_SPLIT * gap:
            self.is_too_wide = True

    @property
    def _is_divisible(self) -> bool:
        task = self.proof.incumbent.task
        least, most = (reduction.fixed_charge(task, price) for price in (self.low, self.high))
        return most - least > _NARROW * task.problem.limit


def _deviations(task: Task, relaxation: Relaxation) -> Floats:
    """Of each link, as far as its delay counts."""
    graph = relaxation.graph
    certain = (graph.heads == graph.end) & (not task.uncertain_last_leg)
    return np.where(certain, 0.0, relaxation.legs.deviation)
