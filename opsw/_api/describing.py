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
from opsw._api.route_run import Run
from opsw._solving.check import misses_the_timetable
from opsw._solving.explaining.blame import broken, listed, named, parts_that_bind
from opsw._solving.task import Task
from opsw._solving.underway import Underway
from opsw.core import Problem, RecourseRule, Trial
from opsw.core._arrays import Floats, Ints
from opsw.core._late import LateModule
from opsw.core._replay import on_time_by_log

_hours = LateModule("opsw._solving.explaining.hours")
_schedule = LateModule("opsw._report.schedule")

_PACKAGES = ("opsw", "numpy", "scipy", "numba", "cvxpy", "highspy", "pyscipopt", "cylp", "cvxopt")


def describe(verdict: Result, run: Run, trial: Trial | None) -> Result:
    """Add to a verdict all that follows from the run and the route."""
    problem = run.task.problem
    result = replace(
        verdict,
        objective=tidy(verdict.objective),
        bound=tidy(verdict.bound),
        unit=problem.instance.unit,
        config=plain_json(run.config),
        input_digest=problem.instance.digest,
        versions=dict(_versions()),
        _model=run.task.model,
        _inputs=problem.instance._inputs,
        _in_a_team=run.in_a_team,
        _vehicle=run.vehicle,
        _underway=problem.state if isinstance(problem, Underway) else None,
    )
    if trial is None:
        late = "No route was found in time, and none is ruled out. Raise solver.time_limit."
        return replace(result, notes=result.notes or [late])
    guaranteed = trial.stops[: trial.guaranteed_stops]
    places = [problem.start, *trial.stops, *([] if problem.end is None else [problem.end])]
    way = problem.instance._passages.way(places)
    result = replace(
        result,
        route=[problem.instance.ids[place] for place in places],
        way=[problem.instance.ids[place] for place in way] if way != places else [],
        guaranteed_stops=trial.guaranteed_stops,
        guaranteed_score=tidy(problem.score(guaranteed)),
        guaranteed_on_time=on_time_by_log(problem, guaranteed, trial.seed, trial.stops),
        promised_score=tidy(verdict.promised_score),
        planned_score=tidy(problem.score(trial.stops)),
        return_reserve=return_reserve(problem, trial.recourse, trial.stops),
        _trial=trial,
    )
    if problem.timetable is not None:
        left_out = [] if run.in_a_team else _left_out(run.task, trial)
        result = replace(result, schedule=_schedule.schedule_records(result), left_out=left_out)
    return replace(result, notes=[*result.notes, *_remarks(result, trial)])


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
    if problem._has_choices:
        beyond = np.maximum(beyond, _with_breaks(problem, stops, beyond))
    return float(beyond.max())


def _with_breaks(problem: Problem, stops: Ints, beyond: Floats) -> Floats:
    """How late the day ends where such a delay makes a break fall due."""
    schedule, home = problem._schedule(stops), problem.home[np.append(problem.start, stops)]
    left, taken = np.append(0.0, schedule.leave_by), np.append(0, schedule.taken)
    over = schedule.timetable._home_at(left, taken, home + beyond)
    return np.where(beyond > 0, over - problem.limit, 0.0).round(9)


def refusal(task: Task, stops: Ints) -> str:
    """Why the model does not allow a route that the user brought."""
    problem, model, mission = task.problem, task.model, task.mission
    promised = model.promised_stops(mission, stops)
    if model.value(mission, stops) is None:
        reason = model.refusal(mission, stops)
        if problem.limit < problem.budget:
            reason += f", but the end closes after {problem.limit:.6g}"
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


def _left_out(task: Task, trial: Trial) -> list[dict[str, str]]:
    firm = task.model.promised_stops(task.mission, trial.stops)
    reasons = _hours.left_out(task, trial.stops, trial.promised_stops or firm)
    return [{"id": task.problem.instance.ids[at], "reason": why} for at, why in reasons.items()]


def _why_no_stop(result: Result, trial: Trial) -> str:
    problem = trial.problem
    scored = np.count_nonzero(problem.instance.scores[problem.candidates])
    if not scored:
        return "No stop has a score, so none is worth a visit."
    if len(trial.stops):
        within = "to be in time" if parts_that_bind(problem) else "within the budget"
        return f"No stop is guaranteed {within}: all need a good day."
    if len(result.left_out) == scored:
        return "Every stop with a score is ruled out by its hours, so the route is empty."
    limits = [*parts_that_bind(problem), *["the constraints"] * bool(problem.constraints)]
    if limits:
        return f"{listed(['The budget', *limits])} allow no stop with a score."
    return "The budget reaches no stop with a score, so the route is empty."


def _remarks(result: Result, trial: Trial) -> list[str]:
    problem, remarks = trial.problem, []
    if (
        result._model._seeks_score
        and not (trial.guaranteed_stops or trial.promised_stops)
        and result.status == "optimal"
        and len(problem.candidates)
    ):
        remarks.append(_why_no_stop(result, trial))
    at_risk = np.intersect1d(problem.required, trial.stops[trial.guaranteed_stops :])
    if len(at_risk):
        names = ", ".join(repr(problem.instance._label(place)) for place in at_risk.tolist())
        remarks.append(f"Required and on the route, but not guaranteed: {names}.")
    if problem._timed and (late := _hours.first_too_late(problem, trial.stops)) is not None:
        remarks.append(
            f"The stop {problem.instance._label(late)!r} misses its window or "
            "a break even if every leg is quicker by its whole deviation."
        )
    sampled = result._model.averages or result._model._promises
    if sampled and result.status == "optimal" and problem._has_choices:
        remarks.append(
            "The proof compares routes, each with the windows and the places for its breaks that "
            "guarantee the most."
        )
    if problem.instance._as_the_crow_flies:
        remarks.append("Legs are straight lines, and streets are longer: see instance.roads.")
    return remarks


def tidy(score: float | None) -> float | None:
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
