"""The deterministic problem for PyVRP: one vehicle, a maximum distance, and optional clients."""

import math
import time
from typing import Any

import numpy as np
import pyvrp

import opsw

# PyVRP did best near these two values, of nine pairs tried on files outside the reported sample.
PRIZE_WEIGHT = 2
"""PyVRP minimises distance plus lost prizes. This is a typical route's prizes over its length."""
PENALTY_WEIGHT = 3
"""The greatest penalty on excess distance, in typical prizes for each unit of distance. PyVRP
starts at half of it and adapts slowly, and its default ignores the units."""


def solve(instance: opsw.Instance, budget: float, seconds: float, seed: int = 0) -> list[str]:
    """The ids along PyVRP's best closed tour. Weights and scores must be whole numbers."""
    weights: Any = instance.weights.astype(np.int64)  # PyVRP's stubs accept no real array.
    scores = instance.scores.astype(np.int64)
    if (weights != instance.weights).any() or (scores != instance.scores).any():
        raise ValueError("PyVRP needs whole numbers")
    depot = instance.index(instance.start)
    places = [place for place in range(len(instance)) if place != depot]
    typical_score = scores.sum() / 2
    scale = math.ceil(PRIZE_WEIGHT * budget / typical_score)
    data = pyvrp.ProblemData(
        locations=[pyvrp.Location(0, 0) for _ in instance.ids],  # Only its plots use coordinates.
        clients=[pyvrp.Client(at, prize=scale * int(scores[at]), required=False) for at in places],
        depots=[pyvrp.Depot(depot)],
        vehicle_types=[pyvrp.VehicleType(max_distance=math.floor(budget))],
        distance_matrices=[weights],
        duration_matrices=[np.zeros_like(weights)],
    )
    # Its own MaxRuntime would leave out the neighbour lists and the first descent.
    deadline = time.perf_counter() + seconds
    penalty = PENALTY_WEIGHT * scale * typical_score / budget
    while True:
        result = run(data, penalty, seed, deadline, patience=seconds / 30)
        if result.is_feasible() or time.perf_counter() > deadline:
            break
        penalty *= 4  # Where places are clustered, a low penalty may never bring the route to fit.
    routes = result.best.routes() if result.is_feasible() else []
    stops = [places[visit.idx] for route in routes for visit in route if visit.is_client()]
    return [instance.ids[place] for place in (depot, *stops, depot)]


def run(
    data: pyvrp.ProblemData, penalty: float, seed: int, deadline: float, patience: float
) -> pyvrp.Result:
    """Search until the deadline, or give up after `patience` seconds if no route fits yet."""
    give_up = deadline

    def stop(best_cost: int) -> bool:
        nonlocal give_up
        now = time.perf_counter()
        give_up = min(give_up, now + patience)  # Counted from the end of the set-up.
        return now > (give_up if best_cost == np.iinfo(np.int64).max else deadline)

    return pyvrp.solve(
        data,
        stop,
        seed=seed,
        collect_stats=False,
        params=pyvrp.SolveParams(penalty=pyvrp.PenaltyParams(max_penalty=penalty)),
    )
