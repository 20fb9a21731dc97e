"""From a name, a mapping, a class or an object to a plugin that is ready for use."""

from collections.abc import Mapping
from typing import Any, cast

from opsw.core import Evaluator, RecourseRule, SamplingEvaluator, UncertaintySet, WeightDistribution
from opsw.core._errors import InputError, suggest
from opsw.core._limits import MAX_CONSTRAINTS
from opsw.core._plugin import Plugin
from opsw.core._validation import validate
from opsw.models import Constraint, Model
from opsw.plugins._constraints.rows import Rows
from opsw.plugins._describing import describe
from opsw.plugins._discovery import (
    CONSTRAINTS,
    DISTRIBUTIONS,
    EVALUATORS,
    KINDS,
    MODELS,
    RULES,
    SETS,
    Kind,
    installed,
    usable,
)


def find_set(spec: Any) -> UncertaintySet:
    """The uncertainty set that the config key `uncertainty` asks for."""
    return cast(UncertaintySet, _find(SETS, spec, "uncertainty"))


def find_rule(spec: Any, key: str = "recourse") -> RecourseRule:
    """The recourse rule that the config key `key` asks for."""
    return cast(RecourseRule, _find(RULES, spec, key))


def find_distribution(
    spec: Any, key: str = "distribution", *, shock: float | None = None
) -> WeightDistribution:
    """The distribution that the config key `key` asks for, with another `shock` if one is given."""
    found = _find(DISTRIBUTIONS, spec, key)
    if shock is not None:
        if "shock" not in type(found).model_fields:
            cause = f"the distribution {found.name!r} has no `shock`"
            raise InputError(cause, "Remove the evaluator's `shock`", key=key)
        found = validate(type(found), dict(found) | {"shock": shock}, key)
    return cast(WeightDistribution, found)


def find_evaluators(specs: Any) -> list[Evaluator]:
    """The evaluators that the config key `evaluate` asks for: one, or a list."""
    if isinstance(specs, list | tuple):
        return [_find_evaluator(spec, f"evaluate.{at}") for at, spec in enumerate(specs)]
    if specs is None or specs is False or (isinstance(specs, str) and specs.casefold() == "none"):
        raise InputError("this is no list of evaluators", "Write `[]` for none", key="evaluate")
    return [_find_evaluator(specs, "evaluate")]


def find_model(spec: Any) -> Model:
    """The model that the config key `model` asks for."""
    return cast(Model, _find(MODELS, spec, "model"))


def find_constraints(specs: Any) -> list[Constraint]:
    """The constraints that the config key `constraints` asks for: one, or a list."""
    listed = [] if specs is None else specs if isinstance(specs, list | tuple) else [specs]
    if len(listed) > MAX_CONSTRAINTS:
        cause, fix = f"there are {len(listed):,} constraints", f"Give at most {MAX_CONSTRAINTS:,}"
        raise InputError(cause, fix, key="constraints")
    return [_find_constraint(spec, f"constraints.{at}") for at, spec in enumerate(listed)]


def guarantor_of(rule: RecourseRule) -> RecourseRule:
    """The rule that plans are made for: this one, or the one that it never falls below."""
    followed = [rule.name]
    while rule.at_least is not None and not rule.takes_risks:
        try:
            rule = find_rule(rule._at_least())
        except InputError as error:
            cause = f"`at_least` of the rule {rule.name!r} cannot be used: {error.cause}"
            raise InputError(cause, error.fix, key="recourse") from None
        if rule.name in followed[1:]:
            cause = f"`at_least` runs in a circle: {' → '.join([*followed, rule.name])}"
            raise InputError(cause, "Give one of these rules a constraint set", key="recourse")
        followed.append(rule.name)
    if rule.takes_risks:
        cause = f"the rule {rule.name!r} takes risks, so it has no guarantee to plan for"
        fix = "Plan for another rule, and name this one in an evaluator's `recourse`"
        raise InputError(cause, fix, key="recourse")
    if type(rule).constraint_set is RecourseRule.constraint_set:
        raise InputError(
            f"the rule {rule.name!r} has no guarantee to plan for",
            "Give it a `constraint_set`, or name in `at_least` a rule that it never falls below",
            key="recourse",
        )
    if rule.unseen_margin is not None and rule.checks == "last":
        cause = (
            f"the rule {rule.name!r} has an `unseen_margin`, and looks ahead by `checks = 'last'`"
        )
        raise InputError(cause, "Set `checks` to 'every' or None", key="recourse")
    return rule


