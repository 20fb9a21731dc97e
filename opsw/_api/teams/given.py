"""A team's plan as a user brings it."""

from collections.abc import Iterable, Mapping
from typing import Any

from opsw._api.routes import stops_of
from opsw._api.teams.run import TeamRun
from opsw._solving.team.team import NO_STOPS, Routes
from opsw.core import Ints
from opsw.core._columns import folded
from opsw.core._errors import InputError, suggest
from opsw.core._result import Outcome

_LIKE = "Give a list of ids for each vehicle, in their order or by their names"


def routes_of(run: TeamRun, plan: Any, key: str = "route") -> Routes:
    """From a result, a mapping of names to ids, or a list of ids for each vehicle."""
    if isinstance(plan, Outcome):
        plan = {name: entry["route"] for name, entry in entries_of(plan, key).items()}
    if not isinstance(plan, Mapping):
        listed = list(plan) if isinstance(plan, Iterable) and not isinstance(plan, str) else [plan]
        if not all(isinstance(each, Iterable) and not isinstance(each, str) for each in listed):
            raise InputError(
                f"this is one route, and there are {len(run.team)} vehicles", _LIKE, key=key
            )
        if len(listed) > len(run.team):
            raise InputError(
                f"there are {len(listed)} routes for {len(run.team)} vehicles", _LIKE, key=key
            )
        plan = dict(zip(run.names, listed, strict=False))
    routes = [NO_STOPS] * len(run.team)
    for name, route in plan.items():
        vehicle = vehicle_named(run, name, key)
        routes[vehicle] = own_stops(run, vehicle, route, key)
    check_apart(run, routes, key)
    return tuple(routes)


def entries_of(plan: Outcome, key: str) -> dict[str, dict[str, Any]]:
    """A result's `routes` by the name of their vehicle."""
    if not plan._has_plan:
        raise InputError(f"the result is {plan.status} and has no route", "Solve again", key=key)
    if not plan._of_a_team:
        cause = "the result is that of one vehicle, and the config has several"
        raise InputError(cause, "Give the team's result", key=key)
    return {entry["vehicle"]: entry for entry in plan.routes}


def vehicle_named(run: TeamRun, name: object, key: str) -> int:
    names = list(map(folded, run.names))
    if folded(str(name)) not in names:
        raise InputError(
            f"there is no vehicle {name!r:.80}", suggest(str(name), run.names), key=key
        )
    return names.index(folded(str(name)))


def own_stops(run: TeamRun, vehicle: int, route: Any, key: str) -> Ints:
    problem = run.team.tasks[vehicle].problem
    stops = stops_of(problem, route, key)
    for place in set(stops.tolist()) & set(problem._barred):
        cause = (
            f"{run.names[vehicle]!r} comes to {problem.instance._label(place)!r}, "
            "where another vehicle starts or ends"
        )
        raise InputError(cause, "Take it off the route: it is no stop", key=key)
    return stops


def check_apart(run: TeamRun, routes: Iterable[Ints], key: str) -> None:
    owners: dict[int, str] = {}
    for name, stops in zip(run.names, routes, strict=True):
        for place in stops.tolist():
            if owners.setdefault(place, name) != name:
                label = run.task.problem.instance._label(place)
                cause = f"{label!r} is a stop of both {owners[place]!r} and {name!r}"
                raise InputError(cause, "Give each place to one vehicle", key=key)
