"""Which stops lie close together."""

from functools import cached_property

import numpy as np

from opsw._solving.bounding.separation.flow import NOTHING
from opsw.core._arrays import Bools, Floats, Ints
from opsw.core._late import hierarchy
from opsw.models._graph import Graph


class Clusters:
    """Nested groups of stops: each stop by itself, then those of average linkage.

    Where stops cluster, the LP visits a whole cluster in part. Ruling out one stop of it changes
    little, while asking whether the cluster is entered at all splits the problem evenly.
    """

    def __init__(self, distance: Floats) -> None:
        self._distance = distance  # Between all nodes, and the same both ways.
        self._stops = len(distance) - 2
        self.count = 2 * self._stops - 1

    @cached_property
    def members(self) -> Bools:
        """A row of nodes for each cluster."""
        members = np.eye(self.count, len(self._distance), dtype=bool)
        if self._stops > 1:
            merges = hierarchy.linkage(self._distance[np.triu_indices(self._stops, 1)], "average")
            for cluster, (one, other) in enumerate(merges[:, :2].astype(int), self._stops):
                members[cluster] = members[one] | members[other]
        return members

    def entries(self, graph: Graph, point: Floats) -> Floats:
        """How often a solution enters each cluster."""
        used = np.flatnonzero(point[: graph.links] > NOTHING)
        crossing = self.members[:, graph.tails[used]] != self.members[:, graph.heads[used]]
        return crossing @ point[used] / 2

    def hosts(self, visits: Floats) -> Ints:
        """For each node the nearest that is visited, which may be itself.

        A cut that leaves unvisited stops on the wrong side is evaded through them at no cost.
        """
        visited = np.append(visits > NOTHING, [True, True])
        hosts, guests = np.arange(len(visited)), np.flatnonzero(~visited)
        hosts[guests] = np.where(visited, self._distance[guests], np.inf).argmin(axis=1)
        return hosts