def catalogue() -> dict[str, list[dict[str, Any]]]:
    """Every installed plugin with its package and its parameters, in JSON's types."""
    entries = installed().entries
    return {
        kind.hook.removeprefix("opsw_"): [describe(entry) for entry in entries[kind].values()]
        for kind in KINDS
    }


def _find_evaluator(spec: Any, key: str) -> Evaluator:
    evaluator = cast(Evaluator, _find(EVALUATORS, spec, key))
    for rule in evaluator.named_rules():
        find_rule(rule, f"{key}.recourse")
    if isinstance(evaluator, SamplingEvaluator):
        asked, shock = evaluator.distribution, evaluator.shock
        return evaluator._drawing(
            asked, find_distribution(asked, f"{key}.distribution", shock=shock)
        )
    return evaluator


def _find_constraint(spec: Any, key: str) -> Constraint:
    if callable(spec) and not isinstance(spec, type | Constraint):
        return Rows(function=spec)
    if isinstance(spec, Mapping) and spec.get("name") == Rows.name and "function" in spec:
        cause = f"the constraint {spec['function']!r} was a function in Python"
        raise InputError(cause, "Pass that function in `constraints` again", key=key)
    if isinstance(spec, Mapping) and "name" not in spec:
        fix = f"Add `name:` with one of: {', '.join(_entries(CONSTRAINTS))}"
        raise InputError("this constraint has no name", fix, key=key)
    if isinstance(spec, str) and spec not in _entries(CONSTRAINTS):
        fix = "Give a mapping such as `{name: limit, max: 5}`, or in Python a function"
        raise InputError(f"{spec!r} is no constraint", fix, key=key)
    return cast(Constraint, _find(CONSTRAINTS, spec, key))


def _find(kind: Kind, spec: Any, key: str) -> Plugin:
    if isinstance(spec, kind.base):
        return spec
    parameters: dict[str, Any] = dict(spec) if isinstance(spec, Mapping) else {"name": spec}
    name = parameters.pop("name", kind.default)
    if isinstance(name, kind.base):
        parameters = dict(name) | parameters
        name = type(name)
    plugin = _class_of(kind, name, f"{key}.name" if isinstance(spec, Mapping) else key)
    for parameter in parameters.keys() - plugin.model_fields.keys():
        owners = [n for n, e in _entries(kind).items() if parameter in e.model_fields]
        if owners and isinstance(name, str):
            cause = f"{parameter!r} is a parameter of {owners[0]!r}, not of {plugin.name!r}"
            fix = f"Remove it, or give `name: {owners[0]}`"
            raise InputError(cause, fix, key=f"{key}.{parameter}")
    return validate(plugin, parameters, key)


def _entries(kind: Kind) -> dict[str, type[Plugin]]:
    return {name: entry.plugin for name, entry in installed().entries[kind].items()}


def _class_of(kind: Kind, name: Any, key: str) -> type[Plugin]:
    if isinstance(name, type):
        try:
            return usable(kind, name)
        except TypeError as error:
            raise InputError(str(error), f"Give a complete {kind.noun}", key=key) from None
    known = _entries(kind)
    if not isinstance(name, str):
        shown = "an empty value" if name is None else f"{name!r:.60}"
        fix = f"Give a name ({', '.join(known)}), or a mapping with `name` and parameters"
        raise InputError(f"{shown} is no {kind.noun}", fix, key=key)
    if name not in known:
        fix = suggest(name, known)
        if broken := installed().broken:
            fix = f"If it comes from {' or '.join(broken)}, which failed to load, mend that. {fix}"
        raise InputError(f"there is no {kind.noun} {name!r}", fix, key=key)
    return known[name]
