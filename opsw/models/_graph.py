"""The links that a route may use."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from opsw.core._arrays import Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class Graph:
    """Nodes are the possible stops, then the start, then the end.

    The end is a node of its own even on a round trip, so every route is a path. A link between
    two stops serves both ways unless the graph is `directed`. Links leave the start and enter
    the end, never the other way.
    """

    stops: Ints
    """The place of each stop's node."""
    tails: Ints
    heads: Ints
    directed: bool

    @classmethod
    def complete(cls, stops: Ints, *, directed: bool) -> Graph:
        """Every link, the one from the start straight to the end included."""
        size = len(stops)
        allowed = ~np.eye(size + 2, dtype=bool)
        if not directed:
            allowed[:size, :size] = np.triu(allowed[:size, :size])
        allowed[:, size] = allowed[size + 1] = False
        tails, heads = np.divmod(np.flatnonzero(allowed), size + 2)
        return cls(stops, tails, heads, directed)

    @property
    def start(self) -> int:
        return len(self.stops)

    @property
    def end(self) -> int:
        return len(self.stops) + 1

    @property
    def links(self) -> int:
        return len(self.tails)

    @cached_property
    def link_between(self) -> Ints:
        """The link from each tail to each head, or -1."""
        between = np.full((self.end + 1, self.end + 1), -1)
        between[self.tails, self.heads] = np.arange(self.links)
        return between

    @cached_property
    def pairs(self) -> Ints:
        """For each link, the first that joins the same two places in either direction."""
        places = np.append(self.stops + 2, [0, 1])
        ends = np.sort([places[self.tails], places[self.heads]], axis=0)
        keys = ends[0] * (places.max() + 1) + ends[1]
        _, firsts, of_link = np.unique(keys, return_index=True, return_inverse=True)
        return firsts[of_link]

    def keep(self, links: Bools | Ints) -> Graph:
        return replace(self, tails=self.tails[links], heads=self.heads[links])

    def path(self, used: Floats) -> Ints:
        """The links of a whole-numbered solution, in order from the start. Loops are left out."""
        touching: dict[int, list[int]] = {}
        for link in np.flatnonzero(used > 0.5).tolist():
            touching.setdefault(int(self.tails[link]), []).append(link)
            if not self.directed:
                touching.setdefault(int(self.heads[link]), []).append(link)
        node, path = self.start, {}
        while node != self.end:
            onward = [link for link in touching.get(node, []) if link not in path]
            if not onward:
                break
            node = path[onward[0]] = int(self.tails[onward[0]] + self.heads[onward[0]]) - node
        return np.array(list(path), dtype=np.int64)

    def taken(self, stops: Ints) -> Floats:
        """1 for each link of the route with these stops. The graph is directed and has them all."""
        nodes = [self.start, *np.searchsorted(self.stops, stops), self.end]
        used = np.zeros(self.links)
        used[self.link_between[nodes[:-1], nodes[1:]]] = 1.0
        return used

    def route(self, path: Ints) -> Ints:
        """The places at which a path of links stops."""
        node, nodes = self.start, []
        for ends in (self.tails[path] + self.heads[path]).tolist():
            node = ends - node
            nodes.append(node)
        return self.stops[[node for node in nodes if node < self.start]]
