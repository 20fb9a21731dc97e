"""Plan the rest of many missions with windows again. See `Planner.revise`."""

import math
from dataclasses import replace
from functools import lru_cache

import numpy as np

from opsw._solving.mean.promise import owed_stops
from opsw._solving.timed.lanes import Lanes
from opsw._solving.timed.network import Network, nodes_of
from opsw._solving.timed.route import in_time
from opsw._solving.timed.search import Search, nearest_nodes
from opsw.core import Floats, Ints, Problem
from opsw.core._clock import Clock
from opsw.core._commitment import Caution

_MOMENTS = 100  # Times are rounded up to such parts of the budget, so that missions share answers.
_MOST_PLACES = 300  # Beyond this a search for each mission takes too long.
_DUST = 1e-9


def revise(
    problem: Problem,
    *,
    at: Ints,
    spent: Floats,
    ahead: Ints,
    closed: Ints,
    owed: Floats,
    iterations: int,
    visited: Ints,
    margin: float | None,
    breaks: Ints,
) -> Ints:
    """A new plan must score more than the old one does on an ordinary day.

    While anything is owed, it must do so even on the worst day.
    """
    assert problem.timetable is not None
    if problem._opaque or len(problem.candidates) > _MOST_PLACES or not problem.limit > 0:
        return ahead
    reviser, plans = _reviser(problem, margin), [row[row >= 0] for row in ahead]
    due = np.flatnonzero(
        np.array([each.latest < problem.limit for each in problem.timetable._breaks])
    )
    owing = (owed > _DUST * problem.instance.scores.sum()) | owed_stops(
        problem, ahead, visited
    ).any(1)
    times = np.ceil(spent / problem.limit * _MOMENTS) * problem.limit / _MOMENTS
    answers: dict[tuple[object, ...], Ints | None] = {}
    for row in np.flatnonzero(breaks >= len(due)):
        behind, gone = visited[row][visited[row] >= 0], closed[row][closed[row] >= 0]
        if at[row] != (behind[-1] if len(behind) else problem.start):
            continue  # It came to a closed place.
        key = times[row], owing[row], behind.tobytes(), gone.tobytes(), plans[row].tobytes()
        if key not in answers:
            standing = behind, gone, times[row], len(due)
            answers[key] = reviser.better(*standing, plans[row], bool(owing[row]), iterations)
        new = answers[key]
        if new is not None and problem.instance.scores[new].sum() >= owed[row] * (1 - _DUST):
            plans[row] = new
    revised = np.full((len(plans), max(map(len, plans), default=0)), -1)
    for new_row, plan in zip(revised, plans, strict=True):
        new_row[: len(plan)] = plan
    return revised


class _Reviser:
    def __init__(self, problem: Problem, margin: float | None) -> None:
        self._problem = problem = replace(problem, _caution=Caution(margin=margin))
        self._calm = Network.of(Lanes.at(problem, 0.0))
        lanes = Lanes.of(problem)
        self._safe = Network.of(lanes if lanes.exact else Lanes.at(problem, 1.0))
        self._near = nearest_nodes(self._calm)

    def better(
        self,
        behind: Ints,
        gone: Ints,
        time: float,
        taken: int,
        plan: Ints,
        owing: bool,
        effort: int,
    ) -> Ints | None:
        problem, scores = self._problem, self._problem.instance.scores
        standing = nodes_of(problem, behind), time, taken, nodes_of(problem, gone)
        calm = self._calm.after(*standing)
        net, old = self._safe.after(*standing) if owing else calm, nodes_of(problem, plan)
        search = Search(net, near=self._near)
        if (nodes := search.run(Clock(math.inf), effort, old)) is None:
            return None
        new, usual = problem.candidates[nodes - 1], problem.candidates[in_time(calm, old) - 1]
        dutiful = np.isin(np.intersect1d(problem.required, plan), new).all()
        return new if dutiful and scores[new].sum() > scores[usual].sum() * (1 + _DUST) else None


@lru_cache(maxsize=1)
def _reviser(problem: Problem, margin: float | None) -> _Reviser:
    return _Reviser(problem, margin)
