"""The note that a rule gives up score only because a detour is shorter than the way home."""

from dataclasses import replace

import numpy as np

from opsw._solving.task import Task
from opsw.core import Ints, RecourseRule


def detour_note(task: Task, route: Ints, lenient: RecourseRule, to_beat: float) -> list[str]:
    """A note, if `lenient` guarantees more than `to_beat` on this route, thanks to a detour."""
    problem, strict = task.problem, task.mission.guaranteed_stops(route)
    kept = route[: replace(task.mission, rule=lenient).guaranteed_stops(route)]
    if len(kept) <= strict or problem.score(kept) <= to_beat:
        return []
    direct = problem.home[kept[strict]]
    onward = problem.route_legs(kept).expected[strict + 1 :].sum() + problem.home[kept[-1]]
    if onward >= direct:
        return []
    here, following = (problem.instance.ids[place] for place in kept[strict : strict + 2])
    note = (
        f"The {task.recourse.name} rule cannot promise {here!r}, because it counts the direct way "
        f"home from there ({direct:.6g}), although going on by {following!r} is shorter "
        f"({onward:.6g}). `recourse: {lenient.name}` checks only the last stop, and guarantees "
        f"{problem.score(kept):.10g}."
    )
    foresight = " That rule needs to know all weights at departure."
    return [note + foresight * bool(np.any(problem.deviation))]
