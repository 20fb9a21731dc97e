"""Let the methods for one route work on each vehicle in turn, while the other routes stay."""

from dataclasses import replace

import numpy as np

from opsw._solving import pipeline
from opsw._solving.incumbent import Incumbent
from opsw._solving.task import Task
from opsw._solving.team.incumbent import TeamIncumbent
from opsw._solving.team.team import Routes, Team, with_route
from opsw.backends import Backend
from opsw.core._clock import Clock

_ROUNDS = 3
_ITERATIONS = 4_000  # Of each solve, so that none spends its time on a proof that is of no use.


def improve_in_turns(incumbent: TeamIncumbent, backend: Backend, clock: Clock) -> None:
    """Go on until no single route can be improved."""
    team = incumbent.team
    routes = incumbent.stops or team.unused
    for number in range(_ROUNDS):
        before, round_clock = incumbent.value, clock.share(0.6 if number + 1 < _ROUNDS else 1.0)
        for done, vehicle in enumerate(sorted(range(len(team)), key=team.ranks.__getitem__)):
            if clock.expired or incumbent.settled:
                return
            own = incumbent_of(team, vehicle, routes, _ITERATIONS)
            pipeline.optimise(own, backend, round_clock.share(1 / (len(team) - done)))
            if own.stops is not None:
                incumbent.offer(routes := with_route(routes, vehicle, own.stops), ties=True)
                routes = incumbent.stops or routes
        if not incumbent.value > before:
            return


def incumbent_of(team: Team, vehicle: int, routes: Routes, iterations: int | None) -> Incumbent:
    """One that holds a vehicle's route, and may take any place that no other has."""
    others, kept = team.beside(vehicle, routes)
    own = Incumbent(
        _limited(team.share(vehicle, np.setdiff1d(team.stops, others), others, kept), iterations)
    )
    own.offer(routes[vehicle])
    return own


def bound_by_single_routes(incumbent: TeamIncumbent, backend: Backend, clock: Clock) -> None:
    """No vehicle does better in a team than it would with all places to itself."""
    team, total = incumbent.team, incumbent.depot_bound
    for kind, task in enumerate(team.kinds):
        if clock.expired:
            return
        alone = Incumbent(_limited(task, _ITERATIONS))
        pipeline.optimise(alone, backend, clock.share(1 / (len(team.kinds) - kind)))
        total += team.counts[kind] * (
            max(alone.bound, 0.0) if task.model._seeks_score else alone.bound
        )
    incumbent.tighten(float(total), "bound")


def _limited(task: Task, iterations: int | None) -> Task:
    effort = min(filter(None, [iterations, task.solver.iterations]), default=None)
    return replace(task, solver=task.solver.model_copy(update={"iterations": effort}))
