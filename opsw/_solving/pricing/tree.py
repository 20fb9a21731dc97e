"""Branch, cut and price, best bound first."""

import heapq
import itertools
import math
import operator
from dataclasses import replace
from functools import reduce

import numpy as np

from opsw._solving.pricing.branching import FRACTIONAL, Node, children_of
from opsw._solving.pricing.columns import Columns, LegRow
from opsw._solving.pricing.master import TOTAL, Master, Prices, unit_of
from opsw._solving.pricing.pricer import Care, Passes, Pricer, Working
from opsw._solving.pricing.subset_rows import SubsetRows
from opsw._solving.team.incumbent import TeamIncumbent
from opsw._solving.timed.always import lanes_of
from opsw.core import Floats, Ints
from opsw.core._clock import Clock

_WORTH_A_COLUMN = 1e-6
_COLUMNS_KEPT, _COLUMNS_AT_MOST = 500, 2_500
_LP_WORK = 2_000_000  # What a solve of the LP counts for, in the labelling's unit of work.
_DEAR = 100_000_000  # The work of a pricing from which further cuts cost more than they save.
_PROGRESS = 0.04  # Of the gap: what a round of cuts has to close.
_PATIENCE = 2
_LPS_REMEMBERED = 40
_HIGHEST_PENALTY = 1e6 * TOTAL


