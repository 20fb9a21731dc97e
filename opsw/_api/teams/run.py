"""A run for each vehicle, and the team that they make."""

import math
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any

import numpy as np

from opsw._api.route_run import Run, route_run
from opsw._api.teams.vehicles import own_keys
from opsw._api.timing.axis import ClockAxis
from opsw._io.config import Config
from opsw._solving.task import Task
from opsw._solving.team.team import Team
from opsw.core._errors import InputError
from opsw.core._instance import Instance
from opsw.core._limits import MAX_LEGS_OF_A_TEAM
from opsw.core._settings import VehicleSettings
from opsw.models import Constraint
from opsw.plugins._registry import find_constraints

_PLACES = ("start", "end")


@dataclass(frozen=True, eq=False)
class TeamRun(Run):
    """Its `task` is that of the first vehicle alone, and stands for the settings that all share."""

    members: list[Run] = field(kw_only=True)
    """Of each vehicle. Their tasks are the team's."""
    team: Team = field(kw_only=True)

    @property
    def names(self) -> list[str]:
        return [member.vehicle for member in self.members]

    def with_team(self, team: Team) -> "TeamRun":
        members = [
            replace(run, task=task) for run, task in zip(self.members, team.tasks, strict=True)
        ]
        return replace(self, members=members, team=team)


def vehicle_run(instance: Instance, config: Config, vehicle: VehicleSettings, at: int) -> Run:
    """The run of a vehicle on its own. An error blames the vehicle's key if it has one."""
    own, shared = own_keys(vehicle), find_constraints(config.settings.get("constraints", []))
    try:
        if own.keys() & _PLACES:
            end = vehicle.end or (config.data.get("instance") or {}).get("end")
            instance = instance.replace(start=vehicle.start, end=end)
        if "constraints" in own:
            own["constraints"] = [*_own_constraints(own["constraints"]), *filter(_spans, shared)]
        settings = {key: value for key, value in own.items() if key not in _PLACES}
        run = route_run(instance, replace(config, data={**config.data, **settings}))
    except InputError as error:
        key = str(error.key).removeprefix("instance.")
        if key.partition(".")[0] in own:
            error.key = f"vehicles.{at}.{key}"
        elif own and key.partition(".")[0] in VehicleSettings.model_fields:
            error.cause = f"for {vehicle.name!r}: {error.cause}"
        raise
    replaced = "constraints" in own and not all(map(_spans, shared))
    notes = ["Its own constraints take the place of the config's."] * replaced
    return replace(run, vehicle=str(vehicle.name), notes=(*run.notes, *notes))


def stored_vehicle(run: Run, vehicle: VehicleSettings) -> dict[str, Any]:
    """A vehicle as a result's config has it: with the keys that it set, resolved."""
    instance, constraints = run.task.problem.instance, run.task.problem.constraints
    resolved = run.config | {"start": instance.start, "end": instance.end}
    stored = zip(constraints, run.config["constraints"], strict=True)
    resolved["constraints"] = [entry for each, entry in stored if not _spans(each)]
    keys = own_keys(vehicle).keys() | ({"end"} if vehicle.start else set())
    return {"name": vehicle.name, **{key: resolved[key] for key in sorted(keys)}}


def team_run(instance: Instance, config: Config, vehicles: list[VehicleSettings]) -> TeamRun:
    instance._data_digest  # noqa: B018, so that the copies need not work it out again
    alike: dict[str, Run] = {}
    alone = []
    for at, vehicle in enumerate(vehicles):
        if (key := _identity(vehicle)) not in alike:
            alike[key] = vehicle_run(instance, config, vehicle, at)
        alone.append(alike[key])
    if len(alike) * len(instance) ** 2 > MAX_LEGS_OF_A_TEAM:
        cause = f"there are {len(alike)} different vehicles, and {len(instance):,} places"
        fix = f"Give at most {math.isqrt(MAX_LEGS_OF_A_TEAM // len(alike)):,} places for so many"
        raise InputError(cause, fix, key="vehicles")
    depots = sorted({place for run in alike.values() for place in run.task.problem._ends})
    tasks = {run: _as_member(run.task, depots) for run in alike.values()}
    shared = find_constraints(config.settings.get("constraints", []))
    required = np.setdiff1d([instance.index(place) for place in instance.required], depots)
    team = Team(
        tuple(tasks[run] for run in alone),
        instance.scores,
        required.astype(np.int64),
        tuple(filter(_spans, shared)),
        _ranks(alone),
    )
    members = [
        replace(run, task=tasks[run], vehicle=str(vehicle.name), in_a_team=True)
        for run, vehicle in zip(alone, vehicles, strict=True)
    ]
    _check_required_ends(team, instance, depots)
    stored = whole_config(instance, config, alone, vehicles)
    first = replace(
        alone[0], config=stored, notes=(*overruled(config, vehicles), *_unsummed(alone[0]))
    )
    return TeamRun(**vars(first), members=members, team=team)


