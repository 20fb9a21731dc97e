"""The LP relaxation of a plain problem, tightened by cuts."""

from __future__ import annotations

import copy
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from opsw._solving.bounding.clusters import Clusters
from opsw._solving.bounding.effort import Effort
from opsw._solving.bounding.network import link_costs, node_distances
from opsw._solving.bounding.rejection import against_earlier_check, forbid, worst_weights
from opsw._solving.bounding.rows import Rows
from opsw._solving.bounding.separation.blossom import blossom
from opsw._solving.bounding.separation.connectivity import connectivity
from opsw._solving.bounding.separation.handles import NO_TEETH, Cuts
from opsw._solving.bounding.separation.precedence import order_cuts, precedence_rows
from opsw._solving.bounding.table import Table
from opsw._solving.bounding.unseen import Allowance, UnseenChecks
from opsw._solving.bounding.warm_lp import CUT, FOR_GOOD, WHILE_NEWEST, Solution, WarmLp
from opsw._solving.incumbent import Incumbent
from opsw._solving.plain.problem import Plain
from opsw._solving.steps import rounded
from opsw.core import Legs
from opsw.core._arrays import Bools, Floats, Ints
from opsw.models._graph import Graph
from opsw.models._routing import degree, length, resource_limits
from opsw.models._tour import coefficient_tour

ROOT_PATIENCE, NODE_PATIENCE = (6, 0.015), (2, 0.2)
"""Cutting goes on while so many rounds close this share of the gap."""

_NEIGHBOURS = 4  # Links of each node in the first LP. The others are priced in.
_FEW_NODES = 12  # A set this small has fewer links inside than across its border.
_WHOLE = 1e-6
_CLEARLY = 3e-4  # Of the limit: by how much a fractional point must break a dense row to get it.


@dataclass(frozen=True, eq=False)
class Part:
    """The routes that use the columns in `lower`, and none outside `upper`."""

    lower: Bools
    upper: Bools
    taken: tuple[int, ...] = ()
    """The choices that they take and that are no single column. `Branch` says what those are."""


