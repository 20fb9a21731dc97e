"""The check that every route passes before it leaves. It trusts no search and no solver."""

import numpy as np

from opsw._solving.task import Task
from opsw.core._arrays import Ints


def model_value(task: Task, stops: Ints) -> float | None:
    """The objective of a route under the task's model, or None if the route is not allowed."""
    problem, model = task.problem, task.model
    places = set(stops.tolist())
    if len(places) < len(stops) or not places <= set(problem.candidates.tolist()):
        return None
    if len(problem.required) or problem.constraints:
        promised = model.promised_stops(task.mission, stops)
        if not np.isin(problem.required, stops[:promised]).all():
            return None
        if not problem.allows(stops, promised):
            return None
    value = None if misses_the_timetable(task, stops) else model.value(task.mission, stops)
    return None if value is None else float(value)


def misses_the_timetable(task: Task, stops: Ints) -> bool:
    """Whether a route that is travelled whole may be late for a window, a break or the end."""
    problem = task.problem
    return problem._timed and task.model._goes_all_the_way and not problem._schedule(stops).complete
