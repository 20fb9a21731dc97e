"""The check that every route passes before it leaves. It trusts no search and no solver."""

import numpy as np

from opsw._solving.task import Task
from opsw.core import Problem, RecourseRule, Scenarios
from opsw.core._arrays import Ints


def model_value(task: Task, stops: Ints) -> float | None:
    """The objective of a route under the task's model, or None if the model does not allow it."""
    problem = task.problem
    places = set(stops.tolist())
    if len(places) < len(stops) or not places <= set(problem.candidates.tolist()):
        return None
    if not problem.fits(limited_length(task, stops)):
        return None
    kept = len(stops)
    if task.model == "static":
        kept = static_stops(problem, task.guarantor, stops)
    elif task.model in ("two-stage", "expected"):
        kept = guaranteed_stops(problem, task.guarantor, stops)
    if task.has_recourse and not kept and not problem.fits(problem.home[problem.start]):
        return None  # Turning home at once has to be possible, too.
    if not set(problem.required.tolist()) <= set(stops[:kept].tolist()):
        return None
    if not problem.allows(stops, kept):
        return None
    return training_mean(task, stops) if task.model == "expected" else problem.score(stops[:kept])


def limited_length(task: Task, stops: Ints) -> float:
    """The length of the whole route, at the weights under which the model needs it to fit."""
    problem = task.problem
    if task.has_recourse:
        legs = problem.route_legs(stops, to_end=True)
        return float((legs.expected - legs.deviation).sum())
    legs = problem.route_legs(stops, to_end=task.uncertain_last_leg)
    length = legs.expected.sum()
    if task.model == "one-stage":
        length += problem.worst_case(legs) @ legs.deviation
    if not task.uncertain_last_leg:
        length += problem.home[stops[-1] if len(stops) else problem.start]
    return float(length)


def guaranteed_stops(problem: Problem, rule: RecourseRule, stops: Ints) -> int:
    """How many of the first stops the rule keeps for every ζ in the set."""
    if not len(stops):
        return 0
    if rule.checks == "every":
        return int(np.logical_and.accumulate(problem.robust_checks(stops)).sum())
    worst = Scenarios.given(problem, problem.route_legs(stops), rule.adversary(problem, stops))
    return int((rule.walk(problem, stops, worst) >= 0).sum())


def static_stops(problem: Problem, rule: RecourseRule, stops: Ints) -> int:
    """The most stops that can be chosen before ζ is known and are then always all kept."""
    if rule.checks == "last":
        return int(np.flatnonzero(np.append(True, problem.robust_checks(stops)))[-1])
    kept = guaranteed_stops(problem, rule, stops)
    while rule.checks is None and guaranteed_stops(problem, rule, stops[:kept]) < kept:
        kept -= 1
    return kept


def training_mean(task: Task, stops: Ints) -> float:
    """The mean score over the training scenarios, under the rule that plans are made for."""
    problem, batches = task.problem, task.training.batches(len(stops))
    total = sum(problem.collected(task.guarantor.walk(problem, stops, b)).sum() for b in batches)
    return float(total / task.solver.scenarios)
