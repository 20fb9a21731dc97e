"""Bounds for a team that need no pricing."""

from dataclasses import replace

import numpy as np

from opsw._solving.bounding.knapsack import knapsack_bound
from opsw._solving.guarantee.method import maximise_score
from opsw._solving.incumbent import Incumbent
from opsw._solving.plain.problem import Plain
from opsw._solving.team.incumbent import TeamIncumbent
from opsw._solving.team.search.fleet import Fleet
from opsw._solving.team.team import NO_STOPS
from opsw.backends import Backend
from opsw.core import Floats, Problem
from opsw.core._clock import Clock
from opsw.core._instance import Instance
from opsw.models._builtin.deterministic import Deterministic


def bound_by_knapsack(incumbent: TeamIncumbent, fleet: Fleet) -> None:
    """All days together have to pay for half of the two cheapest legs of each stop."""
    stops, (cost, home) = fleet.stops, _merged(fleet)
    plain = Plain(
        cost=cost,
        service=np.zeros(stops + 1),
        home=home,
        scores=np.append(incumbent.team.scores[incumbent.team.stops], 0.0),
        limit=float(fleet.horizons[fleet.kinds].sum()) * (1 + 1e-12),
        start=stops,
        candidates=np.flatnonzero(np.any(fleet.opens <= fleet.closes, axis=0)[:stops]),
        required=NO_STOPS,
    )
    incumbent.bound_stops(knapsack_bound(plain))


def bound_by_one_long_route(
    incumbent: TeamIncumbent, fleet: Fleet, backend: Backend, clock: Clock
) -> None:
    """The arc model with cuts, for one vehicle that drives all routes and has all their budgets.

    Between two routes it comes to a depot, which stands for all starts and ends. Going from depot
    to depot is a route without stops, and wastes the shortest of the days.
    """
    team, (cost, home), days = incumbent.team, _merged(fleet), fleet.horizons[fleet.kinds]
    stops, depots = fleet.stops, len(days)
    nodes = np.append(np.arange(stops), np.full(depots, stops))
    cost[:, stops] = home
    cost[stops, stops] = days.min()
    instance = Instance(
        np.append(team.scores[team.stops], np.zeros(depots)),
        cost[np.ix_(nodes, nodes)],
        ids=range(len(nodes)),
        start=stops,
        required=[*np.flatnonzero(fleet.required), *range(stops + 1, len(nodes))],
    )
    task = incumbent.task
    whole = task.problem
    problem = Problem(
        instance, float(days.sum()), 0.0, whole.uncertainty, "expected", whole.planner
    )
    relaxed = Incumbent(
        replace(task, problem=problem, model=Deterministic(), solver=task.side_solver)
    )
    maximise_score(relaxed, backend, clock)
    incumbent.bound_stops(relaxed.bound)


def _merged(fleet: Fleet) -> tuple[Floats, Floats]:
    """The legs between the stops and one last node for all starts, and the ways to any end."""
    stops = fleet.stops
    cost = fleet.cost[: stops + 1, : stops + 1].copy()
    cost[stops, :stops] = fleet.cost[stops::2, :stops].min(axis=0)
    return cost, np.append(fleet.cost[:stops, stops + 1 :: 2].min(axis=1), 0.0)
