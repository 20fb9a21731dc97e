"""The problem with time windows for CP-SAT and for PyVRP."""

import math
import time
from typing import Any

import numpy as np
import pyvrp

from benchmarks.peers.cpsat_peer import Answer
from benchmarks.peers.pyvrp_peer import run
from benchmarks.toptw import Windows

# PyVRP did best with these two values, of 15 pairs tried on Cordeau's pr12, pr15 and pr19.
PRIZE_WEIGHT = 10
"""A typical route's prizes over the length of the day."""
PENALTY = 10
"""The greatest penalty on a unit of lateness, against 1 for a unit of distance."""


def by_cpsat(file: Windows, percent: int, cap: float) -> Answer:
    """One circuit with a begin for each place, and one row for the whole day. Use `own_process`."""
    from ortools.sat.python import cp_model

    model, size = cp_model.CpModel(), len(file.scores)
    step = file.service[:, None] + file.slowed(percent)
    unit = int(np.gcd.reduce([*step.ravel(), *file.opens, *file.closes]))
    step, opens, closes = step // unit, file.opens // unit, file.closes // unit
    usable = (opens[:, None] + step <= closes) & ~np.eye(size, dtype=bool)
    legs = {(a, b): model.new_bool_var("") for a, b in np.argwhere(usable).tolist()}
    visits = {place: model.new_bool_var("") for place in range(1, size)}
    begins = [model.new_int_var(int(a), int(b), "") for a, b in zip(opens, closes, strict=True)]
    loops = [(place, place, ~visited) for place, visited in visits.items()]
    model.add_circuit([*((*leg, used) for leg, used in legs.items()), *loops])
    for (origin, to), used in legs.items():
        left = begins[origin] if origin else 0
        model.add(begins[to] >= left + int(step[origin, to])).only_enforce_if(used)
    model.add(sum(int(step[leg]) * used for leg, used in legs.items()) <= int(closes[0]))
    model.maximize(sum(int(file.scores[place]) * visited for place, visited in visits.items()))

    solver = cp_model.CpSolver()
    solver.parameters.num_workers, solver.parameters.linearization_level = 1, 2
    solver.parameters.max_time_in_seconds = cap
    began = time.perf_counter()
    status = solver.solve(model)
    seconds = min(time.perf_counter() - began, cap)
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return Answer([], False, seconds)
    following = dict(leg for leg, used in legs.items() if solver.value(used))
    route = [0, following[0]]
    while route[-1]:
        route.append(following[route[-1]])
    return Answer(list(map(str, route)), status == cp_model.OPTIMAL, seconds)


def by_pyvrp(file: Windows, seconds: float, seed: int = 0) -> list[int]:
    """The places along PyVRP's best round trip."""
    return next(iter(team_by_pyvrp(file, 1, seconds, seed)), [0, 0])


def team_by_pyvrp(file: Windows, vehicles: int, seconds: float, seed: int = 0) -> list[list[int]]:
    travel: Any = file.travel
    size, day = len(file.scores), int(file.closes[0])
    stops = day / (file.service[1:].mean() + np.sort(travel, axis=1)[:, 1:6].mean())
    scale = math.ceil(PRIZE_WEIGHT * day / (min(stops, size) * file.scores[1:].mean()))
    clients = [
        pyvrp.Client(
            place,
            prize=scale * int(file.scores[place]),
            required=False,
            service_duration=int(file.service[place]),
            tw_early=int(file.opens[place]),
            tw_late=int(file.closes[place]),
        )
        for place in range(1, size)
    ]
    data = pyvrp.ProblemData(
        locations=[pyvrp.Location(0, 0) for _ in range(size)],
        clients=clients,
        depots=[pyvrp.Depot(0)],
        vehicle_types=[pyvrp.VehicleType(vehicles, tw_late=day)],
        distance_matrices=[travel],
        duration_matrices=[travel],
    )
    deadline, penalty = time.perf_counter() + seconds, PENALTY
    while not (result := run(data, penalty, seed, deadline, seconds / 30)).is_feasible():
        if time.perf_counter() > deadline:
            return []
        penalty *= 4
    routes = result.best.routes()
    return [[0, *(1 + visit.idx for visit in route if visit.is_client()), 0] for route in routes]
