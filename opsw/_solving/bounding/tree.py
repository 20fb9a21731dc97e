"""Branch and cut."""

from __future__ import annotations

import heapq
import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import count

import numpy as np

from opsw._solving.bounding.branching import Branch, Branching
from opsw._solving.bounding.relaxation import (
    NODE_PATIENCE,
    ROOT_PATIENCE,
    Part,
    Relaxation,
    is_whole,
)
from opsw._solving.bounding.remainder import Remainder
from opsw._solving.bounding.rounding import rounded_route
from opsw._solving.bounding.warm_lp import Snapshot, Solution
from opsw._solving.search import Search
from opsw.core._arrays import Floats, Ints

_UNLIKELY = 0.3  # A column leaves the LP if using it would cost this share of the gap.
_NODES_BEFORE_SEARCH = 80
_MOST_SNAPSHOTS = 2000  # Of open nodes. Each takes some 100 kB.


@dataclass(frozen=True, eq=False)
class _Node:
    bound: float
    part: Part
    branch: Branch | None = None
    parent: Snapshot | None = None
    """The LP as the parent left it. Without its cuts a node would start from a worse bound."""


class Tree:
    """Looks for routes that beat the incumbent until none can be left.

    `on_refusal` hears of each route that the plain problem allows and the check does not, and may
    halt the effort to end the search.
    """

    def __init__(
        self, relaxation: Relaxation, search: Search, on_refusal: Callable[[Ints], None]
    ) -> None:
        self._relaxation, self._search, self._on_refusal = relaxation, search, on_refusal
        self._branching = Branching(relaxation)
        self._root = Solution(math.inf, np.zeros(0), None)
        self._open: list[tuple[float, int, _Node]] = []
        self._serial = count()
        self._expanded = self._next_polish = 0
        self._next_search = _NODES_BEFORE_SEARCH

    def solve_root(self) -> float:
        """Bound the whole problem, and rule out the links that no better route can use."""
        relaxation, graph = self._relaxation, self._relaxation.graph
        self._root = root = self._settle(ROOT_PATIENCE)
        if root.point is not None:
            self._polish(root.point)
        if root.point is not None and root.bound >= relaxation.cutoff:
            part = self._fixed_by_costs(root, self._present_part())
            relaxation.restrict(part)
            alive = np.append(part.upper[graph.links :], [True, True])
            links = part.upper[: graph.links] & alive[graph.tails] & alive[graph.heads]
            self._unload(root)
            relaxation.keep_links(links)
            columns = np.append(links, np.ones(graph.start, dtype=bool))
            self._root = Solution(root.bound, root.reduced[columns], root.point[columns])
        return relaxation.as_score(root.bound)

    @property
    def root_point(self) -> Floats | None:
        return self._root.point

    def remainder(self) -> Remainder:
        lp = self._relaxation.lp
        rows = lp.table.over(lp.graph, np.arange(len(lp.objective)))
        return Remainder(lp.graph, rows, lp.lower, lp.upper, self._relaxation.unseen_rows)

    def explore(self, on_bound: Callable[[float], None]) -> float:
        """Branch from the solved root, and return the bound that was reached."""
        effort = self._relaxation.effort
        node: _Node | None = _Node(self._root.bound, self._present_part())
        while node is not None and not effort.spent:
            children = self._expand(node)
            if effort.spent and not children:
                break
            for child in children[1:]:
                heapq.heappush(self._open, (-child.bound, next(self._serial), child))
            node = children[0] if children else self._best_open()
            on_bound(self._bound(node))
        return self._bound(node)

    def _present_part(self) -> Part:
        return Part(self._relaxation.lp.lower > 0, self._relaxation.lp.upper > 0)

    def _bound(self, current: _Node | None) -> float:
        bounds = [-self._open[0][0]] if self._open else []
        bounds += [] if current is None else [current.bound]
        return self._relaxation.as_score(max(bounds, default=-math.inf))

    def _best_open(self) -> _Node | None:
        if self._open and -self._open[0][0] >= self._relaxation.cutoff:
            return heapq.heappop(self._open)[2]
        self._open.clear()
        return None

    def _expand(self, node: _Node) -> list[_Node]:
        """The children of a node, the more promising first."""
        relaxation = self._relaxation
        self._expanded += 1
        part = self._fixed_by_costs(self._root, node.part)
        if (part.lower > part.upper).any():
            return []
        if node.parent is not None:
            relaxation.lp.restore(node.parent)
        relaxation.restrict(part)
        solution = self._settle(NODE_PATIENCE)
        bound = min(node.bound, solution.bound)
        if node.branch is not None and not relaxation.effort.spent:
            self._branching.learn(node.branch, node.bound - max(bound, relaxation.cutoff))
        if solution.point is None:
            return []
        if self._expanded >= self._next_polish:
            self._polish(solution.point)
        if bound < relaxation.cutoff:
            return []
        self._unload(solution)
        here = relaxation.lp.snapshot() if len(self._open) < _MOST_SNAPSHOTS else None
        first, second = self._branching.split(self._fixed_by_costs(solution, part), solution.point)
        return [_Node(bound, *first), _Node(bound, *second, here)]

    def _settle(self, patience: tuple[int, float]) -> Solution:
        """Tighten until the point is fractional. A whole one is a route: try it, then forbid it."""
        relaxation = self._relaxation
        incumbent, graph = relaxation.incumbent, relaxation.graph
        bound = math.inf
        while True:
            solution = relaxation.tighten(*patience)
            if solution.point is None and solution.bound > bound:
                return Solution(bound, np.zeros(len(solution.reduced)), None)
            if solution.point is None or not is_whole(solution.point):
                return solution
            path = graph.path(solution.point[: graph.links])
            stops = graph.route(path)
            refused = incumbent.refuses(stops)
            if (bound := solution.bound) < relaxation.cutoff:
                return Solution(bound, solution.reduced, None)
            if refused:
                self._on_refusal(stops)
            relaxation.forbid(path)

    def _polish(self, point: Floats) -> None:
        """Let the search start from the LP's solution: often at first, then every so often."""
        relaxation, incumbent = self._relaxation, self._relaxation.incumbent
        self._next_polish = self._expanded + min(4 + self._expanded // 5, 20)
        start = rounded_route(relaxation.plain, relaxation.graph, point, 0.5)
        iterations, clock = 3 * relaxation.graph.start, relaxation.effort.clock
        if self._expanded >= self._next_search:  # A long proof may lack the best route.
            iterations, self._next_search = iterations * 2 * self._expanded, 4 * self._expanded
            clock = clock.share(0.3)
        stops = self._search.run(clock, iterations, start)
        if stops is not None and incumbent.refuses(stops):
            self._on_refusal(stops)

    def _unload(self, solution: Solution) -> None:
        lp, gap = self._relaxation.lp, solution.bound - self._relaxation.cutoff
        unwanted = (solution.reduced < -_UNLIKELY * gap - 1e-6) | (lp.upper == 0)
        unwanted[lp.graph.links :] = False
        lp.unload(unwanted)

    def _fixed_by_costs(self, solution: Solution, part: Part) -> Part:
        """Fix each free column whose other value would take the bound below the cutoff."""
        room, free = solution.bound - self._relaxation.cutoff, part.lower < part.upper
        lower = part.lower | free & (solution.reduced > room)
        return Part(lower, part.upper & ~(free & (-solution.reduced > room)), part.taken)