class Relaxation:
    """Bounds the routes of `plain` that beat the incumbent.

    Scores are counted without the start's and the end's, and scaled to a mean of 1. With `robust`,
    each scenario that a solution is too long in becomes a row.
    """

    def __init__(
        self,
        incumbent: Incumbent,
        plain: Plain,
        graph: Graph,
        effort: Effort,
        *,
        robust: bool,
    ) -> None:
        self.incumbent, self.plain, self.effort = incumbent, plain, effort
        self._robust = robust
        self._allowance: Allowance | None = None
        self._unseen = self._unseen_checks(graph)
        problem, scores = incumbent.task.problem, plain.scores[graph.stops]
        self._base = problem.score(np.empty(0, dtype=np.int64))
        self._unit = float(scores.mean()) or incumbent.step
        self.scores = scores / self._unit
        self._tour = tour = coefficient_tour(problem, graph)
        self.costs = link_costs(plain, graph)
        distance = node_distances(plain, graph)
        self.clusters = Clusters(distance)
        model = degree(tour)
        model += [row for each in plain.resources for row in resource_limits(tour, rounded(each))]
        rows = Rows.join([*map(Rows.of, model), precedence_rows(graph, plain.precedences)])
        objective = np.append(np.zeros(graph.links), self.scores)
        first = _first_columns(graph, distance, incumbent.stops)
        self.lp = WarmLp(graph, objective, rows, first)
        required = np.append(np.zeros(graph.links), np.isin(graph.stops, plain.required))
        self.lp.set_bounds(required.astype(float), self.lp.upper)
        self._limit_the_length()

    def copy(self) -> Relaxation:
        twin = copy.copy(self)
        twin.lp = self.lp.copy()
        return twin

    def narrowed(self, plain: Plain, allowance: Allowance) -> Relaxation:
        """A copy for a problem in which only some of the routes matter. All rows still hold.

        The `allowance` lets the rows of checks that cannot see their leg hold for several prices.
        """
        twin = self.copy()
        twin.plain, twin._allowance = plain, allowance
        twin.costs, twin._unseen = link_costs(plain, self.graph), twin._unseen_checks(self.graph)
        twin.lp.labels = np.where(self.lp.labels == WHILE_NEWEST, CUT, self.lp.labels)
        twin._limit_the_length()
        return twin

    def add_rows(self, rows: Rows) -> None:
        """They stay at least until the problem is `narrowed` again."""
        self.lp.add_rows(Table.of(rows, self.graph), WHILE_NEWEST)

    @property
    def legs(self) -> Legs:
        """One for each link."""
        return self._tour.legs

    @property
    def graph(self) -> Graph:
        return self.lp.graph

    @property
    def cutoff(self) -> float:
        """A bound below this leaves no room for a better route."""
        return (self.incumbent.target - self._base) / self._unit

    def as_score(self, bound: float) -> float:
        return bound * self._unit + self._base

    def restrict(self, part: Part) -> None:
        """Let the LP hold the routes of this part alone."""
        lp, missing = self.lp, set(part.taken)
        lp.set_bounds(part.lower.astype(float), part.upper.astype(float))
        for row in np.flatnonzero(lp.labels >= 0).tolist():
            limit = -1.0 if lp.labels[row] in missing else 0.0
            missing.discard(lp.labels[row])
            if limit != lp.table.rows.upper[row]:
                lp.set_row_limit(row, limit)
        for choice in sorted(missing):
            lp.add_rows(self._row_of(choice), choice)

    def pair_of(self, choice: int) -> list[int]:
        """The links of a choice that is no cluster."""
        return np.flatnonzero(self.graph.pairs == choice - self.clusters.count).tolist()

    def tighten(self, rounds: int, share: float) -> Solution:
        """Price and cut within the present part.

        It ends when the bound is below the cutoff, the effort is spent, or so many `rounds` close
        less than this `share` of the gap. A whole-numbered point that it returns is connected.
        """
        lp = self.lp
        values: list[float] = []
        best = Solution(math.inf, np.zeros(len(lp.objective)), None)
        stop_early = True
        while self.effort.take():
            if len(values) < 2 or values[-1] < values[-2] - _WHOLE:  # Else cuts could cycle.
                lp.drop_idle_rows()
            solution = lp.solve(self.cutoff - _WHOLE if stop_early else -math.inf)
            if solution.bound < best.bound:
                best = solution
            if best.bound < self.cutoff:
                break
            priced = lp.price(solution, self.graph.start + 10)
            stop_early = priced or solution.point is not None
            if (point := solution.point) is None:
                continue
            values.append(float(lp.objective @ point))
            gain = abs(values[-1 - rounds] - values[-1]) if len(values) > rounds else math.inf
            stalled = gain < share * (values[-1] - self.cutoff) and not is_whole(point)
            if not stalled and (cuts := self._cuts(point)).rows.height:
                lp.add_rows(cuts)
            elif not priced:
                return replace(best, point=point)
        return replace(best, point=None)

    def forbid(self, path: Ints) -> None:
        """Cut off for good a route that is not allowed, or no better than the incumbent."""
        rows = Rows.join([forbid(self.incumbent.task, self.graph, path), *self._late_checks(path)])
        self.lp.add_rows(Table.of(rows, self.graph), FOR_GOOD)

    def keep_links(self, links: Bools) -> None:
        """Rule out the other links for good."""
        self.lp.keep_links(links)
        self.costs = self.costs[links]
        self._tour = coefficient_tour(self.incumbent.task.problem, self.graph)
        self._unseen = self._unseen_checks(self.graph)

    def unseen_rows(self, point: Floats) -> Rows:
        """The limit on the length, given how a point ends, if it breaks that."""
        if self._unseen is None:
            return Rows.join([])
        plain, graph = self.plain, self.graph
        extra, more = self._unseen.row(point[: graph.links])
        unit = plain.limit or 1.0
        row = np.append(self.costs + extra, plain.service[graph.stops]) / unit
        limit = (plain.limit + more) / unit
        if row @ point <= limit + (_WHOLE if is_whole(point) else _CLEARLY):
            return Rows.join([])
        return Rows.single(np.flatnonzero(row), row[row != 0], limit)

    def _row_of(self, choice: int) -> Table:
        """Its limit is -1, and at 0 it holds for every route."""
        if choice >= self.clusters.count:
            return Table.of(Rows.single(self.pair_of(choice), -1.0, -1.0), self.graph)
        entering = Cuts(self.clusters.members[[choice]], np.full(1, -1), NO_TEETH, -np.ones(1))
        return Table(*entering.split(self.graph, 0))

    def _limit_the_length(self) -> None:
        weights, service = self.costs, self.plain.service[self.graph.stops]
        if self._unseen is not None:
            weights = weights + self._unseen.row(np.zeros(self.graph.links))[0]
        # A narrower problem may keep links that are far too long. Their size would upset the LP.
        weights = np.minimum(weights, 1e3 * (self.plain.limit or 1.0))
        (row,) = length(self._tour, weights, service, self.plain.limit)
        self.add_rows(Rows.of(row))

    def _unseen_checks(self, graph: Graph) -> UnseenChecks | None:
        if self.plain.check_cost is None:
            return None
        return UnseenChecks(self.plain, graph, self._allowance)

    def _cuts(self, point: Floats) -> Table:
        graph = self.graph
        hosts = self.clusters.hosts(point[graph.links :])
        loops = self._table(connectivity(graph, point, hosts, self.scores, self.cutoff))
        if loops.rows.height > graph.start // 10:
            return loops
        odd = blossom(graph, point)
        odd = odd._replace(handles=odd.handles.take(hosts, axis=1))
        cuts = [loops, self._table(odd), Table.of(self._robust_rows(point), graph)]
        if self._unseen is not None:
            cuts.append(Table.of(self.unseen_rows(point), graph))
        if len(self.plain.precedences):
            cuts.append(order_cuts(graph, self.plain.precedences, point))
        return Table.join(*cuts)

    def _table(self, cuts: Cuts) -> Table:
        return Table(*cuts.split(self.graph, _FEW_NODES))

    def _late_checks(self, path: Ints) -> Iterator[Rows]:
        """Where the way home is longer than the rest of the route, that check leaves less room.

        The row holds every route that ends as this one does from its last failing check on.
        """
        plain, task = self.plain, self.incumbent.task
        if plain.check_cost is not None:  # For these, `unseen_rows` has done all but the scenarios.
            if self._robust and (row := against_earlier_check(task, self._tour, path)):
                yield from map(
                    Rows.of, length(self._tour, row[0], np.zeros(self.graph.start), row[1])
                )
            return
        lengths = plain.lengths(self.graph.route(path))
        failing = 1 + np.flatnonzero(lengths[1:-1] > plain.limit)
        if plain.every_check and len(failing) and lengths[-1] <= plain.limit:
            ending, excess = path[failing[-1] :], lengths[failing[-1]] - lengths[-1]
            weights = self.costs.copy()
            weights[ending] += excess
            limit = plain.limit + excess * (len(ending) - 1)
            yield from map(
                Rows.of, length(self._tour, weights, plain.service[self.graph.stops], limit)
            )

    def _robust_rows(self, point: Floats) -> Rows:
        """The limit on the length in the scenario that is worst for a point, if that breaks it."""
        if not self._robust:
            return Rows.join([])
        task, used = self.incumbent.task, point[: self.graph.links]
        weights, limit = worst_weights(task, self._tour, used), task.problem.limit
        if weights @ used <= limit * (1 + (1e-6 if is_whole(point) else 1e-3)):
            return Rows.join([])
        (row,) = length(self._tour, weights, np.zeros(self.graph.start), limit)
        return Rows.of(row)


def is_whole(point: Floats) -> bool:
    return bool(np.abs(point - np.rint(point)).max() < _WHOLE)


def _first_columns(graph: Graph, distance: Floats, route: Ints | None) -> Ints:
    """Each node's shortest links, those of the best route so far, and the stops."""
    rank = min(_NEIGHBOURS, graph.end)
    chosen = distance <= np.partition(distance, rank, axis=1)[:, rank, None]
    if route is not None:
        known = np.searchsorted(graph.stops, route[np.isin(route, graph.stops)])
        chosen[np.append(graph.start, known), np.append(known, graph.end)] = True
    links = (chosen | chosen.T)[graph.tails, graph.heads]
    return np.flatnonzero(np.append(links, np.ones(graph.start, dtype=bool)))
