"""The default plugins pass the checks, and wrong ones are told what is wrong."""

import threading
from typing import Any

import cvxpy as cp
import numpy as np
import pytest

import opsw
from opsw import plugins
from opsw.core import Evaluator, RecourseRule, UncertaintySet
from opsw.models import RecourseRows, every_check
from opsw.plugins import Box, Budget, Concurrent, Ellipsoid, ScenarioHull, Sequential, Skip
from opsw.testing import (
    check_evaluator,
    check_recourse_rule,
    check_uncertainty_set,
    small_instances,
)


def defaults(kind):
    classes = (getattr(plugins, name) for name in plugins.__all__)
    return [each for each in classes if issubclass(each, kind)]


@pytest.mark.parametrize(
    "uncertainty",
    [Box(theta=0.7), Budget(gamma=1.5), Ellipsoid(omega=1.2), ScenarioHull()],
    ids=repr,
)
def test_the_default_sets_pass(uncertainty):
    check_uncertainty_set(uncertainty)


@pytest.mark.parametrize("rule", defaults(RecourseRule))
def test_the_default_rules_pass(rule):
    check_recourse_rule(rule)


@pytest.mark.parametrize("evaluator", defaults(Evaluator))
def test_the_default_evaluators_pass(evaluator):
    check_evaluator(evaluator(scenarios=30) if "scenarios" in evaluator.model_fields else evaluator)


def variant(base, **parts):
    return type(f"Wrong{base.__name__}", (base,), {"__module__": __name__, **parts})


def priced(change):
    def priced_worst_case(self, deviation, price):
        return change(*Budget.priced_worst_case(self, deviation, price))

    return {"priced_worst_case": priced_worst_case}


WRONG_SETS = {
    "not convex": {"constraints": lambda self, zeta, legs: [cp.norm1(zeta) >= 1]},
    "holds no weights": {"constraints": lambda self, zeta, legs: [zeta >= 2]},
    "one finite ζ for each": {"worst_case": lambda self, legs, exposure: 1.0},
    "worst_case gave .* outside the set": {"worst_case": lambda self, legs, e: np.ones(len(e))},
    "worst_case is not the worst": {
        "worst_case": lambda self, legs, exposure: Budget(gamma=1).worst_case(legs, exposure)
    },
    "fixed_worst_case is not the worst": {"fixed_worst_case": lambda self, legs: 0.1},
    "must not depend on the number": {
        "constraints": lambda self, zeta, legs: [cp.norm1(zeta) <= len(legs) / 4],
        "worst_case": UncertaintySet.worst_case,
    },
    "must equal the worst delay": priced(lambda charge, extra: (charge / 2, extra)),
    "the charge must not fall": priced(lambda charge, extra: (-charge, extra)),
    "surcharges of the shape": priced(lambda charge, extra: (charge, extra.ravel())),
    "that leg alone": priced(lambda charge, extra: (charge, extra + extra.size)),
}


@pytest.mark.parametrize("message", WRONG_SETS)
def test_a_wrong_set_fails_with_the_cause(message):
    with pytest.raises(AssertionError, match=f"wrong-budget: .*{message}"):
        check_uncertainty_set(variant(Budget, **WRONG_SETS[message])(gamma=1.5))


def walking(change):
    return {"walk": lambda self, *given: change(Sequential().walk(*given))}


def timid_rows(self, tour):
    kept, limit = tour.prefix(), 0.7 * tour.problem.limit
    return RecourseRows(kept, weighted=lambda weights: every_check(kept, weights, limit))


def first_only(walks):
    return walks[:, :1]


WRONG_RULES = {
    "no guarantee to plan for": variant(RecourseRule, walk=Skip.walk),
    "integer array": variant(Sequential, **walking(lambda walks: walks >= 0)),
    "no place may come twice": variant(Skip, **walking(lambda walks: np.tile(walks, 2))),
    "its own scenario": variant(Skip, **walking(lambda walks: walks[::-1])),
    "keeps the first stops": variant(Sequential, walk=Skip.walk),
    "walk keeps . stops, and constraint_set keeps": variant(Sequential, constraint_set=timid_rows),
    "promise of `checks = 'every'`": variant(Concurrent, checks="every"),
    "`at_least = 'sequential'` promises": variant(Skip, **walking(first_only)),
    "not in the set": variant(Sequential, adversary=lambda self, _, stops: np.ones(len(stops))),
    "`adversary` or `checks` promises": variant(
        Concurrent, adversary=lambda self, _, stops: np.zeros(len(stops))
    ),
}


@pytest.mark.parametrize("message", WRONG_RULES)
def test_a_wrong_rule_fails_with_the_cause(message):
    with pytest.raises(AssertionError, match=f"(?s)wrong-.*{message}"):
        check_recourse_rule(WRONG_RULES[message])


def test_a_plan_that_misses_the_best_route_is_found_out(monkeypatch):
    def timid(run):
        return opsw.Result(status="optimal", objective=1)

    monkeypatch.setattr("opsw.testing._common.solve_run", timid)
    with pytest.raises(AssertionError, match=r"optimal at 1, but the stops \[.*\] give"):
        check_uncertainty_set("box", small_instances(1))


WRONG_EVALUATORS = {
    "list of dicts": lambda trial: {"mean": 1},
    "under one seed": lambda trial: [{"mean": np.random.default_rng().random()}],
    "they hold a set": lambda trial: [{"stops": set(trial.stops)}],
    r"route \[\] are not JSON": lambda trial: [{"each": 1 if len(trial.stops) else np.nan}],
    "the key 'name'": lambda trial: [{"name": "mine"}],
    "must not change": lambda trial: trial.stops.sort() or [],
}


@pytest.mark.parametrize("message", WRONG_EVALUATORS)
def test_a_wrong_evaluator_fails_with_the_cause(message):
    with pytest.raises(AssertionError, match=f"wrong-evaluator: .*{message}"):
        check_evaluator(variant(Evaluator, evaluate=staticmethod(WRONG_EVALUATORS[message])))


def test_a_plugin_that_cannot_reach_a_worker_fails():
    class Locked(Box):
        lock: Any = None

    with pytest.raises(AssertionError, match="cannot be pickled"):
        check_uncertainty_set(Locked(lock=threading.Lock()))


@pytest.mark.parametrize(
    ("size", "message"), [(12, "3 to 8 places"), (4, "with `budget` and `deviations`")]
)
def test_instances_that_cannot_be_checked_are_refused(size, message):
    with pytest.raises(opsw.InputError, match=message):
        check_uncertainty_set("box", opsw.Instance(np.ones(size), np.ones((size, size))))
