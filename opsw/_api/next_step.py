"""`next_step`: plan the rest of a mission that is under way."""

from collections.abc import Iterable
from datetime import datetime, time
from typing import Any

from opsw._api.onward import next_route
from opsw._api.result import Result
from opsw._api.route_run import Run
from opsw._api.run import Source, prepare
from opsw._api.session import OnProgress
from opsw._api.teams.next_step import next_for_one
from opsw._api.teams.run import TeamRun
from opsw.core._columns import folded
from opsw.core._errors import InputError, suggest


def next_step(
    instance: Source,
    visited: Iterable[object],
    spent: float | str | None = None,
    *,
    now: float | str | time | datetime | None = None,
    breaks_taken: int | None = None,
    plan: Result | None = None,
    vehicle: str | None = None,
    progress: OnProgress | None = None,
    **settings: Any,
) -> Result:
    """Plan the rest of a mission from its last visited stop.

    Parameters
    ----------
    instance
        An `Instance`, or the path of a config or an instance file.
    visited
        The ids of the stops made so far, in order. The start may come first.
    spent
        The weight used so far, with the service at the last stop: a number, or a text such as
        ``"45 min"``.
    now
        In place of `spent`: the time at which the last stop is left, such as ``"12:10"``.
    breaks_taken
        How many of the planned breaks are behind. Default: those that can no longer begin in time.
    plan
        The plan that has been followed. The new one never guarantees less than it still does,
        or under the model `reliable` never promises less.
    vehicle
        In a team: the name of the vehicle that is under way. It needs the team's `plan`, whose
        other routes stay as they are.
    progress
        As for `solve`.
    **settings
        As for `solve`. The budget is that of the whole mission.

    Returns
    -------
    Result
        Its route runs from the last visited stop to the end, and its scores count the whole
        mission. If the way home or the required places no longer fit, the status is `infeasible`
        and the route is the best that can still be advised.
    """
    run = prepare(instance, settings)
    present = {"spent": spent, "now": now, "breaks_taken": breaks_taken}
    return next_run(run, vehicle, visited, plan, progress, **present)


def next_run(
    run: Run,
    vehicle: str | None,
    visited: Iterable[object],
    plan: Result | None,
    progress: OnProgress | None,
    **present: Any,
) -> Result:
    if isinstance(run, TeamRun):
        return next_for_one(run, vehicle, visited, plan, progress, **present)
    if vehicle is not None and folded(str(vehicle)) != folded(run.vehicle):
        fix = suggest(str(vehicle), [run.vehicle])
        raise InputError(f"there is no vehicle {vehicle!r:.80}", fix, key="vehicle")
    return next_route(run, visited, plan, progress, **present)
