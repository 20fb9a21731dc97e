"""Fill in what a result says about its route and its origin."""

import math
import platform
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cache
from importlib import metadata
from typing import Any

import numpy as np

from opsw._api.result import Result
from opsw._api.run import Run
from opsw._solving.check import misses_the_timetable
from opsw._solving.explaining.blame import broken, named
from opsw._solving.task import Task
from opsw.core import Problem, RecourseRule, Trial
from opsw.core._arrays import Ints
from opsw.core._replay import on_time_by_log

_PACKAGES = ("opsw", "numpy", "scipy", "numba", "cvxpy", "highspy", "pyscipopt", "cylp", "cvxopt")


def describe(verdict: Result, run: Run, trial: Trial | None) -> Result:
    """Add to a verdict all that follows from the run and the route."""
    problem = run.task.problem
    result = replace(
        verdict,
        objective=_tidy(verdict.objective),
        bound=_tidy(verdict.bound),
        unit=problem.instance.unit,
        config=plain_json(run.config),
        input_digest=problem.instance.digest,
        versions=dict(_versions()),
        _model=run.task.model,
        _inputs=problem.instance._inputs,
    )
    if trial is None:
        late = "No route was found in time, and none is ruled out. Raise solver.time_limit."
        return replace(result, notes=result.notes or [late])
    guaranteed = trial.stops[: trial.guaranteed_stops]
    places = [problem.start, *trial.stops, *([] if problem.end is None else [problem.end])]
    way = problem.instance._passages.way(places)
    return replace(
        result,
        route=[problem.instance.ids[place] for place in places],
        way=[problem.instance.ids[place] for place in way] if way != places else [],
        guaranteed_stops=trial.guaranteed_stops,
        guaranteed_score=_tidy(problem.score(guaranteed)),
        guaranteed_on_time=on_time_by_log(problem, guaranteed, trial.seed, trial.stops),
        promised_score=_tidy(verdict.promised_score),
        planned_score=_tidy(problem.score(trial.stops)),
        return_reserve=return_reserve(problem, trial.recourse, trial.stops),
        notes=[*result.notes, *_remarks(result, trial)],
        _trial=trial,
    )


def return_reserve(problem: Problem, rule: RecourseRule, stops: Ints) -> float:
    """The most by which the way home, and an unseen leg before it, can exceed their check."""
    places = np.append(problem.start, stops)
    beyond = problem.home_legs.deviation[places] * (problem.return_leg != "worst-case")
    for count in range(1, len(places)) if rule.unseen_margin is not None else ():
        # A rule that passes over stops may come from any earlier one.
        origins = places[0 if rule.at_least else count - 1 : count]
        legs = problem.legs(origins, np.full_like(origins, places[count]))
        heaviest = legs.expected + legs.deviation
        beyond[count] += (heaviest - legs.charged(heaviest, rule.unseen_margin)).max()
    return float(beyond.max())


def refusal(task: Task, stops: Ints) -> str:
    """Why the model does not allow a route that the user brought."""
    problem, model, mission = task.problem, task.model, task.mission
    promised = model.promised_stops(mission, stops)
    if model.value(mission, stops) is None:
        reason = model.refusal(mission, stops)
    elif misses_the_timetable(task, stops):
        reason = "it may be late for a window, a break or the end"
    elif not np.isin(problem.required, stops[:promised]).all():
        reason = f"it does not {'promise and ' * model._promises}guarantee every required place"
    else:
        reason = f"it does not keep {named(problem, broken(problem, stops, promised))}"
    return f"The {model.name} model does not allow this route: {reason}."


def plain_json(value: Any) -> Any:
    """The same value in JSON's own types. What is not a finite number becomes None."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): plain_json(entry) for key, entry in value.items()}
    if isinstance(value, list | tuple):
        return [plain_json(entry) for entry in value]
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    return value if value is None or isinstance(value, int | str) else str(value)


def _remarks(result: Result, trial: Trial) -> list[str]:
    problem, remarks = trial.problem, []
    if (
        result._model._seeks_score
        and not (trial.guaranteed_stops or trial.promised_stops)
        and result.status == "optimal"
        and len(problem.candidates)
    ):
        if not problem.instance.scores[problem.candidates].any():
            remarks.append("No stop has a score, so none is worth a visit.")
        elif problem.constraints and not len(trial.stops):
            remarks.append("The budget and the constraints allow no stop with a score.")
        elif not len(trial.stops):
            remarks.append("The budget reaches no stop with a score, so the route is empty.")
        else:
            remarks.append("No stop is guaranteed within the budget: all need a good day.")
    at_risk = np.intersect1d(problem.required, trial.stops[trial.guaranteed_stops :])
    if len(at_risk):
        names = ", ".join(repr(problem.instance._label(place)) for place in at_risk)
        remarks.append(f"Required and on the route, but not guaranteed: {names}.")
    sampled = result._model.averages or result._model._promises
    if sampled and result.status == "optimal" and problem._has_choices:
        remarks.append(
            "The proof compares routes, each with the windows and the places for its breaks that "
            "guarantee the most."
        )
    if problem.instance._as_the_crow_flies:
        remarks.append("Legs are straight lines, and streets are longer: see instance.roads.")
    return remarks


def _tidy(score: float | None) -> float | None:
    """A score without the dust of summing, and whole if it can be."""
    if score is None:
        return None
    return int(score) if float(score).is_integer() else float(f"{score:.15g}")


@cache
def _versions() -> dict[str, str]:
    versions = {"python": platform.python_version()}
    for package in _PACKAGES:
        with suppress(metadata.PackageNotFoundError):
            versions[package] = metadata.version(package)
    return versions
