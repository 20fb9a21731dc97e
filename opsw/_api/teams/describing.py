"""From a team's plan to its result, by way of a result for each vehicle."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from opsw._api.describing import describe, tidy
from opsw._api.result import Result
from opsw._api.route_run import Run
from opsw._api.session import Session
from opsw._api.teams.run import TeamRun
from opsw._solving.team.team import NO_STOPS, Allowance, Routes
from opsw.core import Ints, Resource

_SUMS = (
    "guaranteed_stops",
    "guaranteed_score",
    "promised_stops",
    "promised_score",
    "planned_score",
)
_SETTING = ("name", "recourse", "scenarios", "distribution", "shock")


@dataclass(frozen=True)
class RouteState:
    """A plan, and what it leaves to each vehicle."""

    run: TeamRun
    routes: Routes

    def run_of(self, vehicle: int, free: Ints | None = None) -> Run:
        """A vehicle's run among its own places, or among these `free` ones if it plans anew.

        Its starts and ends score as far as they go to it.
        """
        team, member = self.run.team, self.run.members[vehicle]
        others, kept = team.beside(vehicle, self.routes)
        own = np.union1d(self.routes[vehicle], self._spare[vehicle]) if free is None else free
        task = team.share(vehicle, own, others, kept)
        problem, depots = task.problem, self._depots[vehicle]
        instance = problem.instance.replace()
        instance.scores = instance.scores.copy()
        instance.scores[depots] = team.scores[depots]
        constraints = [
            self._parted(each, vehicle) if free is None else each for each in problem.constraints
        ]
        problem = replace(problem, instance=instance, constraints=tuple(constraints))
        return replace(member, task=replace(task, problem=problem))

    def _parted(self, constraint: Any, vehicle: int) -> Any:
        """What a plan's maximum has to spare is shared out, as a rule may add stops on the way."""
        if not isinstance(constraint, Allowance):
            return constraint
        left, used = constraint.left, constraint.left.demands[self.routes[vehicle]].sum()
        most = used + max(left.maximum - used, 0.0) / max(
            sum(len(stops) > 0 for stops in self.routes), 1
        )
        return replace(constraint, left=Resource(left.demands, maximum=most))

    @cached_property
    def _depots(self) -> list[list[int]]:
        return self.run.team.depots(self.routes)

    @cached_property
    def _spare(self) -> list[Ints]:
        """Each place that is on no route goes to the nearest, whose rule may then take it in."""
        team, weights = self.run.team, self.run.task.problem.instance.weights
        free = np.setdiff1d(team.stops, np.concatenate([*self.routes, team.required]))
        apart = [weights[np.ix_(stops, free)].min(axis=0, initial=np.inf) for stops in self.routes]
        nearest = np.argmin(apart, axis=0)
        return [
            free[nearest == at] if len(stops) else NO_STOPS for at, stops in enumerate(self.routes)
        ]


def part_of(state: RouteState, vehicle: int, rehearsal: Any, *, evaluated: bool) -> Result:
    """The result of one vehicle. One that cannot even go straight to its end has no route."""
    run, stops = state.run_of(vehicle), state.routes[vehicle]
    if state.run.team.travels(vehicle, stops) or not run.task.model._seeks_score:
        return scored(run, stops, rehearsal, evaluated=evaluated)
    problem = run.task.problem
    score = tidy(float(problem.instance.scores[problem.start]))
    figures: dict[str, Any] = {
        "guaranteed_stops": 0,
        "guaranteed_score": score,
        "planned_score": score,
    }
    if run.task.model._promises:
        figures |= {"promised_stops": 0, "promised_score": score}
    return replace(describe(Result(status="feasible", **figures), run, None), notes=[])


def scored(run: Run, stops: Ints, rehearsal: Any, *, evaluated: bool) -> Result:
    session = Session(run, None, rehearsal)
    session.adopt(stops)
    if evaluated:
        session.evaluate()
    return session.result()


def describe_team(
    verdict: Result, run: TeamRun, parts: Sequence[Result], left_out: Mapping[int, str]
) -> Result:
    """Add to a verdict all that follows from the run and the vehicles' results."""
    whole, ids = describe(verdict, run, None), run.task.problem.instance.ids
    if not parts:
        return replace(whole, notes=[*whole.notes, *run.notes])
    common = _common_notes(parts)
    refused = [
        f"{part._vehicle}: {note}"
        for part in parts
        for note in part.notes[: None if part._underway else 1]
        if part.status == "infeasible" and note not in common
    ]
    sums: dict[str, Any] = {
        name: tidy(sum(getattr(part, name) for part in parts))
        for name in _SUMS
        if all(getattr(part, name) is not None for part in parts)
    }
    return replace(
        whole,
        **sums,
        routes=[part._as_route() for part in parts],
        left_out=[{"id": ids[place], "reason": why} for place, why in left_out.items()],
        evaluations=_added_up(run, parts),
        notes=[*refused, *verdict.notes, *common, *_remarks(verdict, run, parts), *run.notes],
        _parts=tuple(parts),
    )


def _common_notes(parts: Sequence[Result]) -> list[str]:
    """What holds for all routes is said once for the team."""
    going = [part for part in parts if part._trial and len(part._trial.stops)]
    going = going if len(going) > 1 else [part for part in parts if part.route]
    first = going[0].notes if len(going) > 1 else []
    return [note for note in first if all(note in part.notes for part in going)]


def _remarks(verdict: Result, run: TeamRun, parts: Sequence[Result]) -> list[str]:
    remarks = []
    if verdict.status == "optimal" and not any(part._as_route()["used"] for part in parts):
        remarks.append("No vehicle can make a stop that adds to the score, so all stay unused.")
    if run.task.model._promises and verdict.bound is not None:
        remarks.append(
            "The confidence holds for each route on its own. "
            "Any proof or bound is for the sampled days only."
        )
    return remarks


def _added_up(run: TeamRun, parts: Sequence[Result]) -> list[dict[str, Any]]:
    """A vehicle that has no route adds only the score of its start."""
    fields = {each.name: each._adds_up for each in run.evaluators if each._adds_up}
    tried = [
        [each for each in part.evaluations if each["name"] in fields]
        for part in parts
        if part.route
    ]
    rest = sum(part.guaranteed_score or 0 for part in parts if not part.route)
    return [
        {key: records[0][key] for key in _SETTING if key in records[0]}
        | {(field := fields[records[0]["name"]]): rest + sum(each[field] for each in records)}
        for records in zip(*tried, strict=True)
    ]
