"""Say why there is no route, and what budget would give one."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

import numpy as np

from opsw._solving.check import model_value
from opsw._solving.explaining.blame import (
    keeping,
    listed,
    named,
    parts_that_bind,
    with_only,
)
from opsw._solving.explaining.hours import as_predicate, shut_out
from opsw._solving.incumbent import Incumbent
from opsw._solving.pipeline import optimise
from opsw._solving.task import Task
from opsw.backends import Backend
from opsw.core._arrays import Ints
from opsw.core._clock import Clock
from opsw.core._limits import MAX_NUMBER
from opsw.models._builtin.static import Static

_SECONDS = 5.0  # An explanation is not worth a long wait.
_DIGITS = 4
_NAMES_SHOWN = 8

Suspect = TypeVar("Suspect")


def explain(task: Task, backend: Backend, clock: Clock) -> list[str]:
    """Sentences on a task that is proven infeasible."""
    problem, clock = task.problem, Clock(min(_SECONDS, clock.remaining))
    task = _feasibility(task)
    times = _times_at_fault(task, backend, clock.share(0.3))
    culprits = _culprits(task, backend, clock.share(0.4))
    fix = _what_would_do(task, backend, clock.share(0.6))
    names = [problem.instance._label(place) for place in problem.required]
    barred = [
        f"The required place {problem.instance._label(place)!r} {as_predicate(reason)}."
        for place, reason in shut_out(problem, problem.required).items()
    ]
    fix = [*barred[:_NAMES_SHOWN], *fix]
    if times != []:
        return [_against_the_clock(task, times, culprits, names), *fix]
    if culprits:
        also = f" and guarantees the required {places_in_words(names)}" if names else ""
        return [f"No route within the budget keeps {named(problem, culprits)}{also}.", *fix]
    if task.model._promises and culprits is not None:
        also = f" and guarantees the required {places_in_words(names)}" if names else ""
        return [f"No route is back within the budget on enough days{also}.", *fix]
    if culprits is None or not task.model._seeks_score:
        also = " and the constraints" if culprits is None else ""
        return [f"The {task.model.name} model allows no route within the budget{also}.", *fix]
    if not names:
        instance = problem.instance
        start, end = map(instance._quoted, (instance.start, instance.end))
        return [f"No route from {start} to {end} fits the budget.", *fix]
    cause = f"No route within the budget guarantees the required {places_in_words(names)}."
    free = replace(task, problem=keeping(task.problem, []))
    alone = [
        name
        for name in names
        if len(names) > 1
        and not clock.expired
        and _attempt(_change(free, required=[name]), backend, clock).status == "infeasible"
    ]
    return [
        cause,
        *([f"The {places_in_words(alone)} would be out of reach even alone."] if alone else []),
        *fix,
    ]


def _times_at_fault(task: Task, backend: Backend, clock: Clock) -> list[str] | None:
    """The parts of the timetable that leave no route together, if there is one without any."""

    def status_under(parts: list[str]) -> str:
        fewer = replace(task, problem=with_only(task.problem, parts))
        return _attempt(fewer, backend, clock.share(0.5)).status

    return _narrowed(parts_that_bind(task.problem), status_under, clock)


def _against_the_clock(
    task: Task, times: list[str] | None, culprits: list[int] | None, names: list[str]
) -> str:
    problem = task.problem
    kept = times or parts_that_bind(problem)
    if culprits != []:
        kept = [*kept, named(problem, culprits) if culprits else "the constraints"]
    also = f" and guarantees the required {places_in_words(names)}" if names else ""
    often = " on enough days" * task.model._promises
    without = f" Without {listed(times)} there would be one." if times else ""
    return f"No route within the budget keeps {listed(kept)}{often}{also}.{without}"


def _culprits(task: Task, backend: Backend, clock: Clock) -> list[int] | None:
    """Constraints that leave no route together. Each that is shown not to matter is dropped.

    It is None if the time did not suffice to tell whether there is a route without them.
    """

    def status_under(positions: list[int]) -> str:
        fewer = replace(task, problem=keeping(task.problem, positions))
        return _attempt(fewer, backend, clock.share(0.5)).status

    return _narrowed(list(range(len(task.problem.constraints))), status_under, clock)


def _narrowed(
    culprits: list[Suspect], status_under: Callable[[list[Suspect]], str], clock: Clock
) -> list[Suspect] | None:
    """Drop each that is shown not to matter. None says that the time did not suffice."""
    if not culprits or (without := status_under([])) == "infeasible":
        return []
    if without == "unknown":
        return None
    for suspect in culprits.copy():
        others = [each for each in culprits if each != suspect]
        if others and not clock.expired and status_under(others) == "infeasible":
            culprits = others
    return culprits


def _what_would_do(task: Task, backend: Backend, clock: Clock) -> list[str]:
    problem = task.problem
    # No deviation exceeds its weight, so with this budget every route fits on every day.
    most = 2 * (problem.instance.weights.max(axis=1) + problem.service).sum()
    if (timetable := problem.timetable) is not None:
        waits = max([timetable.opens.max(), *(each.earliest for each in timetable._breaks)])
        most += waits + sum(each.length for each in timetable._breaks)
    ample = _change(task, budget=MAX_NUMBER if task.model._promises else most)  # A draw may.
    stops: Ints | None = problem.required
    if model_value(ample, problem.required) is None:
        found = _attempt(ample, backend, clock.share(0.5))
        if (stops := found.stops) is None:
            return ["No budget would be enough."] if found.status == "infeasible" else []
    assert stops is not None
    enough = _least_budget(task, stops, backend, clock)
    unit = f" {problem.instance.unit}" if problem.instance.unit else ""
    return [f"A budget of {enough:.15g}{unit} would do; it is {problem.budget:g}{unit}."]


def places_in_words(names: list[str]) -> str:
    more = f" and {len(names) - _NAMES_SHOWN} more" if len(names) > _NAMES_SHOWN else ""
    return f"place{'s' * (len(names) > 1)} {', '.join(map(repr, names[:_NAMES_SHOWN]))}{more}"


def _feasibility(task: Task) -> Task:
    """The same limits with no score to gain, so that the first allowed route settles a solve."""
    problem, instance = task.problem, task.problem.instance.replace()
    if task.model._seeks_score:
        instance.scores = np.zeros(len(instance))
    return replace(
        task,
        problem=replace(problem, instance=instance, _origin=problem._origin or problem),
        model=Static() if task.model.averages else task.model,
        formulation="tight",
        solver=task.solver.model_copy(update={"presolve": True, "backend": "auto"}),
    )


def _change(task: Task, *, budget: float | None = None, required: list[str] | None = None) -> Task:
    instance = task.problem.instance.replace(required=required)
    budget = task.problem.budget if budget is None else budget
    return replace(task, problem=replace(task.problem, instance=instance, budget=budget))


def _attempt(task: Task, backend: Backend, clock: Clock) -> Incumbent:
    incumbent = Incumbent(task)
    optimise(incumbent, backend, clock)
    return incumbent


def _least_budget(task: Task, route: Ints, backend: Backend, clock: Clock) -> float:
    """A budget that is shown to be enough, and is the least such if the clock allows."""
    low, high = task.problem.budget, _needed(task, route)
    while not clock.expired and _round_up(low * (1 + 1e-9)) < high:
        middle = min(_round_up((low + high) / 2), high * (1 - 1e-8))
        stops = _attempt(_change(task, budget=middle), backend, clock.share(0.3)).stops
        low, high = (middle, high) if stops is None else (low, min(middle, _needed(task, stops)))
    return _round_up(high)


def _needed(task: Task, stops: Ints) -> float:
    """The least budget under which the model allows this route."""

    def allowed(budget: float) -> bool:
        return model_value(_change(task, budget=budget), stops) is not None

    low, high = task.problem.budget, 2 * task.problem.budget or 1.0
    while not allowed(high) and math.isfinite(high):
        low, high = high, 2 * high
    while high - low > 10.0 ** -(_DIGITS + 1) * high:
        middle = (low + high) / 2
        low, high = (low, middle) if allowed(middle) else (middle, high)
    return _round_up(low) if allowed(_round_up(low)) else _round_up(high)


def _round_up(value: float) -> float:
    if not 0 < value < math.inf:
        return value
    step = 10.0 ** (math.floor(math.log10(value)) + 1 - _DIGITS)
    return float(f"{math.ceil(value / step - 1e-9) * step:.{_DIGITS}g}")
