"""A problem with windows, as compiled code sees it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from opsw._solving.timed.lanes import Lanes, deviations, expected, places_of
from opsw.core import Floats, Ints, Problem


class Network(NamedTuple):
    """Node 0 is the start and the last node is the end. A time is that at the end of a service."""

    cost: Floats
    layers: Floats
    moves: Ints
    """`Lanes.moves` without their `factors`."""
    factors: Floats
    lanes: int
    unseen: Floats
    """What a check charges for each leg that it cannot see. It is empty if it sees them."""
    ready: Floats
    """For each node and window, the earliest time."""
    due: Floats
    """The latest."""
    check: Floats
    """For each number of breaks taken and each node, the latest time that the check lets pass."""
    rests: Floats
    """The three tables of `Rests`."""
    opens: Floats
    """With `closes`, one window for each node that lane 0 meets on every allowed route."""
    closes: Floats
    simple: bool
    """Whether `cost`, `opens` and `closes` say all about the time."""
    departure: float
    taken: int
    """The breaks that are behind at the departure."""
    scores: Floats
    """With `bonus` at each required node."""
    bonus: float
    """More than all scores together."""
    required: Ints
    """1 at each required node."""
    demands: Floats
    """A row for each resource."""
    minima: Floats
    maxima: Floats
    firsts: Ints
    """For each node those that must come before it, filled up with -1."""

    @classmethod
    def of(cls, lanes: Lanes) -> Network:
        problem, cost = lanes.problem, lanes.cost
        timetable, caution, places = problem.timetable, problem._caution, places_of(problem)
        assert timetable is not None
        size, service = len(places), problem.service[places, None]
        ready, due = timetable.opens[places] + service, timetable.closes[places] + service
        ready[[0, -1]], due[[0, -1]] = 0.0, np.inf
        back_by = timetable._back_by(problem.limit)
        check = np.tile(back_by[:, None], size)
        if caution.every_check:
            taken = np.arange(len(back_by))[:, None]
            check[:, :-1] = timetable._leave_by(taken, problem.home[places[:-1]], problem.limit)
        unseen, overrun = np.zeros((0, 0)), np.zeros(size)
        layers = np.array(lanes.layers) if lanes.layers else np.zeros((1, 1, 1))
        if caution.margin is not None:  # The last check was at the last stop.
            unseen = expected(problem) + caution.margin * deviations(problem)
            overrun = np.maximum(cost - unseen, 0.0).max(axis=0)
            cost = cost.copy()
            cost[:, -1], check[:, -1] = 0.0, np.inf
        closes = np.minimum(due.max(axis=1), check.max(axis=0) + overrun)
        closes[0], closes[-1] = 0.0, problem.limit + overrun.max()
        scores, required = problem.instance.scores[places], np.isin(places, problem.required) * 1
        scores[[0, -1]] = 0.0
        bonus = 4 * float(scores.sum()) or 4.0
        resources = problem.resources
        return cls(
            cost=cost,
            layers=layers,
            moves=np.array([move[:3] for move in lanes.moves], dtype=np.int64),
            factors=np.array([move[3] for move in lanes.moves], dtype=np.float64),
            lanes=lanes.count,
            unseen=unseen,
            ready=ready,
            due=due,
            check=check,
            rests=np.array(timetable._rests),
            opens=ready[:, 0].copy(),
            closes=closes,
            simple=lanes.count == 1 and not unseen.size and not timetable._has_choices,
            departure=0.0,
            taken=0,
            scores=scores + bonus * required,
            bonus=bonus,
            required=required,
            demands=np.array([each.demands[places] for each in resources]).reshape(-1, size),
            minima=np.array([each.minimum for each in resources], dtype=np.float64),
            maxima=np.array([each.maximum for each in resources], dtype=np.float64),
            firsts=_firsts(size, nodes_of(problem, problem.precedences)),
        )

    def after(self, head: Ints, time: float, taken: int, closed: Ints | None = None) -> Network:
        """The network of going on from the nodes `head`. Neither they nor `closed` are open."""
        cost, unseen, layers = self.cost.copy(), self.unseen.copy(), self.layers.copy()
        for matrix in (cost, unseen, *layers) if len(head) else ():
            if len(matrix) > 1:
                matrix[0] = matrix[head[-1]]
        gone = head if closed is None else np.append(head, closed)
        closes, required = self.closes.copy(), self.required.copy()
        closes[gone], required[gone] = -np.inf, 0
        used = self.demands[:, head].sum(axis=1)
        firsts = np.where(np.isin(self.firsts, head), -1, self.firsts)
        return self._replace(
            cost=cost,
            unseen=unseen,
            layers=layers,
            closes=closes,
            departure=float(time),
            taken=int(taken),
            required=required,
            minima=self.minima - used,
            maxima=self.maxima - used,
            firsts=firsts,
        )

    def reversed(self) -> Network:
        """A relaxation that runs from the end to the start. Its time is what is left of the day."""
        horizon = self.closes[-1]
        return self._replace(
            cost=np.ascontiguousarray(self.cost.T),
            lanes=1,
            rests=np.array([[[0.0]], [[-np.inf]], [[np.inf]]]),
            opens=horizon - self.closes,
            closes=horizon - self.opens,
            simple=True,
            firsts=np.full((len(self.cost), 0), -1),
        )

    def lenient(self) -> Network:
        """With room for rounding, so that it holds every route that the check allows."""
        dust = 1e-13 * self.closes[-1]
        rests = self.rests.copy()
        rests[2] += dust
        return self._replace(
            rests=rests,
            due=self.due + dust,
            check=self.check + dust,
            closes=self.closes + dust,
            minima=self.minima * (1 - 1e-13),
            maxima=self.maxima * (1 + 1e-13),
        )


def nodes_of(problem: Problem, stops: Ints) -> Ints:
    return 1 + np.searchsorted(problem.candidates, stops)


def _firsts(size: int, precedences: Ints) -> Ints:
    counts = np.zeros(size, dtype=np.int64)
    firsts = np.full((size, np.bincount(precedences[:, 1], minlength=1).max()), -1)
    for first, then in precedences.tolist():
        firsts[then, counts[then]] = first
        counts[then] += 1
    return firsts
