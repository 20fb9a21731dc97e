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
from opsw._api.teams.session import TeamSession, team_stages
from opsw._solving.task import Task
from opsw._solving.team.team import NO_STOPS, Routes, with_route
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
        fix = "Name the one that is under way: `vehicle` (--vehicle)"
        raise InputError(f"there are {len(run.team)} vehicles", fix, key="vehicle")
    if not isinstance(plan, Result):
        cause = "a vehicle of a team must keep off the routes of the others"
        raise InputError(cause, "Give the team's result as `plan` (--plan)", key="plan")
    vehicle, entries = vehicle_named(run, name, "vehicle"), [dict[str, Any]() for _ in run.names]
    for key, entry in entries_of(plan, "plan").items():
        entries[vehicle_named(run, key, "plan")] = entry
    made = stops_made(run.team.tasks[vehicle].problem, visited)
    routes, notes = _routes_beside(run, entries, vehicle, made)
    session = TeamSession(run, None)
    session.rehearse()
    run, rehearsals, was_interrupted = session.run, session.rehearsals, False
    try:
        ours = _plan_on(
            RouteState(run, routes), vehicle, made, progress, rehearsals[vehicle], present
        )
    except Interrupted as stop:
        ours, was_interrupted = stop.result, True
    ahead = ours._trial.stops if ours._trial else routes[vehicle][~np.isin(routes[vehicle], made)]
    state = RouteState(run, with_route(routes, vehicle, np.append(made, ahead)))
    entries[vehicle] = {"underway": ours._underway}
    parts = [
        _from_its_last_stop(state, at, entries[at], rehearsals[at]) for at in range(len(routes))
    ]
    status = ours.status if ours.status == "infeasible" else parts[vehicle].status
    parts[vehicle] = replace(parts[vehicle], status=status, notes=ours.notes)
    verdict = _verdict(state, parts, is_unsettled=ours.status == "unknown")
    notes = [f"Only the route of {run.names[vehicle]} is planned anew.", *notes, *verdict.notes]
    result = describe_team(replace(verdict, notes=notes, seconds=ours.seconds), run, parts, {})
    if was_interrupted:
        raise Interrupted(result)
    return result


def _routes_beside(
    run: TeamRun, entries: list[dict[str, Any]], vehicle: int, made: Ints
) -> tuple[Routes, list[str]]:
    """The plan's routes, the others' without the stops that this vehicle has made, and notes."""
    own_stops(run, vehicle, _ids(run, made), "visited")
    routes = [_whole_route(run, at, entry) for at, entry in enumerate(entries)]
    check_apart(run, routes, "plan")
    behind = tuple(_behind(run, at, entry) for at, entry in enumerate(entries))
    check_apart(run, with_route(behind, vehicle, made), "visited")
    notes = [
        f"{run.names[at]} no longer goes to {run.task.problem.instance._label(int(place))!r}, "
        f"which {run.names[vehicle]} has visited."
        for at, stops in enumerate(routes)
        for place in np.intersect1d(stops, made)
        if at != vehicle
    ]
    others = tuple(stops[~np.isin(stops, made)] for stops in routes)
    return with_route(others, vehicle, routes[vehicle]), notes


def _plan_on(
    state: RouteState,
    vehicle: int,
    made: Ints,
    progress: OnProgress | None,
    rehearsal: Any,
    present: Mapping[str, Any],
) -> Result:
    """The vehicle takes over the required places that others have lost, if it can."""
    run, old = state.run, state.routes[vehicle]
    free = np.setdiff1d(run.team.stops, run.team.beside(vehicle, state.routes)[0])
    plan = Result(status="feasible", route=_ids(run, old)) if len(old) else None
    own = replace(state.run_of(vehicle, free), evaluators=[])
    ours = next_route(own, _ids(run, made), plan, progress, rehearsal, **present)
    problem = own.task.problem
    if ours.status in ("optimal", "feasible") or np.isin(problem.required, old).all():
        return ours
    instance = problem.instance.replace(required=_ids(run, np.intersect1d(problem.required, old)))
    own = replace(own, task=replace(own.task, problem=replace(problem, instance=instance)))
    return next_route(own, _ids(run, made), plan, progress, rehearsal, **present)


def _verdict(state: RouteState, parts: list[Result], *, is_unsettled: bool) -> Result:
    """The figures are those of the routes as they stand, so nothing about the team is proven."""
    values = [part.objective if part.route else part.guaranteed_score for part in parts]
    sure = [_promised(task, part) for task, part in zip(state.run.team.tasks, parts, strict=True)]
    unmet = team_stages.unmet_duties(state.run.team, state.routes, np.concatenate(sure))
    if unmet or None in values or any(part.status == "infeasible" for part in parts):
        return Result(status="unknown" if is_unsettled else "infeasible", notes=unmet)
    return Result(status="feasible", objective=sum(value or 0 for value in values))


def _promised(task: Task, part: Result) -> Ints:
    """The stops that a vehicle has made, and those ahead that count for the team's duties."""
    if (trial := part._trial) is None:
        return NO_STOPS
    count = task.model.promised_stops(replace(task, problem=trial.problem).mission, trial.stops)
    return np.array([*trial.problem._behind, *trial.stops[:count]], dtype=np.int64)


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


def _from_its_last_stop(
    state: RouteState, vehicle: int, entry: Mapping[str, Any], rehearsal: Any
) -> Result:
    """A vehicle's route, from where that was last heard of."""
    if (underway := entry.get("underway")) is None:
        return part_of(state, vehicle, rehearsal, evaluated=True)
    run, behind = state.run_of(vehicle), _behind(state.run, vehicle, entry)
    problem = Underway.after(run.task.problem, behind, underway["spent"], underway["breaks_taken"])
    run = replace(run, task=replace(run.task, problem=problem))
    return scored(run, state.routes[vehicle][len(behind) :], rehearsal, evaluated=True)
