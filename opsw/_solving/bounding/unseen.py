"""Length rows for checks that cannot see the leg to their stop.

Such a check charges that leg an *extra* beyond its cost, or below. So how long a route may be
depends on how it ends: on its last leg, and on any earlier check that comes out higher.
"""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from opsw._solving.plain.problem import Plain
from opsw.core._arrays import Floats, Ints
from opsw.models._graph import Graph

Allowance = Callable[[Ints, Ints], Floats]
"""For some legs, by how much each can make the checks before it lower than a plain problem says."""

_USED = 1e-6
_ROWS_AT_ONCE = 256


def loosened(plain: Plain) -> Plain:
    """A problem with ordinary checks that holds all routes: each stop has its least extra."""
    if plain.check_cost is None:
        return plain
    least, origins = np.full(len(plain.home), np.inf), np.append(plain.candidates, plain.start)
    for first in range(0, len(origins), _ROWS_AT_ONCE):
        block = origins[first : first + _ROWS_AT_ONCE]
        extra = plain.check_factor * plain.check_cost[block] - plain.cost[block]
        extra[np.arange(len(block)), block] = np.inf
        np.minimum(least, extra.min(axis=0), out=least)
    home = plain.home.copy()
    home[plain.candidates] += least[plain.candidates]
    shift = max(0.0, -home.min())  # The bounds count on legs that cost 0 or more.
    limit = (plain.limit + shift) * (1 + 1e-14)
    return replace(plain, home=home + shift, limit=limit, check_cost=None)


@dataclass(frozen=True, eq=False)
class Endings:
    """The ways into each stop of a graph, cheapest extra first."""

    graph: Graph
    links: Ints
    origins: Ints
    """Nodes, like `stops`."""
    stops: Ints
    extras: Floats

    @classmethod
    def of(cls, graph: Graph, extra: Callable[[Ints, Ints, Ints], Floats]) -> "Endings":
        """`extra` is given links, and the nodes that each leads from and to."""
        links, origins, stops = np.arange(graph.links), graph.tails, graph.heads
        if not graph.directed:
            links = np.tile(links, 2)
            origins, stops = np.append(origins, stops), np.append(stops, origins)
        inward = (stops < graph.start) & (origins != graph.end)
        links, origins, stops = links[inward], origins[inward], stops[inward]
        extras = extra(links, origins, stops)
        order = np.lexsort((extras, stops))
        return cls(graph, links[order], origins[order], stops[order], extras[order])

    def last_leg(self, used: Floats) -> Floats:
        """Weights on the links that add up to at most the extra of any route's last leg.

        With a threshold τ for each stop v, they are τ·x(v, end) − Σ (τ − extra)⁺·x(u, v). The
        thresholds make that highest at `used`, and exact if it is a route.
        """
        graph, (first, after) = self.graph, self._groups
        homeward = np.flatnonzero((graph.heads == graph.end) & (graph.tails < graph.start))
        homeward = homeward[(after > first)[graph.tails[homeward]]]
        stops, taken = graph.tails[homeward], np.append(0.0, np.cumsum(used[self.links].clip(0)))
        wanted = taken[first[stops]] + np.maximum(used[homeward] - _USED, _USED)
        enough = np.searchsorted(taken, wanted) - 1
        # A stop that is not the last at `used` gets its threshold from the legs that it has there.
        unvisited = (used[homeward] <= _USED) & (enough >= after[stops])
        chosen = np.where(unvisited, first[stops], np.minimum(enough, after[stops] - 1))
        thresholds = np.full(graph.start, -np.inf)
        thresholds[stops] = self.extras[chosen]
        below = np.maximum(thresholds[self.stops] - self.extras, 0)
        weights = -np.bincount(self.links, below, graph.links).astype(np.float64)
        weights[homeward] = thresholds[stops]
        return weights

    @cached_property
    def _groups(self) -> tuple[Ints, Ints]:
        """For each stop, where its ways begin and end."""
        borders = np.searchsorted(self.stops, np.arange(self.graph.start + 1))
        return borders[:-1], borders[1:]

    def likeliest(self, used: Floats) -> tuple[Ints, Ints]:
        """The links and the nodes of a path back from the end, as long as `used` leans to it."""
        graph = self.graph
        homeward = np.flatnonzero((graph.heads == graph.end) & (used > 0.5))
        if not len(homeward):
            return homeward, homeward
        heavy = np.flatnonzero(used[self.links] > 0.5)
        columns = self.stops[heavy], used[self.links[heavy]], self.links[heavy], self.origins[heavy]
        ways = defaultdict(list)
        for stop, *way in zip(*(column.tolist() for column in columns), strict=True):
            ways[stop].append(way)
        links, nodes = [int(homeward[0])], [int(graph.tails[homeward[0]])]
        doubt = 1 - float(used[homeward[0]])
        while back := [way for way in ways[nodes[-1]] if way[2] not in nodes]:
            share, link, origin = max(back)
            if (doubt := doubt + 1 - share) >= 1:
                break
            links.append(link)
            nodes.append(origin)
        return np.array(links[::-1]), np.array(nodes[::-1])

    def earlier_check(
        self, used: Floats, rise: Callable[[Ints, Ints], Floats]
    ) -> tuple[Floats, float]:
        """Weights on the links, and what they add to a row's limit, for one earlier check.

        `rise` is given the links and nodes of a path to the end. For each of its stops it says
        how far that check lies above the last one. The row then holds a route that ends with the
        path to that check, and is no stricter than before for any other.
        """
        weights = np.zeros(self.graph.links)
        links, nodes = self.likeliest(used)
        if len(nodes) < 3:
            return weights, 0.0
        rises = np.maximum(rise(links, nodes), 0)
        certainty = 1 - np.cumsum(1 - used[links[::-1]])[:0:-1]
        best = len(rises) - 1 - int(np.argmax((rises * certainty)[::-1]))
        weights[links[best:]] = rises[best]
        return weights, float(rises[best] * (len(links) - best - 1))


class UnseenChecks:
    """Finds the length row of a plain problem that a point breaks most."""

    def __init__(self, plain: Plain, graph: Graph, allowance: Allowance | None) -> None:
        self._plain, self._allowance = plain, allowance
        self._places = places = np.append(graph.stops, [plain.start, plain.start])
        self._endings = Endings.of(
            graph, lambda _, origins, stops: plain.check_extra(places[origins], places[stops])
        )

    def row(self, used: Floats) -> tuple[Floats, float]:
        """What to add to the links' costs, and to the limit."""
        weights, more = self._endings.earlier_check(used, self._rise)
        return weights + self._endings.last_leg(used), more

    def _rise(self, links: Ints, nodes: Ints) -> Floats:
        plain, origins, stops = self._plain, self._places[nodes[:-1]], self._places[nodes[1:]]
        checks = np.cumsum(plain.cost[origins, stops] + plain.service[stops]) + plain.home[stops]
        checks += plain.check_extra(origins, stops)
        if self._allowance is not None:
            checks[:-1] -= np.cumsum(self._allowance(origins[:-1], stops[:-1])[::-1])[::-1]
        return checks - checks[-1]
