"""A relaxed problem in which the way home may be a detour, if that is shorter."""

from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np

from opsw._solving.bounding.network import shortest_from
from opsw._solving.plain import reduction
from opsw._solving.task import Task
from opsw.core import Problem
from opsw.core._arrays import Floats


@dataclass(frozen=True, eq=False)
class _WithShortcuts(Problem):
    shortest_home: Floats

    @cached_property
    def home(self) -> Floats:
        return self.shortest_home


def static_relaxation(task: Task) -> Task:
    """A task that can promise in full the stops that any route of this one is sure of."""
    if task.as_good_as_static:
        return task
    # A break that is taken further on can be a shortcut too, so the relaxation has none.
    rests = task.problem.timetable is not None and task.problem.timetable._breaks
    relaxed = replace(task, problem=task.problem._untimed(windows=True)) if rests else task
    return with_shortcuts(relaxed) or relaxed


def with_shortcuts(task: Task) -> Task | None:
    """The task with each way home as short as any scenario can make it; None if it already is."""
    problem, plain = task.problem, reduction.optimistic_plain(task)
    places = np.append(problem.candidates, problem.start)
    steps = plain.cost[np.ix_(places, places)] + plain.service[places]
    steps[:, -1] = np.inf  # No route comes back through the start.
    direct = plain.home[places]
    shortest = shortest_from(direct, steps.T)
    if (shortest >= direct * (1 - 1e-13)).all():
        return None
    home = problem.home.copy()
    home[places] *= np.divide(shortest, direct, out=np.ones(len(places)), where=direct > 0)
    parts = {part.name: getattr(problem, part.name) for part in fields(Problem)}
    parts["_origin"] = problem._origin or problem
    return replace(task, problem=_WithShortcuts(**parts, shortest_home=home))
