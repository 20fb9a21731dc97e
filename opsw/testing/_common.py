"""What the checks of all kinds share."""

import pickle
from collections.abc import Iterable, Iterator
from itertools import permutations
from typing import Any

import cloudpickle
import cvxpy as cp
import numpy as np

from opsw._api.planning import solve_run
from opsw._api.route_run import Run
from opsw._api.run import prepare
from opsw._solving.incumbent import Incumbent
from opsw.core import Floats, Ints, Legs, Problem, Scenarios, UncertaintySet
from opsw.core._errors import InputError
from opsw.core._instance import Instance
from opsw.core._plugin import Plugin
from opsw.core._result import Outcome
from opsw.core._validation import validate
from opsw.testing._instances import small_instances

TOLERANCE = 1e-6
"""What a convex solver may be off by, on numbers near 1."""

_MOST_PLACES = 8
# The time limit is generous so that a busy machine fails no check.
_BARE = {"tie_break": "none", "evaluate": [], "threads": 1, "time_limit": 600}


def require(holds: Any, plugin: Plugin, otherwise: str) -> None:
    if not holds:
        raise AssertionError(f"{plugin.name}: {otherwise}")


def shown(values: Any) -> str:
    return str(np.round(np.asarray(values, dtype=np.float64), 4).tolist())


def named(problem: Problem, stops: Ints) -> str:
    return "[" + ", ".join(problem.instance.ids[stop] for stop in stops if stop >= 0) + "]"


def chosen(instances: Instance | Iterable[Instance] | None) -> list[Instance]:
    """The author's own instances, or else the made-up ones."""
    if instances is None:
        return small_instances()
    own = [instances] if isinstance(instances, Instance) else list(instances)
    if not own or not all(3 <= len(each) <= _MOST_PLACES for each in own):
        fix = f"Give one or more instances of 3 to {_MOST_PLACES} places"
        raise InputError("the checks try every route", fix, where="instances")
    if any(each.budget is None or each.deviations is None for each in own):
        fix = "Make each instance with `budget` and `deviations`"
        raise InputError("there is nothing to check without uncertainty", fix, where="instances")
    return own


def run_of(instance: Instance, **settings: Any) -> Run:
    return prepare(instance, _BARE | settings)


def all_legs(problem: Problem) -> Legs:
    return problem.legs(*np.nonzero(~np.eye(len(problem.instance), dtype=bool)))


def all_routes(problem: Problem) -> Iterator[Ints]:
    for count in range(len(problem.candidates) + 1):
        for route in permutations(problem.candidates, count):
            yield np.array(route, dtype=np.int64)


def some_routes(problem: Problem, rng: np.random.Generator, count: int) -> Iterator[Ints]:
    """Random routes: the first has every stop, and the later ones fewer in turn."""
    size = len(problem.candidates)
    for number in range(count):
        yield rng.permutation(problem.candidates)[: size - number % size]


def distance_from(uncertainty: UncertaintySet, legs: Legs, point: Floats) -> float:
    """The most by which an entry of `point` must move to satisfy the set's constraints."""
    zeta = cp.Variable(len(legs))
    nearest = uncertainty.maximise(-cp.max(cp.abs(zeta - point)), zeta, legs)
    return float(np.abs(nearest - point).max())


def check_travels(plugin: Plugin) -> None:
    """A plugin must come back from a result's config, and from the way to a sweep's worker."""
    parameters = {key: value for key, value in plugin.to_config().items() if key != "name"}
    try:
        again = validate(type(plugin), parameters).to_config()
    except InputError as error:
        raise AssertionError(f"{plugin.name}: its own config is refused: {error}") from None
    require(again == plugin.to_config(), plugin, f"its config {parameters} reads back as {again}.")
    try:
        pickle.loads(cloudpickle.dumps(plugin))
    except Exception as error:
        message = f"{plugin.name}: it cannot be pickled, which parallel sweeps need: {error}"
        raise AssertionError(message) from error


def check_plan(plugin: Plugin, run: Run) -> Outcome:
    """The solver's answer must be the best of all routes."""
    try:
        _against_every_route(plugin, run, result := solve_run(run))
    except InputError as error:
        raise AssertionError(f"{plugin.name}: {error}") from None
    return result


def _against_every_route(plugin: Plugin, run: Run, result: Outcome) -> None:
    task = run.task
    problem, judge = task.problem, Incumbent(task)
    setting = (
        f"with the model {task.model.name}, the set {problem.uncertainty.name} "
        f"and the rule {task.recourse.name}"
    )
    proven = result.status in ("optimal", "infeasible")
    require(proven, plugin, f"{setting} the solve ends as {result.status}, without a proof.")
    reached = -np.inf
    if result.objective is not None:
        reached = judge.sign * result.objective + TOLERANCE * abs(result.objective) + judge.step / 2
    legs = all_legs(problem)
    bad_day = Scenarios.given(problem, legs, problem.worst_case(legs))
    for stops in all_routes(problem):
        # No guarantee exceeds the score of one bad day, which takes no solver to find.
        kept = task.guarantor.walk(problem, stops, bad_day)[0] if task.has_recourse else stops
        if task.model.collects_score and problem.collected(kept) <= reached:
            continue
        if (value := judge.value_of(stops)) is not None:
            require(
                value <= reached,
                plugin,
                f"{setting} the plan is {result.status} at {result.objective}, but the stops "
                f"{named(problem, stops)} give {judge.sign * value}. "
                "A constraint or speed-up cuts them off.",
            )
