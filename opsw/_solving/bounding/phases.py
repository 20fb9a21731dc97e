"""State the check at every stop in the LP, where some ways home are far longer than a detour.

Such a stop has to come early. The stops are put in classes by their way home, the longest first. A
route then falls into phases: each lasts up to the last stop of its class. A place gets one node for
each phase that it can be in, and the check at the end of each phase is a row.
"""

from dataclasses import dataclass

import numpy as np

from opsw._solving.bounding.network import link_costs, shortest_from
from opsw._solving.bounding.rows import Rows
from opsw._solving.plain.problem import Plain
from opsw.core._arrays import Floats, Ints
from opsw.models._graph import Graph

_CLASSES = 5
_FEWEST, _MOST = 6, 120  # Stops.
_SHORT_LEGS, _MANY = 3, 0.1


def classes_of(home: Floats) -> Ints:
    """Equally wide, and numbered from 0 without the empty ones."""
    steps = (home.max() - home) / (np.ptp(home) or 1.0) * _CLASSES
    return np.unique(np.minimum(steps.astype(int), _CLASSES - 1), return_inverse=True)[1]


@dataclass(frozen=True, eq=False)
class Phases:
    graph: Graph
    """It is directed, and several of its nodes may stand for one place."""
    of_node: Ints

    @staticmethod
    def are_needed(plain: Plain) -> bool:
        """Whether many stops have a detour home that saves more than a few short legs.

        Other rows than those of the length do not know of a place's several nodes.
        """
        stops = plain.candidates
        only_lengths = plain.check_cost is None and not (plain.resources or len(plain.precedences))
        if not (plain.every_check and only_lengths and _FEWEST <= len(stops) <= _MOST):
            return False
        steps, home = plain.cost[np.ix_(stops, stops)] + plain.service[stops], plain.home[stops]
        np.fill_diagonal(steps, np.inf)
        saved = home - shortest_from(home, steps.T)
        return bool(np.mean(saved > _SHORT_LEGS * steps.min(axis=1).mean()) > _MANY)

    @classmethod
    def of(cls, plain: Plain, graph: Graph) -> "Phases":
        """For the routes of a directed graph."""
        classes = classes_of(plain.home[graph.stops])
        stops, phases = np.nonzero(classes[:, None] >= np.arange(classes.max() + 1))
        origins = np.append(stops, [graph.start, graph.end])
        may_end_phase = np.append(classes[stops] == phases, [True, False])
        phases = np.append(phases, [-1, classes.max() + 1])
        allowed = graph.link_between[np.ix_(origins, origins)] >= 0
        allowed &= (phases[:, None] == phases) | (phases[:, None] < phases) & may_end_phase[:, None]
        tails, heads = np.nonzero(allowed)
        return cls(Graph(graph.stops[stops], tails, heads, directed=True), phases)

    def rows(self, plain: Plain) -> Rows:
        graph, rows = self.graph, []
        for place in np.unique(graph.stops):
            once = Rows.single(graph.links + np.flatnonzero(graph.stops == place), 1.0, 1.0)
            rows.append(once._replace(lower=np.ones(1)) if place in plain.required else once)
        # A route without any of the first phases has no room to lend to the others.
        home = np.append(plain.home[graph.stops], plain.limit)[graph.tails]
        before, after = self.of_node[graph.tails], self.of_node[graph.heads]
        costs, unit = link_costs(plain, graph), plain.limit or 1.0
        for phase in range(self.of_node[-1] - 1):
            legs = np.where(after <= phase, costs, home * (before <= phase))
            row = np.append(legs, plain.service[graph.stops] * (self.of_node[:-2] <= phase)) / unit
            rows.append(Rows.single(np.flatnonzero(row), row[row != 0], plain.limit / unit))
        return Rows.join(rows)
