"""Bound the routes that a model promises in full, whatever the uncertainty set offers."""

import heapq
import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from opsw._solving.bounding.effort import Effort
from opsw._solving.bounding.network import reachable_graph
from opsw._solving.bounding.relaxation import Relaxation
from opsw._solving.bounding.tree import ROOT_PATIENCE, Tree
from opsw._solving.bounding.unseen import Allowance
from opsw._solving.incumbent import Incumbent, Prover
from opsw._solving.plain import reduction
from opsw._solving.plain.problem import Plain
from opsw._solving.search import Search
from opsw._solving.whole import solve_remainder
from opsw.backends import Backend
from opsw.core._arrays import Ints

_NARROW = 1e-4  # Of the budget: a range of prices whose charges differ by less stays whole.
_FEW_STOPS = 5  # Forbidding all their routes is quicker than starting a backend.


@dataclass
class Proof:
    """Tightens the incumbent's bound, and hands in the better routes that it meets on the way."""

    incumbent: Incumbent
    effort: Effort
    backend: Backend | None
    """Gets what the root LP leaves open. Without one, the warm LP branches."""

    earlier_checks_matter: bool = False
    """It gave up, because route after route passed its last check and failed an earlier one.

    The LP knows only the last check and would forbid them one by one. The static model's own rows
    state every check, so a backend does better.
    """
    _prover: Prover = "bound"
    _refusals: int = 0

    def run(self, search: Search) -> None:
        task = self.incumbent.task
        if (plain := reduction.exact_plain(task)) is not None:
            self._tighten(self._bound(plain, search, self._tighten, self._count_refusal))
        elif reduction.is_priced(task):
            self._without_delays()
            self._by_prices()
        else:
            plain = reduction.optimistic_plain(task)
            self._tighten(
                self._bound(plain, search, self._tighten, self._count_refusal, robust=True)
            )

    def _tighten(self, bound: float) -> None:
        self.incumbent.tighten(bound, self._prover)

    def _count_refusal(self, stops: Ints) -> None:
        task = self.incumbent.task
        passes_last = task.every_check and task.problem.robust_checks(stops, task.margin)[-1:].any()
        self._refusals += bool(passes_last)
        size = len(task.problem.candidates)  # The more stops, the less a backend has to offer.
        if size > _FEW_STOPS and self._refusals > size**2 / 2:
            self.earlier_checks_matter = self.effort.halted = True

    def _bound(
        self,
        plain: Plain,
        search: Search,
        on_bound: Callable[[float], None],
        on_refusal: Callable[[Ints], None],
        *,
        robust: bool = False,
        allowance: Allowance | None = None,
    ) -> float:
        """An upper bound on the better routes of one plain problem.

        With `robust`, each scenario that a solution is too long in becomes a row.
        """
        graph = reachable_graph(plain, directed=robust or not plain.symmetric)
        if not graph.links or not np.isin(plain.required, graph.stops).all():
            return -math.inf
        if (bound := self.incumbent.task.problem.score(graph.stops)) < self.incumbent.target:
            return bound
        relaxation = Relaxation(
            self.incumbent, plain, graph, self.effort, robust=robust, allowance=allowance
        )
        tree = Tree(relaxation, search, on_refusal)
        on_bound(bound := min(bound, tree.solve_root()))
        if bound < self.incumbent.target or self.effort.spent:
            return bound
        if self.backend is None:
            return min(bound, tree.explore(on_bound))
        rest = solve_remainder(tree.remainder(), self.incumbent, self.backend, self.effort.clock)
        self._prover = "backend"
        return min(bound, rest)

    def _without_delays(self) -> None:
        """One quick bound for all prices, in case the time ends before each range has its own."""
        plain = reduction.optimistic_plain(self.incumbent.task)
        graph = reachable_graph(plain, directed=not plain.symmetric)
        if graph.links:
            relaxation = Relaxation(self.incumbent, plain, graph, self.effort, robust=False)
            self._tighten(relaxation.as_score(relaxation.tighten(*ROOT_PATIENCE).bound))

    def _by_prices(self) -> None:
        """Every allowed route fits at its own best price, so bound the prices range by range."""
        incumbent, task = self.incumbent, self.incumbent.task
        problem = task.problem
        largest = np.max(
            problem.deviation * (1 if np.ndim(problem.deviation) else problem.instance.weights)
        )
        ranges = [(-incumbent.bound, 0.0, reduction.highest_price(task, np.array([largest])))]
        while ranges and not incumbent.settled and not self.effort.spent:
            _, low, high = ranges[0]
            known = -ranges[0][0]
            if (bound := self._price_range(low, high)) is None:
                middle = (low + high) / 2
                heapq.heapreplace(ranges, (-known, low, middle))
                heapq.heappush(ranges, (-known, middle, high))
                continue
            heapq.heapreplace(ranges, (-min(known, bound), low, high))
            self._tighten(-ranges[0][0])
            if bound >= incumbent.target:
                return

    def _price_range(self, low: float, high: float) -> float | None:
        """The range's bound, or None if it lets through a route that is too long at every price."""
        incumbent, task = self.incumbent, self.incumbent.task
        problem, clock = task.problem, self.effort.clock
        plain = reduction.priced_plain(task, low, high)
        if plain.limit < 0:
            return -math.inf
        wide = (
            reduction.fixed_charge(task, high) - reduction.fixed_charge(task, low)
            > _NARROW * problem.limit
        )

        too_wide = False

        def on_refusal(stops: Ints) -> None:
            nonlocal too_wide
            safe = reduction.safe_plain(task, stops)
            if wide and safe.checks(stops)[-1] > safe.limit:
                too_wide = self.effort.halted = True
            else:
                self._count_refusal(stops)

        search = Search(plain, seed=task.solver.seed, clock=clock)
        stops = search.run(clock, 5 * len(plain.candidates), incumbent.stops)
        if stops is not None and incumbent.refuses(stops):
            on_refusal(stops)
        bound = math.inf
        if not self.effort.halted:
            # An earlier check has a best price of its own, so only the last one bounds this range.
            last_only = replace(plain, every_check=False)
            allowance = partial(reduction.price_allowance, task, low, high)
            bound = self._bound(last_only, search, lambda _: None, on_refusal, allowance=allowance)
        self.effort.halted = self.earlier_checks_matter
        return None if too_wide else bound
