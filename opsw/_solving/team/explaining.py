"""Say why a team has no plan, or why a plan that a user brings is not allowed."""

from dataclasses import replace

import numpy as np

from opsw._solving.explaining.blame import listed
from opsw._solving.explaining.hours import Reason, shut_out
from opsw._solving.explaining.shortfall import places_in_words
from opsw._solving.team.incumbent import TeamIncumbent
from opsw._solving.team.method import optimise
from opsw._solving.team.team import NO_STOPS, Routes, Team
from opsw.backends import Backend
from opsw.core import Ints
from opsw.core._clock import Clock

_SECONDS = 5.0  # An explanation is not worth a long wait.


def explain(team: Team, backend: Backend, clock: Clock) -> list[str]:
    """Sentences on a team that is proven to have no plan."""
    clock = Clock(min(_SECONDS, clock.remaining))
    duties = [f"guarantees the required {_places(team, team.required)}"] * bool(len(team.required))
    duties += [f"keeps the plan's limit that {limit}" for limit in team.limits]
    if not duties or not team.model._seeks_score:
        return [f"The {team.model.name} model allows no plan with a route for each vehicle."]
    alone = [
        place
        for place in team.required
        if not clock.expired and _is_out_of_reach(team, place, backend, clock.share(0.5))
    ]
    if alone:
        fix = f"The {_places(team, np.array(alone))} would be out of all reach even alone."
    else:
        fix = "Add a vehicle, raise a budget, or ask for less."
    return [f"No plan within the vehicles' budgets {listed(duties)}.", fix]


def unmet_duties(team: Team, routes: Routes, promised: Ints | None = None) -> list[str]:
    """What a plan fails to do as a whole, each as a sentence."""
    if promised is None:
        promised = np.concatenate([team.promised(*each) for each in enumerate(routes)])
    broken = team.broken_limits(np.concatenate(routes), promised)
    missed = np.setdiff1d(team.required, promised)
    unmet = [f"No vehicle guarantees the required {_places(team, missed)}."] * bool(len(missed))
    return [*unmet, *(f"The routes together break the limit that {limit}." for limit in broken)]


def left_out(team: Team, routes: Routes) -> dict[int, Reason]:
    """The places with a score whose hours bar them from the route of every vehicle."""
    places = np.setdiff1d(team.stops[team.scores[team.stops] > 0], np.concatenate(routes))
    reasons: dict[int, Reason] = {}
    for task in team.kinds:
        own = shut_out(task.problem, places) if len(places) else {}
        # Of a place that is closed on some days, the others tell more.
        reasons = {
            at: why if reasons.get(at, "closed") == "closed" else reasons[at]
            for at, why in own.items()
        }
        places = np.array(list(reasons), dtype=np.int64)
    return reasons


def _is_out_of_reach(team: Team, place: int, backend: Backend, clock: Clock) -> bool:
    direct = np.append(NO_STOPS, place)
    if any((team.judged(kind, direct) or (0, 0))[1] for kind in range(len(team.kinds))):
        return False
    solver = team.tasks[0].solver.model_copy(update={"presolve": True})
    kinds = [replace(task, solver=solver, formulation="tight") for task in team.kinds]
    incumbent = TeamIncumbent(replace(team.with_tasks(kinds), required=direct, limits=()))
    optimise(incumbent, backend, clock)
    return incumbent.status == "infeasible"


def _places(team: Team, places: Ints) -> str:
    return places_in_words([team.tasks[0].problem.instance._label(place) for place in places])
