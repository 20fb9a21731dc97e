"""What a changed route has to keep, in the form that the annealer holds it."""

from dataclasses import dataclass

import numpy as np

from opsw._solving.incumbent import SCORE_RESOLUTION
from opsw._solving.mean.annealing import TERMS, Records
from opsw._solving.mean.subproblem import Subproblem, records
from opsw._solving.plain.problem import Plain
from opsw._solving.plain.reduction import safe_plain
from opsw._solving.task import Task
from opsw.core import Ints, Problem
from opsw.core._arrays import Bools


def score_to_keep(problem: Problem, stops: Ints) -> float:
    """The score of these stops alone, less what summing in another order could lose."""
    return float(problem.instance.scores[stops].sum()) * (1 - SCORE_RESOLUTION / 2)


def owed_stops(problem: Problem, plans: Ints, visited: Ints | None = None) -> Bools:
    """The first stops of each row that its required places and the minima call for.

    A row of `visited` counts towards the minima. Entries of -1 are passed over.
    """
    called_for = np.isin(plans, problem.required)
    for resource in problem.resources:
        table = np.append(resource.demands, 0.0)
        demands = table[plans]
        used = 0.0 if visited is None else table[visited].sum(axis=1, keepdims=True)
        before = used + np.cumsum(demands, axis=1) - demands
        called_for |= (demands > 0) & (before < resource.minimum)
    return np.logical_or.accumulate(called_for[:, ::-1], axis=1)[:, ::-1]


@dataclass(frozen=True, eq=False)
class Promise:
    """Guarantee `score`, the required places and the minima, at the linear weights of `safe`."""

    task: Task
    kept: Ints
    """The stops by which a known route keeps the promise."""
    score: float
    """Of the stops alone."""
    safe: Plain

    @classmethod
    def of(cls, task: Task, stops: Ints) -> "Promise":
        """To reach this route's objective under the task's model."""
        problem, count = task.problem, task.model.promised_stops(task.mission, stops)
        score = score_to_keep(problem, stops[:count])
        if task.model.averages:
            score, count = 0.0, max(min(count, 1), int(owed_stops(problem, stops[None]).sum()))
        safe = safe_plain(task, stops[:count])
        return cls(task, stops[:count], score, safe)

    def hold_on(self, subproblem: Subproblem, goal: int | None = None) -> None:
        """Give the subproblem its safe weights. With a `goal`, that place stands for the end."""
        safe, members = self.safe, subproblem.members
        legs = safe.cost[np.ix_(members, members)] + safe.service[members]
        home = safe.home if goal is None else safe.cost[:, goal] + safe.service[goal]
        subproblem.hold(legs * self._scale, home[members] * self._scale)
        if safe.check_cost is not None:
            checks = legs + safe.check_extra(members[:, None], members)
            subproblem.safe_checks[:] = checks * self._scale

    def terms(self, before: Ints, after: Ints | None = None) -> Records:
        """The annealer's terms for what may change between the stops `before` and `after`."""
        problem, safe = self.task.problem, self.safe
        fixed = before if after is None else np.append(before, after)
        origin = before[-1] if len(before) else problem.start
        room = problem.limit - problem.route_legs(before).expected.sum()
        safe_room = safe.limit - safe.lengths(before)[-1] + safe.home[origin]
        if after is not None and len(after):
            safe_room -= safe.lengths(after)[-1] - safe.cost[problem.start, after[0]]
            safe_room += safe.service[after[0]]
        owed = self.score - float(problem.instance.scores[fixed].sum())
        required = len(np.setdiff1d(problem.required, fixed))
        short = any(each.demands[fixed].sum() < each.minimum for each in problem.resources)
        if after is None and owed <= 0 and not required and not short:
            stranded = not len(before) and not problem._direct_fits
            owed = 0.0 if stranded else -np.inf
        return records(
            TERMS, room=room, safe_room=safe_room * self._scale, owed=owed, required=required
        )

    @property
    def _scale(self) -> float:
        """From the unit of `safe` to about that of the budget."""
        return self.task.problem.limit / self.safe.limit if self.safe.limit > 0 else 1.0
