"""Which places are not on a route because of their hours."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Literal

import numpy as np

from opsw._solving.task import Task
from opsw._solving.underway import Underway
from opsw.core import Floats, Ints, Problem, Timetable
from opsw.core._limits import BUDGET_TOLERANCE

Reason = Literal["closed", "too-short", "closes-early", "opens-late", "between-windows", "clash"]

IN_WORDS: dict[Reason, str] = {
    "closed": "closed from the departure until time is up",
    "too-short": "not open for long enough to hold the visit",
    "closes-early": "closes too early for a visit, even by the quickest way there",
    "opens-late": "opens too late for a visit that leaves time to finish the route",
    "between-windows": "closes too early for a visit, and opens again too late for one",
    "clash": "would fit the budget on this route, but not with its hours",
}

_MOST_STEPS = 5_000
"""The stops of all routes that are tried for a clash. An explanation is not worth a long wait."""


def as_predicate(reason: Reason) -> str:
    """The words that follow a place's name in a sentence."""
    return "is " * (reason in ("closed", "too-short")) + IN_WORDS[reason]


def left_out(task: Task, stops: Ints, firm: int) -> dict[int, Reason]:
    """The places with a score that their hours keep off a route that stands for `firm` stops."""
    problem, scores = task.problem, task.problem.instance.scores
    wanted = np.union1d(problem.candidates[scores[problem.candidates] > 0], problem.required)
    wanted = np.setdiff1d(wanted, stops)
    reasons = shut_out(problem, wanted)
    others = np.setdiff1d(wanted, list(reasons))
    for place in _Insertions(task, stops[:firm]).clashes(others[np.argsort(-scores[others])]):
        reasons[place] = "clash"
    return dict(sorted(reasons.items()))


def shut_out(problem: Problem, places: Ints) -> dict[int, Reason]:
    """Those of the places that their hours bar from any route, at the expected weights."""
    if (timetable := problem.timetable) is None or not problem._timed or problem.limit < 0:
        return {}
    weights, service = problem.instance.weights, problem.service
    there = _quickest(weights, service, problem.start)
    back = (
        np.zeros(len(there)) if problem.end is None else _quickest(weights.T, service, problem.end)
    )
    last_begin = problem.limit - back - service
    reasons: dict[int, Reason] = {}
    for place in places.tolist():
        opens, closes = timetable.opens[place], timetable.closes[place]
        today = (opens <= closes) & (opens <= problem.limit)
        early, late = closes[today] < there[place], opens[today] > last_begin[place]
        if not today.any():
            reasons[place] = _without_a_window(problem, place)
        elif there[place] <= last_begin[place] and (early | late).all():  # Else it is too far.
            mixed: Reason = "opens-late" if late.all() else "between-windows"
            reasons[place] = "closes-early" if early.all() else mixed
    return reasons


def first_too_late(problem: Problem, stops: Ints) -> int | None:
    """The first stop that misses its window or a break, even with each leg at its quickest."""
    schedule, legs = problem._schedule(stops), problem.route_legs(stops)
    lateness = schedule.lateness(schedule.times(legs.expected - legs.deviation))
    return next(iter(stops[lateness > BUDGET_TOLERANCE * abs(problem.limit)].tolist()), None)


def _without_a_window(problem: Problem, place: int) -> Reason:
    timetable = (problem._origin or problem).timetable
    assert timetable is not None
    now = problem.spent if isinstance(problem, Underway) else 0.0
    hours = timetable._hours[place]
    today = [
        (opens, closes) for opens, closes in hours if closes > now and opens < now + problem.limit
    ]
    if not today:
        return "closed"
    is_short = all(closes - opens < problem.service[place] for opens, closes in today)
    return "too-short" if is_short else "closes-early"


def _quickest(weights: Floats, service: Floats, source: int) -> Floats:
    """The least weight from a place to each, with the service of those in between."""
    least, pending = weights[source].copy(), np.ones(len(weights), dtype=bool)
    pending[source] = False
    while pending.any():
        via = int(np.flatnonzero(pending)[least[pending].argmin()])
        pending[via] = False
        np.minimum(least, least[via] + service[via] + weights[via], out=least)
    return least


class _Insertions:
    """Tries places in each gap of a route."""

    def __init__(self, task: Task, stops: Ints) -> None:
        self._task, self._stops, self._steps = task, stops, 0

    def clashes(self, places: Ints) -> Iterator[int]:
        """Those that the route could take in if they were always open, and cannot as they are."""
        problem = self._task.problem
        if (timetable := problem.timetable) is None or not problem._timed:
            return
        for place in places.tolist():
            if self._steps > _MOST_STEPS:
                return
            if timetable.opens[place, 0] == 0 and timetable.closes[place, 0] >= problem.limit:
                continue
            if not len(gaps := self._gaps(place, 0.0, np.inf, zeta=0.0)):
                continue
            lifted = replace(
                problem,
                timetable=_always_open(timetable, place),
                _origin=problem._origin or problem,
            )
            if self._takes(lifted, place, gaps):
                # To say that no gap will do, even those of the quickest day have to be tried.
                ready, due = (each[place] for each in problem._outer_windows)
                if not self._takes(problem, place, self._gaps(place, ready, due, zeta=-1.0)):
                    yield place

    def _takes(self, problem: Problem, place: int, gaps: Ints) -> bool:
        task = replace(self._task, problem=problem)
        for gap in gaps.tolist():
            route = np.insert(self._stops, gap, place)
            self._steps += len(route)
            if problem.allows(route) and _stands_for(task, route):
                return True
        return False

    def _gaps(self, place: int, ready: float, due: float, zeta: float) -> Ints:
        """Those that would do without breaks and with all legs at one ζ, the roomiest first."""
        problem, stops = self._task.problem, self._stops
        before, here = np.append(problem.start, stops), np.full(len(stops) + 1, place)

        def weights(origins: Ints, destinations: Ints) -> Floats:
            legs = problem.legs(origins, destinations)
            return legs.expected + zeta * legs.deviation

        home = problem.home_legs.expected + zeta * problem.home_legs.deviation
        readies, dues = (each[stops] for each in problem._outer_windows)
        spent = np.append(0.0, np.cumsum(weights(before[:-1], stops)))
        free = spent + np.maximum.accumulate(np.append(0.0, readies - spent[1:]))
        slack = np.append(dues - spent[1:], problem.limit - home[before[-1]] - spent[-1])
        done_by = spent[1:] + np.minimum.accumulate(slack[::-1])[:0:-1]
        leave_by = np.append(done_by - weights(here[1:], stops), problem.limit - home[place])
        room = np.minimum(leave_by, due) - np.maximum(free + weights(before, here), ready)
        return np.argsort(-room, kind="stable")[: (room >= 0).sum()]


def _stands_for(task: Task, route: Ints) -> bool:
    """Whether the model would promise the whole route."""
    if task.model._promises:
        return task.model._promised(task.mission, route) == len(route)
    return task.problem._schedule(route).complete


def _always_open(timetable: Timetable, place: int) -> Timetable:
    opens, closes = timetable.opens.copy(), timetable.closes.copy()
    opens[place], closes[place], closes[place, 0] = 0.0, -np.inf, np.inf
    return replace(timetable, opens=opens, closes=closes)