def overruled(config: Config, vehicles: list[VehicleSettings]) -> list[str]:
    """A note for each key of the config that no vehicle takes."""
    return [
        f"The config's `{key}` is not used, as every vehicle has its own."
        for key in ("budget", "depart", "breaks")
        if config.data.get(key) not in (None, []) and all(key in own_keys(v) for v in vehicles)
    ]


def _unsummed(run: Run) -> list[str]:
    return [
        f"The evaluator {each.name!r} sees each route alone, among the places nearest to it. Its "
        "records are in the result's `routes`, and say nothing about the team as a whole."
        for each in run.evaluators
        if not each._adds_up
    ]


def _check_required_ends(team: Team, instance: Instance, depots: list[int]) -> None:
    """A required start or end needs no stop, provided that a vehicle is sure to come there."""
    if owed := {instance.index(place) for place in instance.required} & set(depots):
        for place in sorted(owed.difference(*team.depots(team.unused))):
            cause = (
                f"{instance._label(place)!r} is required, and is the end of a vehicle that "
                "may stay unused and cannot go straight there"
            )
            fix = "Raise that vehicle's budget, give it another end, or do not require the place"
            raise InputError(cause, fix, key="instance.required")


def whole_config(
    instance: Instance, config: Config, runs: list[Run], vehicles: list[VehicleSettings]
) -> dict[str, Any]:
    """The resolved config. A key that vehicles can set is that of the first one that does not."""
    pairs, stored = list(zip(runs, vehicles, strict=True)), dict(runs[0].config)
    for key in ("budget", "depart", "breaks"):
        taking = (run.config[key] for run, vehicle in pairs if getattr(vehicle, key) is None)
        stored[key] = next(taking, [] if key == "breaks" else None)
    shared = find_constraints(config.settings.get("constraints", []))
    stored["constraints"] = [each.to_config() for each in shared]
    stored["instance"] = stored["instance"] | {"start": instance.start, "end": instance.end}
    is_listed = isinstance(config.settings.get("vehicles"), list | tuple | dict)
    stored["vehicles"] = [stored_vehicle(*pair) for pair in pairs] if is_listed else len(runs)
    return stored


def _spans(constraint: Any) -> bool:
    return bool(constraint._spans_the_plan)


def _own_constraints(given: Any) -> list[Constraint]:
    constraints = find_constraints(given)
    for at, constraint in enumerate(constraints):
        if _spans(constraint):
            cause = "this limit spans all routes, and stands under one vehicle"
            raise InputError(
                cause, "Move it to the config's `constraints`", key=f"constraints.{at}"
            )
    return constraints


def _identity(vehicle: VehicleSettings) -> str:
    """The same text for vehicles that are alike. An object's own text need not say all of it."""

    def plain(value: Any) -> Any:
        if isinstance(value, dict):
            return sorted((str(key), repr(plain(each))) for key, each in value.items())
        if isinstance(value, list | tuple):
            return [plain(each) for each in value]
        return value if isinstance(value, str | int | float | None) else ("object", id(value))

    return repr(plain(own_keys(vehicle)))


def _as_member(task: Task, depots: list[int]) -> Task:
    """The task without what the team sees to: the depots, the required places and its limits."""
    problem = task.problem
    instance = problem.instance.replace(required=())
    instance.scores = np.where(np.isin(np.arange(len(instance)), depots), 0.0, instance.scores)
    problem = replace(
        problem,
        instance=instance,
        constraints=tuple(each for each in problem.constraints if not _spans(each)),
        _barred=tuple(place for place in depots if place not in problem._ends),
    )
    return replace(task, problem=problem)


def _ranks(runs: list[Run]) -> tuple[int, ...]:
    """Earlier days come first, and within a day the order of the list."""

    def day(run: Run) -> date:
        axis = run.timing and run.timing.axis
        return (
            axis.departure.date() if isinstance(axis, ClockAxis) and axis.clock.dated else date.min
        )

    days = list(map(day, runs))
    order = sorted(range(len(runs)), key=days.__getitem__)
    return tuple(order.index(at) for at in range(len(runs)))
