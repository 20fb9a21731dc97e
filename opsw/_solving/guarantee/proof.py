"""Bound the routes that a model promises in full, whatever the uncertainty set offers."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from opsw._solving.bounding.effort import Effort
from opsw._solving.bounding.network import reachable_graph
from opsw._solving.bounding.phases import Phases
from opsw._solving.bounding.relaxation import Relaxation
from opsw._solving.bounding.tree import Tree
from opsw._solving.incumbent import Incumbent, Prover
from opsw._solving.plain import reduction
from opsw._solving.plain.problem import Plain
from opsw._solving.search import Search
from opsw._solving.whole import solve_remainder
from opsw.backends import Backend
from opsw.core._arrays import Ints
from opsw.models._graph import Graph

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
    _knows_checks: bool = False

    def run(self, search: Search) -> None:
        """Bound one plain problem. Unless it is exact, each scenario that matters becomes a row."""
        exact = reduction.exact_plain(self.incumbent.task)
        plain = exact or reduction.optimistic_plain(self.incumbent.task)
        robust = exact is None
        relaxation = self.relaxation(plain, directed=robust or not plain.symmetric, robust=robust)
        return self.tighten(-math.inf) if relaxation is None else self._explore(relaxation, search)

    def run_by_phases(self, plain: Plain, search: Search) -> None:
        """Bound an exact plain problem with rows for its earlier checks."""
        self._knows_checks = True
        if (graph := self._graph(plain, directed=True)) is None:
            return self.tighten(-math.inf)
        phases = Phases.of(plain, graph)
        optional = replace(plain, required=plain.required[:0])  # The phases' rows require them.
        relaxation = Relaxation(self.incumbent, optional, phases.graph, self.effort, robust=False)
        relaxation.add_rows(phases.rows(plain))
        return self._explore(relaxation, search)

    def relaxation(
        self, plain: Plain, *, directed: bool, robust: bool = False
    ) -> Relaxation | None:
        """None if it takes no LP to see that no better route is in reach."""
        if (graph := self._graph(plain, directed=directed)) is None:
            return None
        return Relaxation(self.incumbent, plain, graph, self.effort, robust=robust)

    def finish(self, tree: Tree, bound: float, on_bound: Callable[[float], None]) -> float:
        """Go on from the `bound` of a tree's root, and return the bound that was reached."""
        on_bound(bound)
        if bound < self.incumbent.target or self.effort.spent:
            return bound
        if self.backend is None:
            return min(bound, tree.explore(on_bound))
        rest = solve_remainder(tree.remainder(), self.incumbent, self.backend, self.effort.clock)
        self._prover = "backend"
        return min(bound, rest)

    def tighten(self, bound: float) -> None:
        self.incumbent.tighten(bound, self._prover)

    def count_refusal(self, stops: Ints) -> None:
        task = self.incumbent.task
        passes_last = task.every_check and task.problem.robust_checks(stops, task.margin)[-1:].any()
        self._refusals += bool(passes_last)
        size = len(task.problem.candidates)  # The more stops, the less a backend has to offer.
        if size > _FEW_STOPS and self._refusals > size**2 / 2 and not self._knows_checks:
            self.earlier_checks_matter = self.effort.halted = True

    def _explore(self, relaxation: Relaxation, search: Search) -> None:
        tree = Tree(relaxation, search, self.count_refusal)
        self.tighten(self.finish(tree, tree.solve_root(), self.tighten))

    def _graph(self, plain: Plain, *, directed: bool) -> Graph | None:
        graph, incumbent = reachable_graph(plain, directed=directed), self.incumbent
        if not graph.links or not np.isin(plain.required, graph.stops).all():
            return None
        self.tighten(incumbent.task.problem.score(graph.stops))
        return None if incumbent.settled else graph
