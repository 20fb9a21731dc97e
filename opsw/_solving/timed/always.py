"""A task as the compiled code for windows sees it, whether it has windows or not."""

from dataclasses import replace

from opsw._solving.task import Task
from opsw._solving.timed.lanes import Lanes
from opsw.core._timetable import ALWAYS, Timetable


def lanes_of(task: Task, zeta: float | None = None) -> Lanes:
    """What the task's routes have to withstand, or else one lane with this ζ on every leg."""
    if (problem := task.problem).timetable is None:
        always = Timetable._of([ALWAYS] * len(problem.instance))
        problem = replace(task, problem=replace(problem, timetable=always)).problem
    return Lanes.of(problem) if zeta is None else Lanes.at(problem, zeta)
