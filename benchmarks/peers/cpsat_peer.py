"""The problem under the box for OR-Tools CP-SAT: one circuit, in which a place may loop on itself.

The peer gets the reduction that opsw uses. With concurrent recourse, or with the triangle
inequality, the guaranteed part of a two-stage route is a plain orienteering problem in which
every leg but the last costs its worst case.
"""

import math
import time
from dataclasses import dataclass

import numpy as np
from scipy.sparse.csgraph import csgraph_from_dense, shortest_path

from benchmarks.cases import Case

_SCALES = (1, 10, 100, 1_000, 10_000, 100_000)


@dataclass(frozen=True)
class Answer:
    route: list[str]
    """Empty if there is none."""
    proven: bool
    seconds: float
    """Inside the solver, and at most the cap. Building the model is not counted."""


def solve(case: Case, cap: float) -> Answer:
    """Solve with one worker. Call this in `own_process()`."""
    from ortools.sat.python import cp_model

    instance = case.instance
    start, end = instance.index(instance.start), instance.index(instance.end)
    costs, limit = _whole_costs(case, end)
    if (instance.scores % 1).any():
        raise ValueError("CP-SAT needs whole scores")

    model = cp_model.CpModel()
    legs = {leg: model.new_bool_var("") for leg in _usable_legs(costs, limit, start, end)}
    stops = [place for place in range(len(instance)) if place not in (start, end)]
    visits = {place: model.new_bool_var("") for place in stops}
    arcs: list[cp_model.ArcT] = [(*leg, used) for leg, used in legs.items()]
    arcs += [(place, place, ~visited) for place, visited in visits.items()]
    model.add_circuit(arcs if start == end else [*arcs, (end, start, True)])
    model.add(sum(int(costs[leg]) * used for leg, used in legs.items()) <= limit)
    for each in case.settings.get("constraints", ()):
        loads = instance.columns[each["column"]]
        model.add(sum(int(loads[place]) * visits[place] for place in stops) <= each["max"])
    model.maximize(sum(int(instance.scores[place]) * visits[place] for place in stops))

    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.linearization_level = 2
    solver.parameters.max_time_in_seconds = cap
    began = time.perf_counter()
    status = solver.solve(model)
    seconds = min(time.perf_counter() - began, cap)
    if status == cp_model.UNKNOWN:
        return Answer([], False, seconds)
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        raise RuntimeError(f"CP-SAT says {solver.status_name(status)} on {case.name}")
    following = dict(leg for leg, used in legs.items() if solver.value(used))
    route = [start, following[start]]
    while route[-1] != end:
        route.append(following[route[-1]])
    return Answer([instance.ids[place] for place in route], status == cp_model.OPTIMAL, seconds)


def _whole_costs(case: Case, end: int) -> tuple[np.ndarray, int]:
    """Costs and budget at the least scale that makes them whole, or else rounded down.

    Rounding down loses no route, so an optimum that passes the check of routes is a true one.
    """
    settings, weights = case.settings, case.instance.weights
    costs = weights * (1 + settings["uncertainty"]["theta"] * settings["deviation"])
    if settings["model"] == "two-stage":
        costs[:, end] = weights[:, end]
    whole = (s for s in _SCALES if np.abs(costs * s - np.round(costs * s)).max() < 1e-6)
    scale = next(whole, _SCALES[-1])
    return np.floor(costs * scale + 1e-6), math.floor(settings["budget"] * scale + 1e-6)


def _usable_legs(costs: np.ndarray, limit: int, start: int, end: int) -> list[tuple[int, int]]:
    """The legs that lie on some walk within the limit."""
    shortest = shortest_path(csgraph_from_dense(costs, null_value=np.inf))
    usable = shortest[start][:, None] + costs + shortest[:, end] <= limit
    np.fill_diagonal(usable, False)
    if start != end:
        usable[end, :] = usable[:, start] = False
    return [(origin, to) for origin, to in np.argwhere(usable).tolist()]