class Tree:
    """Tightens the incumbent's bound, and hands in the better plans that it meets.

    The model has to promise whole routes. No bound is read from the LP: each is worked out from
    its duals and the best route at those prices.
    """

    def __init__(self, incumbent: TeamIncumbent, columns: Columns) -> None:
        self._incumbent, self._team = incumbent, incumbent.team
        self._unit, self._counter = unit_of(self._team), itertools.count()
        self._open: list[tuple[float, int, Node]] = []
        self._pricers: list[Pricer] = []
        self._left_over = -math.inf  # The bound of the nodes that can be neither closed nor split.
        self._effort = 0  # Of the latest exact pricing.
        self.has_bound = False
        """Whether the root's LP has been solved once."""
        self.finished = False
        self._met = [columns]
        self._steps = self._explore(columns)

    def run(self, clock: Clock, work: float) -> None:
        """Go on from where the last call ended."""
        while work > 0 and not (clock.expired or self._incumbent.settled or self.finished):
            if (done := next(self._steps, None)) is None:
                self.finished = True
            work -= done or 0

    def routes_met(self) -> Columns:
        """The best columns of the latest LPs, for set packing."""
        met = reduce(operator.add, self._met)
        return met[~met.are_cyclic]

    @property
    def _cutoff(self) -> float:
        return self._incumbent.target_of_stops / self._unit

    @property
    def _ways_to_price(self) -> list[Care]:
        """Each has its turn when those before it find nothing."""
        is_quick = 0 < self._effort < 2 * _LP_WORK * len(self._pricers)
        return ["hasty", "exact"] if is_quick else ["hasty", "short legs", "exact"]

    def _explore(self, columns: Columns) -> Working[None]:
        team, passes = self._team, Passes()
        for kind, task in enumerate(team.kinds):
            self._pricers.append(Pricer(lanes_of(task), kind, passes))
            yield len(team.stops) ** 3
        usable = np.array([pricer.usable for pricer in self._pricers])
        going = zip(team.kinds, map(np.any, usable[:, :, -1]), strict=True)
        self._incumbent.reach_only([task.problem.end for task, can in going if can])
        required, cuts = (
            np.searchsorted(team.stops, team.required),
            SubsetRows.none(columns.end + 1),
        )
        self._push(Node(math.inf, usable, required, (), cuts, columns))
        while self._open:
            node = heapq.heappop(self._open)[-1]
            for child in (yield from self._process(node)) if node.bound >= self._cutoff else ():
                self._push(child)
            self._report(-math.inf)

    def _push(self, node: Node) -> None:
        heapq.heappush(self._open, (-node.bound, -next(self._counter), node))

    def _report(self, current: float) -> None:
        waiting = -self._open[0][0] if self._open else -math.inf
        self._incumbent.bound_stops(max(current, waiting, self._left_over) * self._unit)

    def _process(self, node: Node) -> Working[list[Node]]:
        """Tighten a node's LP for as long as that pays, and return its children."""
        penalty, idle, gap, gap_when_fixed = 2 * TOTAL, 0, math.inf, math.inf
        while True:
            node, master, proof = yield from self._generate(node, penalty)
            if node.bound < self._cutoff:
                return []
            if proof is None or (master.falls_short and penalty > _HIGHEST_PENALTY):
                return self._leave(node)
            if master.falls_short:
                penalty *= 100
                continue
            self.has_bound, used = True, master.shares > FRACTIONAL
            support, shares = master.columns[used], master.shares[used]
            self._met = [*self._met[-_LPS_REMEMBERED:], node.columns]
            refusals = self._offer(support, shares)
            if node.bound < self._cutoff:
                return []
            node = replace(node, cuts=master.binding_cuts)
            before, gap = gap, node.bound - self._cutoff
            idle = idle + 1 if gap > (1 - _PROGRESS) * before else 0
            if gap < 0.85 * gap_when_fixed and self._incumbent.stops is not None:
                gap_when_fixed = gap
                node = yield from self._fix_legs(node, *proof)
            tighter = self._tightened(node, support, shares) if idle < _PATIENCE else None
            if tighter is not None:
                node = tighter
                continue
            yield 8 * _LP_WORK
            if children := children_of(node, master, self._cutoff):
                return children
            if not refusals:
                return self._leave(node)
            node = replace(node, leg_rows=(*node.leg_rows, *refusals))

    def _leave(self, node: Node) -> list[Node]:
        self._left_over = max(self._left_over, node.bound)
        return []

    def _generate(
        self, node: Node, penalty: float
    ) -> Working[tuple[Node, Master, tuple[Prices, Floats] | None]]:
        """Add columns until none improves the LP, or the node's bound is low enough.

        The last prices come with the best route of each kind, unless the labels were too many.
        """
        team, columns = self._team, node.columns[node.columns.keep_to(node.usable)]
        master = None
        while True:
            if master is None:
                master = Master(team, node.required, node.leg_rows, node.cuts, penalty)
                master.add(columns)
            while not master.solve():
                yield 10 * _LP_WORK
            yield _LP_WORK
            prices, proof, converged = master.prices(), None, False
            for care in self._ways_to_price:
                best, found = yield from self._price(node, prices, care)
                if care == "exact":
                    node = replace(node, bound=min(node.bound, prices.bound(team.counts, best)))
                    self._report(node.bound)
                    proof = (prices, best) if np.isfinite(best).all() else None
                    converged = proof is None or node.bound < self._cutoff
                if len(master.columns) > _COLUMNS_AT_MOST and len(found) and not converged:
                    columns, master = master.best_columns(2 * _COLUMNS_KEPT) + found, None
                if master is None or (not converged and master.add(found)):
                    break
            else:
                assert master is not None
                return replace(node, columns=master.best_columns(_COLUMNS_KEPT)), master, proof

    def _price(self, node: Node, prices: Prices, care: Care) -> Working[tuple[Floats, Columns]]:
        best, routes, effort = [], list[tuple[int, list[int]]](), 0
        for kind, pricer in enumerate(self._pricers):
            floor = prices.floors[kind] + _WORTH_A_COLUMN / len(self._team)
            steps = pricer.price(prices, node.usable[kind], floor, care)
            try:
                while True:
                    effort += (work := next(steps))
                    yield work
            except StopIteration as done:
                best.append(done.value.best)
                routes += [(kind, path) for path in done.value.paths]
        self._effort = effort if care == "exact" else self._effort
        return np.array(best), Columns.of(routes, node.columns.end)

    def _fix_legs(self, node: Node, prices: Prices, best: Floats) -> Working[Node]:
        """Drop the legs whose best route would take the bound below the cutoff."""
        room, usable = prices.bound(self._team.counts, best) - self._cutoff, node.usable.copy()
        for kind, pricer in enumerate(self._pricers):
            floor = max(best[kind], 0.0) - room - _WORTH_A_COLUMN
            usable[kind] = yield from pricer.promising(prices, usable[kind], floor)
        return replace(node, usable=usable)

    def _tightened(self, node: Node, support: Columns, shares: Floats) -> Node | None:
        """Without the solution's cycles, or else with the cuts that it breaks."""
        cyclic = support[support.are_cyclic] if self._effort < 4 * _DEAR else ()
        if sum(self._pricers[kind].forbid_cycles(nodes) for kind, nodes in cyclic):
            return replace(node, columns=node.columns[~node.columns.are_cyclic])
        cuts = node.cuts.against(support, shares) if self._effort < _DEAR else None
        return None if cuts is None else replace(node, cuts=cuts)

    def _offer(self, support: Columns, shares: Floats) -> list[LegRow]:
        """Offer the plan that a solution comes nearest to. Give rows against its refused routes."""
        team, taken, left = self._team, np.zeros(support.end, dtype=bool), self._team.counts.copy()
        routes, refusals = list[tuple[int, Ints]](), []
        order = np.argsort(-shares, kind="stable")
        for kind, nodes in support[order[~support.are_cyclic[order]]]:
            if left[kind] and not taken[nodes].any():
                if self._is_promised(kind, stops := team.stops[nodes - 1]):
                    taken[nodes], left[kind] = True, left[kind] - 1
                    routes.append((kind, stops))
                else:
                    legs = tuple(itertools.pairwise([0, *nodes.tolist(), support.end]))
                    refusals.append(LegRow(legs, upper=len(legs) - 1, kind=kind))
                    self._pricers[kind].heed(stops)
        self._incumbent.offer(team.dealt(routes))
        return refusals

    def _is_promised(self, kind: int, stops: Ints) -> bool:
        task, verdict = self._team.kinds[kind], self._team.judged(kind, stops)
        return verdict is not None and task.model.promised_stops(task.mission, stops) == len(stops)
