"""Local search on the sample itself. Costs that add up only choose which moves are tried."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from opsw._solving.chance.sample import Sample
from opsw.core import Floats, Ints
from opsw.core._clock import Clock

_TRIED = 32  # Moves of each kind in each step.
_SHORTER = 0.999  # A smaller gain is the sample's luck.
_NOWHERE = -1


@dataclass(frozen=True, eq=False)
class Exchange:
    """Moves take out at most one stop and put in at most one place, which may be the same."""

    sample: Sample
    costs: Floats
    """As from `Profiles.costs`, but with service."""
    admits: Callable[[Ints], bool]
    """Whether a route keeps the mission's rules other than the budget."""
    clock: Clock

    def improved(self, stops: Ints) -> tuple[Ints, float] | None:
        """A route near this one that fits on enough days, and the budget that it needs."""
        problem, need = self.sample.problem, self._need(stops)
        while not problem.fits(need):
            if (step := self._shorter(stops, need) or self._without_a_stop(stops)) is None:
                return None
            stops, need = step
        if not self.admits(stops):
            return None
        while step := self._richer(stops, need) or self._shorter(stops, need):
            stops, need = step
        return stops, need

    def _need(self, stops: Ints) -> float:
        return float(self.sample.budget_for(self.sample.lengths(stops)))

    def _without_a_stop(self, stops: Ints) -> tuple[Ints, float] | None:
        """Give up the stop that scores least for what it costs."""
        saved = self._savings(self.sample.nodes(stops))
        scores = self.sample.problem.instance.scores[stops]
        for at in np.argsort(-saved / (scores + 1e-9 * scores.max(initial=0) + 1e-100)):
            if self.admits(fewer := np.delete(stops, at)):
                return fewer, self._need(fewer)
        return None

    def _richer(self, stops: Ints, need: float) -> tuple[Ints, float] | None:
        """The move with the highest gain in score after which the route still fits."""
        problem = self.sample.problem
        scores = problem.instance.scores
        free = np.setdiff1d(problem.candidates, stops, assume_unique=True)
        if not len(free) or self.clock.expired:
            return None
        out, places, gaps, extra = self._moves(stops, free)
        gains = scores[places] - np.append(scores[stops], 0.0)[out]
        gaining = np.flatnonzero(gains > 1e-12 * scores.max())
        # Those that should fit by their gain, and then the nearest misses.
        over = np.maximum(extra[gaining] - (problem.limit - need), 0)
        ranked = gaining[np.lexsort((-gains[gaining], over))]
        fitting = int((over == 0).sum())
        tried = np.append(ranked[: min(fitting, _TRIED)], ranked[fitting : fitting + _TRIED])
        tried = tried[np.argsort(-gains[tried], kind="stable")]
        moves = np.array([out[tried], places[tried], gaps[tried]])
        budgets = self._budgets(stops, *moves)
        return self._first_admitted(stops, moves, budgets, np.flatnonzero(problem.fits(budgets)))

    def _shorter(self, stops: Ints, need: float) -> tuple[Ints, float] | None:
        """The same stops in an order that needs less budget."""
        if len(stops) < 2 or self.clock.expired:
            return None
        nodes = self.sample.nodes(stops)
        extra = self._detours(nodes, stops) - self._savings(nodes)[:, None]
        at = np.arange(len(stops))
        extra[at, at] = extra[at, at + 1] = np.inf
        best = np.argsort(extra, axis=None)[: min(_TRIED, len(stops) * (len(stops) - 1))]
        out, gaps = np.unravel_index(best, extra.shape)
        moves = np.array([out, stops[out], gaps])
        budgets = self._budgets(stops, *moves)
        order = np.argsort(budgets)
        return self._first_admitted(stops, moves, budgets, order[budgets[order] < need * _SHORTER])

    def _first_admitted(
        self, stops: Ints, moves: Ints, budgets: Floats, order: Ints
    ) -> tuple[Ints, float] | None:
        for number in order:
            out, place, gap = moves[:, number]
            route = np.insert(stops, gap, place)
            route = route if out == _NOWHERE else np.delete(route, out + (gap <= out))
            if self.admits(route):
                return route, float(budgets[number])
        return None

    def _moves(self, stops: Ints, free: Ints) -> tuple[Ints, Ints, Ints, Floats]:
        """The position that goes, the place that comes, the leg that it enters, and the cost."""
        nodes, costs = self.sample.nodes(stops), self.costs
        detours = self._detours(nodes, free)
        cheapest, extra = detours.argmin(axis=1), detours.min(axis=1)
        out, which = (index.ravel() for index in np.indices((len(stops), len(free))))
        before, gone, after = nodes[out], nodes[out + 1], nodes[out + 2]
        in_place = costs[before, free[which]] + costs[free[which], after]
        in_place -= costs[before, gone] + costs[gone, after]
        beside = (cheapest[which] == out) | (cheapest[which] == out + 1)
        elsewhere = np.where(beside, np.inf, extra[which] - self._savings(nodes)[out])
        return (
            np.append(np.full(len(free), _NOWHERE), out),
            np.append(free, free[which]),
            np.append(cheapest, np.where(in_place <= elsewhere, out, cheapest[which])),
            np.append(extra, np.minimum(in_place, elsewhere)),
        )

    def _budgets(self, stops: Ints, out: Ints, places: Ints, gaps: Ints) -> Floats:
        """The budget that the route needs after each move."""
        if not len(out):
            return np.zeros(0)
        sample, nodes = self.sample, self.sample.nodes(stops)
        lengths = self._via(nodes[gaps], places, nodes[gaps + 1 + (gaps == out)])
        lengths += sample.lengths(stops)
        if (going := out != _NOWHERE).any():
            positions, which = np.unique(out[going], return_inverse=True)
            lengths[going] -= self._via(*(nodes[positions + step] for step in range(3)))[which]
        return sample.budget_for(lengths)

    def _via(self, before: Ints, places: Ints, after: Ints) -> Floats:
        """What it adds on each day to go by way of these places."""
        weights = self.sample.weights
        return weights(before, places) + weights(places, after) - weights(before, after)

    def _detours(self, nodes: Ints, places: Ints) -> Floats:
        """The cost of putting each place into each leg of a route."""
        tails, heads, costs = nodes[:-1], nodes[1:], self.costs
        return costs[np.ix_(tails, places)].T + costs[np.ix_(places, heads)] - costs[tails, heads]

    def _savings(self, nodes: Ints) -> Floats:
        before, stops, after, costs = nodes[:-2], nodes[1:-1], nodes[2:], self.costs
        return costs[before, stops] + costs[stops, after] - costs[before, after]
