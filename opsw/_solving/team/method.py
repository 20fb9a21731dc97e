"""Which methods solve a team's model, by what the model says of itself."""

import math

from opsw._solving.guarantee.method import FEW_FOR_ROWS
from opsw._solving.team import exhaustive
from opsw._solving.team.compact import solve_compact
from opsw._solving.team.finder import Finder
from opsw._solving.team.guarantee import maximise_score, twin_of
from opsw._solving.team.incumbent import TeamIncumbent
from opsw._solving.team.turns import bound_by_single_routes, improve_in_turns
from opsw.backends import Backend
from opsw.core._clock import Clock

_ITERATIONS_PER_PLACE = 600  # Of a search whose plan is only a start.


def optimise(incumbent: TeamIncumbent, backend: Backend, clock: Clock) -> None:
    """Solve the incumbent's team as far as the clock allows."""
    team, task = incumbent.team, incumbent.task
    incumbent.offer(team.unused)
    if not len(team.stops):
        return incumbent.tighten(-math.inf, "bound")
    if incumbent.settled:
        return None
    if not task.solver.presolve:
        return solve_compact(incumbent, backend, clock)
    is_small = len(team.stops) <= exhaustive.MOST_STOPS
    if task.model.collects_score and not _needs_its_rows(incumbent):
        maximise_score(incumbent, backend, clock.share(0.5) if is_small else clock)
    else:
        _by_single_routes(
            incumbent, backend, clock.share(0.5 if len(team.stops) <= FEW_FOR_ROWS else 1.0)
        )
    if task.formulation == "tight":
        exhaustive.exhaust(incumbent, clock)
    sampled = task.model.averages or task.model._promises
    is_worth_it = len(team.stops) <= FEW_FOR_ROWS and not (sampled or task.solver.iterations)
    if is_worth_it or incumbent.stops is None or task.formulation != "tight":
        solve_compact(incumbent, backend, clock)
    return None


def _needs_its_rows(incumbent: TeamIncumbent) -> bool:
    """Whether the formulation, the rule or a constraint is more than pricing knows."""
    task = incumbent.task
    if task.formulation != "tight" or (task.has_recourse and task.guarantor.checks is None):
        return True
    return any(each.problem._opaque for each in incumbent.team.kinds)


def _by_single_routes(incumbent: TeamIncumbent, backend: Backend, clock: Clock) -> None:
    """The search shares the places out, and the methods for one route take it from there."""
    team, model = incumbent.team, incumbent.task.model
    start = incumbent if model._sums_scores else twin_of(incumbent, team.kinds, bounds=False)
    start.offer(team.unused)
    iterations = incumbent.task.solver.iterations or _ITERATIONS_PER_PLACE * len(team.stops)
    Finder(start).run(clock.share(0.3), iterations)
    if len(team.stops) > exhaustive.MOST_STOPS:
        improve_in_turns(incumbent, backend, clock.share(0.8))
        if not incumbent.settled:
            bound_by_single_routes(incumbent, backend, clock)
