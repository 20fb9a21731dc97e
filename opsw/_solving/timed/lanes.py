"""An uncertainty set as a few lanes, each of which has a time of its own at every stop."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from opsw.core import Floats, Ints, Legs, Problem

_MOST_LANES = 64
_MOST_WEIGHTS = 1 << 24  # Of all scenarios together.
_FEW_PLACES = 40  # Up to here a convex program over all legs is quick.
_LEGS_AT_ONCE = 1 << 17

Move = tuple[int, int, int, float]
"""The lane before a leg and the lane after it, and which layer adds to its cost by what factor."""


@dataclass(frozen=True, eq=False)
class Lanes:
    """Every way through the lanes gives a route weights of the set, or lighter ones.

    Matrices are over the nodes: the start, the candidates and the end. Lane 0 stays at `cost`.
    """

    problem: Problem
    cost: Floats
    """With the service at each leg's head."""
    layers: tuple[Floats, ...] = ()
    moves: tuple[Move, ...] = ((0, 0, 0, 0.0),)
    exact: bool = True
    """Whether each route's worst case is among those ways."""

    @classmethod
    def at(cls, problem: Problem, zeta: float) -> Lanes:
        """One lane, with this ζ on every uncertain leg."""
        cost = expected(problem)
        if zeta and np.any(problem.deviation):
            cost += zeta * deviations(problem)
        return cls(problem, cost)

    @classmethod
    def of(cls, problem: Problem) -> Lanes:
        """The lanes of what the problem's model has to withstand."""
        uncertainty = problem.uncertainty
        if not problem._caution.uncertain or not np.any(problem.deviation):
            return cls.at(problem, 0.0)
        if (fixed := uncertainty.fixed_worst_case(problem.home_legs)) is not None:
            return cls._fixed(problem) if isinstance(fixed, np.ndarray) else cls.at(problem, fixed)
        levels = uncertainty.allowance_levels(len(problem.candidates) + 1)
        if levels is not None and (count := 1 + max(m[1] for m in levels.moves)) <= _MOST_LANES:
            if count == 1:
                return cls.at(problem, max(move[2] for move in levels.moves))
            moves = tuple((before, after, 0, zeta) for before, after, zeta in levels.moves)
            return cls(problem, expected(problem), (deviations(problem),), moves, levels.exact)
        corners = uncertainty._corners(problem.home_legs)
        if corners is not None and _has_room(problem, len(corners)):
            return cls._of_corners(problem)
        priced = uncertainty.priced_worst_case(np.zeros(0), 1.0) is not None
        return replace(cls.at(problem, 0.0 if priced else -1.0), exact=False)

    @property
    def count(self) -> int:
        return 1 + max(move[1] for move in self.moves)

    def with_caution(self, caution: float) -> Lanes:
        """Every weight moved this share of the way to the heaviest that it can be."""
        if not caution:
            return self
        heaviest = Lanes.at(self.problem, 1.0).cost
        moves = tuple((*move[:3], move[3] * (1 - caution)) for move in self.moves)
        return replace(self, cost=self.cost + caution * (heaviest - self.cost), moves=moves)

    def against(self, stops: Ints) -> Lanes | None:
        """With further scenarios, in which this route is late. None if there is no room for any."""
        problem, uncertainty = self.problem, self.problem.uncertainty
        priced = uncertainty.priced_worst_case(np.zeros(0), 1.0) is not None
        quick = priced or uncertainty._corners(problem.home_legs) is not None
        if self.exact or not (quick or len(problem.instance) <= _FEW_PLACES):
            return None
        legs, tails, heads = _all_legs(problem)
        nodes = np.concatenate([[0], 1 + np.searchsorted(problem.candidates, stops), [-1]])
        lanes, spread = self, deviations(problem)
        for first, last in _failing_stretches(problem, stops):
            if lanes.count >= _MOST_LANES or not _has_room(problem, len(lanes.layers) + 1):
                break
            exposure, way = np.zeros_like(spread), (nodes[first:last], nodes[first + 1 : last + 1])
            exposure[way] = spread[way]
            zeta = uncertainty.worst_case(legs, exposure[tails, heads])
            lanes = lanes._with_scenario(_weights(problem, tails, heads, zeta))
        return None if lanes is self else lanes

    def _with_scenario(self, weights: Floats) -> Lanes:
        move = self.count, self.count, len(self.layers), 1.0
        return replace(self, layers=(*self.layers, weights - self.cost), moves=(*self.moves, move))

    @classmethod
    def _fixed(cls, problem: Problem) -> Lanes:
        cost, spread = expected(problem), deviations(problem)
        places = places_of(problem)
        size = len(cost)
        for rows in np.array_split(np.arange(size), 1 + size * size // _LEGS_AT_ONCE):
            legs = problem.legs(np.repeat(places[rows], size), np.tile(places, len(rows)))
            zeta = np.zeros(len(legs)) + np.asarray(problem.uncertainty.fixed_worst_case(legs))
            cost[rows] += zeta.reshape(-1, size) * spread[rows]
        return cls(problem, cost)

    @classmethod
    def _of_corners(cls, problem: Problem) -> Lanes:
        legs, tails, heads = _all_legs(problem)
        corners = problem.uncertainty._corners(legs)
        assert corners is not None
        # Only the legs between stops decide, so that all vehicles of a team have the same order.
        delays = corners @ (legs.deviation * (tails > 0) * (heads < len(problem.candidates) + 1))
        heaviest, *others = corners[np.argsort(-delays, kind="stable")]
        lanes = cls(problem, _weights(problem, tails, heads, heaviest))
        for zeta in others:
            lanes = lanes._with_scenario(_weights(problem, tails, heads, zeta))
        return lanes


def places_of(problem: Problem) -> Ints:
    """The place of each node. An open end has the start's."""
    end = problem.start if problem.end is None else problem.end
    return np.concatenate([[problem.start], problem.candidates, [end]])


def expected(problem: Problem) -> Floats:
    """The legs between the nodes with their service, and the way home as the checks charge it."""
    places = places_of(problem)
    cost = problem.instance.weights[np.ix_(places, places)]
    cost += problem.service[places]
    cost[:, -1] = problem.home[places]
    return cost


def deviations(problem: Problem) -> Floats:
    """Those of the legs whose delay counts."""
    places, deviation = places_of(problem), problem.deviation
    if isinstance(deviation, np.ndarray):
        spread = deviation[np.ix_(places, places)]
    else:
        spread = problem.instance.weights[np.ix_(places, places)]
        spread *= deviation
    spread[:, -1] = problem.home_legs.deviation[places] * problem._caution.uncertain_last_leg
    return spread


def _has_room(problem: Problem, scenarios: int) -> bool:
    return scenarios <= _MOST_LANES and scenarios * len(problem.instance) ** 2 <= _MOST_WEIGHTS


def _all_legs(problem: Problem) -> tuple[Legs, Ints, Ints]:
    """Each leg that a route can take, and its nodes."""
    places = places_of(problem)
    usable = places[:, None] != places
    usable[-1] = usable[:, 0] = False
    usable[:, -1] &= problem.end is not None
    tails, heads = np.nonzero(usable)
    return problem.legs(places[tails], places[heads]), tails, heads


def _weights(problem: Problem, tails: Ints, heads: Ints, zeta: Floats) -> Floats:
    weights = expected(problem)
    weights[tails, heads] += zeta * deviations(problem)[tails, heads]
    return weights


def _failing_stretches(problem: Problem, stops: Ints) -> list[tuple[int, int]]:
    """The first and last legs of a few stretches whose worst case makes the route late."""
    schedule, caution = problem._schedule(stops), problem._caution
    conditions = list(schedule.conditions(caution.margin))
    last = [each for each in conditions if each.stop == len(stops) - 1]
    counted = (c for c in conditions if c.lasting or caution.every_check or c in last)
    stretches = [(each.first, each.last) for each in counted if schedule.can_fail(each)][:2]
    if caution.uncertain_last_leg and not stretches:
        stretches = [(each.first, len(stops) + 1) for each in last]
    return list(dict.fromkeys(stretches))
