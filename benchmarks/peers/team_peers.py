"""The team problem without windows for CP-SAT and for PyVRP."""

import math
import time
from typing import Any

import numpy as np
import pyvrp

from benchmarks.peers.pyvrp_peer import PENALTY_WEIGHT, PRIZE_WEIGHT, run
from benchmarks.top import TeamFile

_SCALE = 100_000  # Both need whole numbers.


def by_cpsat(file: TeamFile, cap: float) -> tuple[int, bool]:
    """The score, and whether it is proven. Use `own_process`.

    Several circuits pass through one depot, with a length so far at each place and one row for
    all budgets together. Lengths are rounded down, so no plan is lost.
    """
    from ortools.sat.python import cp_model

    model, travel = cp_model.CpModel(), np.floor(file.travel * _SCALE).astype(np.int64)
    limit, there, home = math.floor(file.budget * _SCALE + 1e-6), travel[0], travel[:, -1]
    places = [0, *(at for at in range(1, len(travel) - 1) if there[at] + home[at] <= limit)]
    if len(places) == 1:
        return 0, True
    visits = {at: model.new_bool_var("") for at in places[1:]}
    spent = {at: model.new_int_var(int(there[at]), int(limit - home[at]), "") for at in visits}
    arcs, total, departures = [], [], []
    for tail, origin in enumerate(places):
        for head, to in enumerate(places):
            length = int(travel[origin, to] if to else home[origin])
            if origin == to:
                arcs += [(tail, tail, ~visits[origin])] if origin else []
            elif not to or there[origin] + length + home[to] <= limit:
                arcs.append((tail, head, used := model.new_bool_var("")))
                total.append(length * used)
                departures += [] if origin else [used]
                if origin and to:
                    model.add(spent[to] >= spent[origin] + length).only_enforce_if(used)
    model.add_multiple_circuit(arcs)
    model.add(sum(departures) <= file.vehicles)
    model.add(sum(total) <= limit * sum(departures))
    model.maximize(sum(int(file.scores[at]) * visited for at, visited in visits.items()))
    solver = cp_model.CpSolver()
    solver.parameters.num_workers, solver.parameters.linearization_level = 1, 2
    solver.parameters.max_time_in_seconds = cap
    status = solver.solve(model)
    found = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return round(solver.objective_value) if found else 0, status == cp_model.OPTIMAL


def by_pyvrp(file: TeamFile, seconds: float, seed: int = 0) -> list[list[int]]:
    """The stops of each route. Lengths are rounded up, so that every route fits."""
    travel: Any = np.ceil(file.travel * _SCALE - 1e-6).astype(np.int64)
    limit, end = math.floor(file.budget * _SCALE + 1e-6), len(travel) - 1
    places = [at for at in range(1, end) if travel[0, at] + travel[at, end] <= limit]
    if not places:
        return []
    typical_score = file.scores[places].sum() / 2 / file.vehicles
    scale = math.ceil(PRIZE_WEIGHT * limit / typical_score)
    data = pyvrp.ProblemData(
        locations=[pyvrp.Location(0, 0) for _ in travel],
        clients=[
            pyvrp.Client(at, prize=scale * int(file.scores[at]), required=False) for at in places
        ],
        depots=[pyvrp.Depot(0), pyvrp.Depot(end)],
        vehicle_types=[pyvrp.VehicleType(file.vehicles, end_depot=1, max_distance=limit)],
        distance_matrices=[travel],
        duration_matrices=[np.zeros_like(travel)],
    )
    deadline, penalty = time.perf_counter() + seconds, PENALTY_WEIGHT * PRIZE_WEIGHT
    while not (result := run(data, penalty, seed, deadline, seconds / 30)).is_feasible():
        if time.perf_counter() > deadline:
            return []
        penalty *= 4
    routes = result.best.routes()
    return [[places[visit.idx] for visit in route if visit.is_client()] for route in routes]
