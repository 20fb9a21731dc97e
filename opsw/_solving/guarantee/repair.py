"""Make a route keep the constraints that the search knows only as a test."""

from dataclasses import dataclass, field, replace

import numpy as np

from opsw._solving.plain.problem import Plain
from opsw.core import Ints, Problem, Resource
from opsw.core._clock import Clock
from opsw.core._constraints import RouteTest

_NO_STOPS = np.empty(0, dtype=np.int64)
_MOST_TRIED = 200  # Places, for one that mends a route.


@dataclass
class Repairs:
    """The places that routes had to give up or take in. Later searches are held to the same."""

    problem: Problem
    dropped: list[int] = field(default_factory=list)
    added: list[int] = field(default_factory=list)

    def repaired(self, stops: Ints, clock: Clock) -> Ints:
        """A route near this one that keeps more of the constraints, or else the route itself."""
        for constraint in self.problem._opaque:
            if self.problem._passes(constraint, stops):
                continue
            if self.problem._passes(constraint, _NO_STOPS):
                stops = self._with_fewer(constraint, stops, clock)
            else:
                stops = self._with_one_more(constraint, stops, clock)
        return stops

    def narrowed(self, plain: Plain) -> Plain:
        """The plain problem whose routes need none of the repairs so far."""
        if not (self.dropped or self.added):
            return plain
        dropped, added = np.zeros(len(plain.scores)), np.intersect1d(self.added, plain.candidates)
        dropped[self.dropped] = 1
        return replace(
            plain,
            required=np.union1d(plain.required, added).astype(np.int64),
            resources=(*plain.resources, Resource(dropped, -np.inf, 0.0)),
        )

    def _with_fewer(self, constraint: RouteTest, stops: Ints, clock: Clock) -> Ints:
        """Take the stops back one at a time, the required and the richest first."""
        problem, kept = self.problem, np.zeros(len(stops), dtype=bool)
        optional = ~np.isin(stops, [*problem.required, *self.added])
        order = np.lexsort((-problem.instance.scores[stops], optional))
        for at in np.tile(order, 2):  # A stop may need one that comes back after it.
            if not kept[at] and not clock.expired:
                kept[at] = True
                kept[at] = problem._passes(constraint, stops[kept])
        self.dropped += stops[~kept & optional].tolist()
        return stops[kept]

    def _with_one_more(self, constraint: RouteTest, stops: Ints, clock: Clock) -> Ints:
        """Try the places off the route, the nearest first."""
        problem, way = self.problem, np.append(self.problem.start, stops)
        free = np.setdiff1d(problem.candidates, [*stops, *self.dropped])
        weights = problem.instance.weights[np.ix_(way, free)]
        for at in np.argsort(weights.min(axis=0), kind="stable")[:_MOST_TRIED]:
            if clock.expired:
                break
            longer = np.insert(stops, weights[:, at].argmin(), free[at])
            if problem._passes(constraint, longer):
                self.added.append(int(free[at]))
                return longer
        return stops
