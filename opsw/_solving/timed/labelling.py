"""Bound and prove by decremental state-space relaxation.

Each pass finds the best ng-routes, and the neighbourhoods then grow until those have no cycle.
Passes run backwards and forwards in turn. Each tells the next how much a path can still score.
"""

import math

import numpy as np

from opsw._solving.incumbent import Incumbent
from opsw._solving.timed.guidance import (
    bits,
    forbid_cycles,
    reachable_until,
    shortest_paths,
    successors,
    usable_legs,
)
from opsw._solving.timed.labels import BUCKETS, CYCLING, FULL, PAUSED, Guide, Pass, extend
from opsw._solving.timed.lanes import Lanes
from opsw._solving.timed.network import Network
from opsw.core import Ints
from opsw.core._clock import Clock

_PATHS = 20  # The best of a pass, whose cycles are forbidden.
_FEW_NODES = 12  # Up to here labels remember every node from the first pass on.
_SLICE = 2_000_000  # Of work, between two looks at the clock.


class Labelling:
    """Tightens the incumbent's bound, and hands in the better routes that it meets."""

    def __init__(self, incumbent: Incumbent, lanes: Lanes) -> None:
        self.given_up = False
        """The labels are too many, or the lanes let through a route that the check refuses."""
        self._incumbent, self._lanes = incumbent, lanes
        self._net = net = Network.of(lanes).lenient()
        self._backward = net.reversed().lenient()
        size, problem = len(net.cost), lanes.problem
        self._offset = problem.score(problem.candidates[:0]) - net.bonus * net.required.sum()
        self._ordered = np.isin(np.arange(size), net.firsts)
        self._hoods = np.tile(self._ordered | (net.required > 0) | (size <= _FEW_NODES), (size, 1))
        self._shortest = shortest_paths(net.cost)
        self._forwards = True
        self._completions = np.full((size, BUCKETS + 2), np.inf)
        self._refused: set[bytes] = set()
        self._begin()

    def run(self, clock: Clock, work: float) -> None:
        """Go on from where the last call ended."""
        incumbent = self._incumbent
        while work > 0 and not (clock.expired or incumbent.settled or self.given_up):
            net, allowed = self._net if self._forwards else self._backward, int(min(work, _SLICE))
            target = incumbent.target - self._offset
            state, left = extend(net, self._guide, self._pass, target, allowed)
            work -= allowed - left
            if state == FULL:
                self.given_up = True
            elif state != PAUSED:
                work -= 300 * len(net.cost) ** 2 // 10
                self._conclude(complete=state != CYCLING)

    def _begin(self) -> None:
        net, end = self._net if self._forwards else self._backward, len(self._net.cost) - 1
        source, sink = (0, end) if self._forwards else (end, 0)
        self._completions[sink] = 0.0
        shortest = self._shortest if self._forwards else self._shortest.T
        self._guide = Guide(
            source,
            sink,
            bits(self._hoods),
            bits(self._ordered[None] & self._forwards),
            reachable_until(net, shortest),
            successors(usable_legs(net, source, sink)),
            self._completions,
        )
        self._pass = Pass.start(net, source)

    def _conclude(self, *, complete: bool) -> None:
        run, incumbent = self._pass, self._incumbent
        labels = run.endings[run.endings >= 0]
        labels = labels[np.argsort(-run.amounts[labels, 0], kind="stable")]
        paths = [run.path(label) for label in labels[:_PATHS]]
        cyclic = [forbid_cycles(self._hoods, path) for path in paths]
        for path in (path for path, cycles in zip(paths, cyclic, strict=True) if not cycles):
            incumbent.offer(self._stops(path))
        if complete:
            bound = run.amounts[labels[0], 0] + self._offset if len(labels) else -math.inf
            incumbent.tighten(float(bound), "bound")
            if self._forwards and paths and not cyclic[0] and not incumbent.settled:
                self._heed(self._stops(paths[0]))
            if self._net.simple or not self._forwards or any(cyclic):
                self._completions, self._forwards = run.completions, not self._forwards
        if not (incumbent.settled or self.given_up):
            self._begin()

    def _stops(self, path: list[int]) -> Ints:
        nodes = np.array(path if self._forwards else path[::-1], dtype=np.int64)
        return self._lanes.problem.candidates[nodes - 1]

    def _heed(self, stops: Ints) -> None:
        """Add the scenarios in which the check found the best route late."""
        lanes = None if stops.tobytes() in self._refused else self._lanes.against(stops)
        self._refused.add(stops.tobytes())
        if lanes is None:
            self.given_up = True
        else:
            self._lanes, self._net = lanes, Network.of(lanes).lenient()
