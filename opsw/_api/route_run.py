"""Check the settings of one route against an instance."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from opsw._api.confidence import with_confidence
from opsw._api.drawing import drawing_of
from opsw._api.timing.mission import Timing, timing_of
from opsw._io.config import Config
from opsw._io.units import parse_budget
from opsw._solving.planner import SearchPlanner
from opsw._solving.task import Task
from opsw.backends import Backend
from opsw.core import Evaluator, Problem, RecourseRule, WeightDistribution
from opsw.core._errors import InputError
from opsw.core._instance import Instance
from opsw.core._limits import MAX_PLACES_WITH_WINDOWS
from opsw.core._settings import Settings
from opsw.core._validation import validate
from opsw.models import Constraint
from opsw.plugins._backends import find_backend
from opsw.plugins._registry import (
    find_constraints,
    find_evaluators,
    find_model,
    find_rule,
    find_set,
    guarantor_of,
)

_PLUGIN_KEYS = {"uncertainty", "recourse", "model", "constraints", "distribution", "evaluate"}


@dataclass(frozen=True, eq=False)
class Run:
    """All that one solve needs, with every name looked up and every value checked."""

    task: Task
    backend: Backend
    tie_break: bool
    evaluators: list[Evaluator]
    config: dict[str, Any]
    """The resolved config, for the result."""
    distribution: WeightDistribution
    """What evaluators draw from unless they name another."""
    timing: Timing | None = None
    notes: tuple[str, ...] = ()
    """What was assumed about the mission's times."""
    vehicle: str = "Vehicle 1"
    in_a_team: bool = False


def route_run(instance: Instance, config: Config) -> Run:
    budget = _budget(instance, config.settings.get("budget"))
    solver, given = _with_backend_by_name(config.settings.get("solver", {}))
    settings = validate(Settings, {**config.settings, "budget": budget, "solver": solver})
    uncertainty, recourse = find_set(settings.uncertainty), find_rule(settings.recourse)
    evaluators = find_evaluators(settings.evaluate)
    model, constraints = find_model(settings.model), find_constraints(settings.constraints)
    model, settings = with_confidence(model, settings, instance)
    deviation = settings.deviation if settings.deviation is not None else instance.deviations
    timing, notes = timing_of(instance, settings, budget)
    problem = Problem(
        instance,
        budget,
        0.0 if deviation is None else deviation,
        uncertainty,
        settings.return_leg,
        SearchPlanner(),
        constraints=tuple(constraints),
        timetable=timing.timetable() if timing else None,
    )
    uncertainty.check(problem)
    _check_constraints(problem, constraints, [recourse, *_rules_of(evaluators)])
    _check_windows(problem, settings, [recourse, *_rules_of(evaluators)])
    drawing = drawing_of(problem, settings.distribution, evaluators)
    evaluators = drawing.evaluators
    training = drawing.distribution if model._promises else drawing.training
    task = Task(
        problem,
        model,
        recourse,
        guarantor_of(recourse),
        settings.solver,
        settings.formulation,
        training,
    )
    resolved = settings.model_dump(exclude=_PLUGIN_KEYS) | {
        "deviation": config.data.get("deviation", 0.0 if deviation is None else None),
        "uncertainty": uncertainty.to_config(),
        "recourse": recourse.to_config(),
        "model": model._stored(),
        "constraints": [constraint.to_config() for constraint in constraints],
        "distribution": training.to_config(),
        "evaluate": [evaluator.to_config() for evaluator in evaluators],
        **(timing.stored() if timing else {"breaks": []}),
    }
    return Run(
        task,
        find_backend(given or settings.solver.backend, settings.solver.options),
        settings.tie_break == "expected",
        evaluators,
        {"instance": _instance_section(instance, config), **resolved},
        drawing.distribution,
        timing,
        tuple(notes),
    )


def _with_backend_by_name(solver: Any) -> tuple[Any, Any]:
    """The `solver` section, and the backend's class or object if that stands for its name."""
    given = solver.get("backend") if isinstance(solver, Mapping) else None
    if isinstance(given, Backend):
        options = solver.get("options", given.options)
        return {**solver, "backend": given.name, "options": options}, given
    if isinstance(given, type):
        return {**solver, "backend": getattr(given, "name", "")}, given
    return solver, None


def _rules_of(evaluators: list[Evaluator]) -> list[RecourseRule]:
    return [find_rule(rule) for evaluator in evaluators for rule in evaluator.named_rules()]


def _check_constraints(
    problem: Problem, constraints: list[Constraint], rules: list[RecourseRule]
) -> None:
    for at, constraint in enumerate(constraints):
        try:
            constraint.check(problem)
            constraint.allows(problem, problem.required[:0])  # Faults in its rows show here.
        except InputError as error:
            below = [] if error.key in (None, "constraints") else [str(error.key)]
            error.key = ".".join([f"constraints.{at}", *below])
            raise
    for rule in rules if constraints else ():
        if (rule.at_least is not None or rule.takes_risks) and not rule.heeds_constraints:
            cause = f"the rule {rule.name!r} may leave the planned order and break a constraint"
            fix = "Choose another, or let it ask `Problem.may_visit` and set `heeds_constraints`"
            raise InputError(cause, fix, key="recourse")


def _check_windows(problem: Problem, settings: Settings, rules: list[RecourseRule]) -> None:
    if not problem._timed:
        return
    if len(problem.instance) > MAX_PLACES_WITH_WINDOWS:
        cause = f"there are {len(problem.instance):,} places, and windows or breaks"
        raise InputError(cause, f"Give at most {MAX_PLACES_WITH_WINDOWS:,}", key="instance")
    if settings.formulation != "tight":
        cause = "the paper's formulation has no windows and no breaks"
        raise InputError(cause, "Use `formulation: tight`", key="formulation")
    for rule in rules:
        if rule.checks is None and not (rule.heeds_windows or rule.takes_risks):
            cause = f"the rule {rule.name!r} may come to a place that is closed"
            fix = "Choose another, or let it ask `Problem.checked_lengths` and set `heeds_windows`"
            raise InputError(cause, fix, key="recourse")


def _budget(instance: Instance, given: Any) -> float:
    if given is None and instance.budget is None:
        fix = "Give one: `budget: 80` in a config, `--budget 80`, or `budget=80` in Python"
        raise InputError("there is no budget", fix, key="budget")
    return parse_budget(instance.budget if given is None else given, instance.unit)


def _instance_section(instance: Instance, config: Config) -> dict[str, Any]:
    from_files = "file" in (config.data.get("instance") or {})
    files = config.instance.model_dump(mode="json") if from_files else {}
    files |= instance._settled if from_files else {"exclude": instance._excluded.ids or None}
    if instance._hours is not None and not from_files:
        files["closing"] = instance._closing
    places = {"start": instance.start, "end": instance.end, "required": list(instance.required)}
    return {key: value for key, value in files.items() if value is not None} | places
