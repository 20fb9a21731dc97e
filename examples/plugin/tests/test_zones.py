from pathlib import Path

import pytest
from opsw_zones import Cvar, EnterOnce, KeepMargin, Profit, ZoneBudget

import opsw
from opsw import testing

RUN = Path(__file__).parents[1] / "run.yaml"


def test_the_set_keeps_its_promises():
    instances = testing.small_instances(columns={"zone": ["town", "hills", "coast"]})
    testing.check_uncertainty_set(ZoneBudget(delays={"town": 1, "hills": 4}), instances)


def test_the_rule_keeps_its_promises():
    testing.check_recourse_rule(KeepMargin(margin=0.15))


def test_the_model_keeps_its_promises():
    testing.check_model(Profit(rate=1.5))


def test_the_constraint_keeps_its_promises():
    instances = testing.small_instances(columns={"zone": ["town", "hills"]})
    testing.check_constraint(EnterOnce(zone="hills"), instances)


def test_the_evaluator_keeps_its_promises():
    testing.check_evaluator(Cvar())


def test_a_tail_of_all_days_is_the_mean():
    route = ["Market", "Quarry", "Mast", "Clinic", "Jetty", "Lighthouse"]
    result = opsw.evaluate(RUN, route, evaluate=[Cvar(tail=0.1), Cvar(tail=1), "monte-carlo"])
    worst_days, all_days, *_, sampled = result.evaluations
    assert worst_days["cvar"] < all_days["cvar"] == pytest.approx(sampled["mean"])


def test_an_unknown_zone_is_refused():
    with pytest.raises(opsw.InputError, match="Use one of: coast, hills, town"):
        opsw.solve(RUN, uncertainty=ZoneBudget(delays={"hill": 2}))
