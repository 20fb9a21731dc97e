"""Plan the rest of one vehicle's route, while the others keep to theirs."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from opsw._api.onward import next_route, stops_made
from opsw._api.result import Interrupted, Result
from opsw._api.route_run import Run
from opsw._api.session import OnProgress
from opsw._api.teams.describing import RouteState, describe_team, part_of, scored
from opsw._api.teams.given import check_apart, entries_of, own_stops, vehicle_named
from opsw._api.teams.run import TeamRun
from opsw._api.teams.session import TeamSession
from opsw._solving.team.team import NO_STOPS
from opsw._solving.underway import Underway
from opsw.core import Ints
from opsw.core._errors import InputError


def next_for_one(
    run: TeamRun,
    name: object,
    visited: Iterable[object],
    plan: Result | None,
    progress: OnProgress | None,
    **present: Any,
) -> Result:
    """The team's plan with this vehicle's route from its last visited stop on."""
    if name is None:
        cause = f"there are {len(run.team)} vehicles"
        raise InputError(
            cause, "Name the one that is under way: `vehicle` (--vehicle)", key="vehicle"
        )
    if not isinstance(plan, Result):
        cause = "a vehicle of a team must keep off the routes of the others"
        raise InputError(cause, "Give the team's result as `plan` (--plan)", key="plan")
    session = TeamSession(run, None)
    session.rehearse()
    run, vehicle = session.run, vehicle_named(run, name, "vehicle")
    entries = {
        vehicle_named(run, key, "plan"): each for key, each in entries_of(plan, "plan").items()
    }
    made = stops_made(run.team.tasks[vehicle].problem, visited)
    own_stops(run, vehicle, _ids(run, made), "visited")
    routes = [_whole_route(run, at, entries.get(at, {})) for at in range(len(run.team))]
    check_apart(run, routes, "plan")
    behind = [
        _behind(run, at, entries.get(at, {})) if at != vehicle else made
        for at in range(len(routes))
    ]
    check_apart(run, behind, "visited")
    notes = [
        f"{run.names[at]} no longer goes to {run.task.problem.instance._label(place)!r}, "
        f"which {run.names[vehicle]} has visited."
        for at, stops in enumerate(routes)
        for place in np.intersect1d(stops, made)
        if at != vehicle
    ]
    routes = [
        stops if at == vehicle else stops[~np.isin(stops, made)] for at, stops in enumerate(routes)
    ]
    free = np.setdiff1d(run.team.stops, np.concatenate(routes[:vehicle] + routes[vehicle + 1 :]))
    own = RouteState(run, tuple(routes)).run_of(vehicle, free)
    old = (
        Result(status="feasible", route=_ids(run, routes[vehicle]))
        if len(routes[vehicle])
        else None
    )
    was_interrupted = False
    try:
        ours = next_route(
            own, _ids(run, made), old, progress, session.rehearsals[vehicle], **present
        )
    except Interrupted as stop:
        ours, was_interrupted = stop.result, True
    routes[vehicle] = np.append(made, ours._trial.stops if ours._trial else NO_STOPS)
    state = RouteState(run, tuple(routes))
    parts = [
        ours
        if at == vehicle
        else _as_before(state, at, entries.get(at, {}), session.rehearsals[at])
        for at in range(len(routes))
    ]
    values = [part.objective if part.route else part.guaranteed_score for part in parts]
    is_whole = ours.status != "unknown" and all(value is not None for value in values)
    verdict = Result(
        status="feasible" if is_whole and ours.status != "infeasible" else "infeasible",
        objective=sum(value or 0 for value in values) if is_whole else None,
        notes=[f"Only the route of {run.names[vehicle]} is planned anew.", *notes],
        seconds=ours.seconds,
    )
    result = describe_team(verdict, run, parts, {})
    if was_interrupted:
        raise Interrupted(result)
    return result


def _ids(run: Run, places: Ints) -> list[str]:
    return [run.task.problem.instance.ids[place] for place in places]


def _behind(run: TeamRun, vehicle: int, entry: Mapping[str, Any]) -> Ints:
    return own_stops(run, vehicle, entry.get("underway", {}).get("visited", []), "plan")


def _whole_route(run: TeamRun, vehicle: int, entry: Mapping[str, Any]) -> Ints:
    """The stops that a vehicle has made, and those that it still plans."""
    behind, instance = _behind(run, vehicle, entry), run.task.problem.instance
    ahead = [
        place
        for place in entry.get("route", [])[len(behind) > 0 :]
        if not instance._is_excluded(place)
    ]
    return np.append(behind, own_stops(run, vehicle, ahead, "plan"))


def _as_before(state: RouteState, vehicle: int, entry: Mapping[str, Any], rehearsal: Any) -> Result:
    """Another vehicle's route, from where that was last heard of."""
    if (underway := entry.get("underway")) is None:
        return part_of(state, vehicle, rehearsal, evaluated=True)
    run, behind = state.run_of(vehicle), _behind(state.run, vehicle, entry)
    problem = Underway.after(run.task.problem, behind, underway["spent"], underway["breaks_taken"])
    run = replace(run, task=replace(run.task, problem=problem))
    return scored(run, state.routes[vehicle][len(behind) :], rehearsal, evaluated=True)
