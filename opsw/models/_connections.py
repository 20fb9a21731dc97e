"""The ways in which a link can be scheduled."""

from dataclasses import dataclass

import numpy as np

from opsw.core import Floats, Ints, Problem
from opsw.core._timetable import Rests, Timetable
from opsw.models._graph import Graph


@dataclass(frozen=True, eq=False)
class Connections:
    """A connection is a link, with the breaks taken just before it and a window at its head."""

    links: Ints
    before: Ints
    """How many breaks are taken when the service at the tail is over."""
    after: Ints
    """How many are taken when the tail is left."""
    rests: Rests
    ready: Floats
    """The earliest end of the service at the head."""
    due: Floats
    """The latest."""

    @classmethod
    def of(cls, problem: Problem, timetable: Timetable, graph: Graph) -> "Connections":
        """At least one for each link of a directed graph."""
        service = problem.service[graph.stops, None]
        ready, due = np.zeros((2, graph.end + 1, timetable.opens.shape[1]))
        ready[: graph.start] = timetable.opens[graph.stops] + service
        due[: graph.start] = timetable.closes[graph.stops] + service
        due[graph.start :], due[graph.start :, 0] = -np.inf, np.inf
        real = due > -np.inf
        real[:, 0] = True
        links, windows = np.nonzero(real[graph.heads])
        before, after = np.nonzero(timetable._rests.latest > -np.inf)
        ways, rests = np.nonzero((graph.tails[links, None] != graph.start) | (before == 0))
        links, windows, before, after = links[ways], windows[ways], before[rests], after[rests]
        at_head = graph.heads[links], windows
        breaks = Rests(*(table[before, after] for table in timetable._rests))
        return cls(links, before, after, breaks, ready[at_head], due[at_head])

    def __len__(self) -> int:
        return len(self.links)
