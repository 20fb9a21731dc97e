"""Several vehicles that share the places, and the check of their plan."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from opsw._solving.check import model_value
from opsw._solving.task import Task
from opsw.core import Floats, Ints, Problem, Resource
from opsw.models import Constraint, Model

Routes = tuple[Ints, ...]
"""The stops of each vehicle. One without any is unused."""

NO_STOPS = np.empty(0, dtype=np.int64)

_VALUES_KEPT = 20_000


@dataclass(frozen=True, eq=False)
class Team:
    """All tasks have the same candidates. In them no start or end scores, and none is required."""

    tasks: tuple[Task, ...]
    """Of each vehicle. Alike vehicles have the same object."""
    scores: Floats
    """Of each place, the starts and the ends included."""
    required: Ints
    """The stops that some vehicle must promise."""
    limits: tuple[Constraint, ...] = ()
    """The constraints on all routes together. Each is a resource."""
    ranks: tuple[int, ...] = ()
    """For each vehicle its place in the order in which a planner would call on them."""
    _values: dict[tuple[int, bytes], tuple[float, int] | None] = field(
        default_factory=dict, init=False, repr=False
    )

    def __len__(self) -> int:
        return len(self.tasks)

    @property
    def model(self) -> Model:
        return self.tasks[0].model

    @property
    def stops(self) -> Ints:
        """The places that can be stops."""
        return self.tasks[0].problem.candidates

    @cached_property
    def kinds(self) -> list[Task]:
        """The different tasks."""
        return list(dict.fromkeys(self.tasks))

    @cached_property
    def kind_of(self) -> Ints:
        return np.array([self.kinds.index(task) for task in self.tasks])

    @cached_property
    def counts(self) -> Ints:
        """How many vehicles there are of each kind."""
        return np.bincount(self.kind_of)

    @cached_property
    def resources(self) -> tuple[Resource, ...]:
        """The `limits`."""
        problem = self.tasks[0].problem
        found = (each.resource(problem) for each in self.limits)
        on_stops = np.isin(np.arange(len(self.scores)), self.stops)
        return tuple(replace(each, demands=each.demands * on_stops) for each in found if each)

    @property
    def resources_of_stops(self) -> list[Resource]:
        """The same with a demand for each of `stops`, and none for other places."""
        return [replace(each, demands=each.demands[self.stops]) for each in self.resources]

    @property
    def has_duties(self) -> bool:
        """Whether it matters which of a route's stops are promised."""
        return bool(len(self.required)) or any(each.minimum > 0 for each in self.resources)

    @property
    def unused(self) -> Routes:
        return (NO_STOPS,) * len(self)

    def with_tasks(self, kinds: Sequence[Task]) -> Team:
        """The team with another task for each kind."""
        return replace(self, tasks=tuple(kinds[kind] for kind in self.kind_of))

    def judged(self, kind: int, stops: Ints) -> tuple[float, int] | None:
        """The value of one route and how many stops it promises, or None if it is not allowed."""
        if (key := (int(kind), stops.tobytes())) not in self._values:
            if len(self._values) >= _VALUES_KEPT:
                self._values.clear()
            task = self.kinds[kind]
            value = model_value(task, stops)
            counted = value is not None and self.has_duties
            promised = task.model.promised_stops(task.mission, stops) if counted else 0
            self._values[key] = None if value is None else (value, promised)
        return self._values[key]

    def travels(self, vehicle: int, stops: Ints) -> bool:
        """Whether a vehicle comes to its end. An unused one does if it can go straight there."""
        return len(stops) > 0 or self.judged(self.kind_of[vehicle], stops) is not None

    def depots(self, routes: Routes) -> list[list[int]]:
        """For each vehicle the start and the end whose scores go to it. Each counts once."""
        credited: list[list[int]] = [[] for _ in routes]
        seen: set[int | None] = {None}
        for vehicle in sorted(range(len(self)), key=lambda at: not len(routes[at])):
            problem = self.tasks[vehicle].problem
            reached = [problem.start, *[problem.end] * self.travels(vehicle, routes[vehicle])]
            credited[vehicle] = [
                at for at in dict.fromkeys(reached) if at not in seen and at is not None
            ]
            seen.update(reached)
        return credited

    def depot_score(self, routes: Routes) -> float:
        """What the starts and the ends add to the value."""
        places = sorted(place for places in self.depots(routes) for place in places)
        return float(self.scores[places].sum()) if self.model._seeks_score else 0.0

    @cached_property
    def distant_ends(self) -> Ints:
        """The ends with a score that no vehicle comes to unless it makes a stop on the way."""
        ends = {task.problem.end for task in self.kinds}.difference(*self.depots(self.unused))
        scored = [end for end in ends if end is not None and self.scores[end]]
        return np.array(sorted(scored) * self.model._seeks_score, dtype=np.int64)

    def value(self, routes: Routes) -> float | None:
        """The objective of a plan, or None if it is not allowed. This trusts no search."""
        planned = np.concatenate(routes)
        if len(np.unique(planned)) < len(planned):
            return None
        values, promised = [], [NO_STOPS]
        for kind, stops in zip(self.kind_of, routes, strict=True):
            if (verdict := self.judged(kind, stops)) is not None:
                values.append(verdict[0])
                promised.append(stops[: verdict[1]])
            elif len(stops) or not self.model._seeks_score:
                return None
        kept = np.concatenate(promised)
        if not np.isin(self.required, kept).all() or self.broken_limits(planned, kept):
            return None
        return self.depot_score(routes) + float(np.sum(np.sort(values)))

    def broken_limits(self, planned: Ints, promised: Ints) -> list[Constraint]:
        return [
            limit
            for limit, each in zip(self.limits, self.resources, strict=True)
            if each.demands[planned].sum() > each.maximum
            or max(each.demands[promised].sum(), 0.0) < each.minimum
        ]

    def promised(self, vehicle: int, stops: Ints) -> Ints:
        """The first stops of a route that count for the team's duties, even if it is refused."""
        task = self.tasks[vehicle]
        return stops[: task.model.promised_stops(task.mission, stops)] if len(stops) else stops

    def dealt(self, routes: Sequence[tuple[int, Ints]]) -> Routes:
        """The plan that gives these routes, each with its kind, to vehicles. Richest goes first."""
        plan = list(self.unused)
        waiting = sorted(range(len(self)), key=self.ranks.__getitem__)
        for kind, stops in sorted(routes, key=lambda each: -self.scores[each[1]].sum()):
            if len(stops):
                vehicle = next(at for at in waiting if self.kind_of[at] == kind)
                plan[vehicle] = stops
                waiting.remove(vehicle)
        return tuple(plan)

    def share(self, vehicle: int, free: Ints, others: Ints, kept: Ints) -> Task:
        """A vehicle's task among the `free` places, if the other routes stay as they are.

        They plan the stops `others` and promise the stops `kept`.
        """
        task = self.tasks[vehicle]
        problem, ids = task.problem, task.problem.instance.ids
        owed = np.setdiff1d(np.intersect1d(self.required, free), kept)
        allowances = [
            Allowance(
                Resource(
                    each.demands,
                    each.minimum - each.demands[kept].sum(),
                    each.maximum - each.demands[others].sum(),
                ),
                f"its part of the plan's limit that {limit}",
            )
            for limit, each in zip(self.limits, self.resources, strict=True)
        ]
        problem = replace(
            problem,
            instance=problem.instance.replace(required=[ids[place] for place in owed]),
            constraints=(*problem.constraints, *allowances),
            _barred=(*problem._barred, *np.setdiff1d(self.stops, free).tolist()),
            _origin=problem,
        )
        return replace(task, problem=problem)

    def beside(self, vehicle: int, routes: Routes) -> tuple[Ints, Ints]:
        """The stops that the other vehicles plan, and those of them that they promise."""
        others = [at for at in range(len(self)) if at != vehicle]
        kept = [self.promised(at, routes[at]) for at in others if self.has_duties]
        return np.concatenate([routes[at] for at in others]), np.concatenate([NO_STOPS, *kept])


@dataclass(frozen=True, eq=False)
class Allowance:
    """What the other routes leave to one vehicle of a limit on the whole plan."""

    left: Resource
    words: str

    def allows(self, problem: Problem, stops: Ints) -> bool:
        return self.left.allows(stops)

    def resource(self, problem: Problem) -> Resource:
        return self.left

    def precedence(self, problem: Problem) -> None:
        return None

    def __str__(self) -> str:
        return self.words


def with_route(routes: Routes, vehicle: int, stops: Ints) -> Routes:
    return (*routes[:vehicle], stops, *routes[vehicle + 1 :])
