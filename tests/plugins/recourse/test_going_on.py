"""The rules that leave the planned order keep the constraints on every day."""

import numpy as np
import pytest

import opsw
from opsw.models import Constraint
from opsw.plugins import Replan, Sequential, Skip
from tests.brute_force import constrained_mission
from tests.plugins.recourse.test_replan import inside_the_set


def made(walk):
    return walk[walk >= 0].tolist()


@pytest.mark.parametrize("rule", [Skip(), Replan()], ids=lambda rule: rule.name)
@pytest.mark.parametrize("uncertainty", ["box", "budget"])
def test_no_day_breaks_a_maximum_or_an_order_and_no_day_in_the_set_a_minimum(rule, uncertainty):
    left_the_order = 0
    for seed in range(16):
        mission = constrained_mission(seed, uncertainty, size=9)
        result = mission.solve(tie_break="expected", scenarios=100)
        if not result.route:
            continue
        problem, stops = result._trial.problem, result._trial.stops
        assert mission.keeps_all(stops.tolist())
        for walk in rule.walk(problem, stops, next(result._trial.sample(60))):
            assert mission.keeps_all(made(walk), minima=False)
            left_the_order += made(walk) != stops[: len(made(walk))].tolist()
        inside = inside_the_set(problem, stops, np.random.default_rng(seed), 30)
        for walk in rule.walk(problem, stops, inside):
            assert mission.keeps_all(made(walk))
            assert mission.score(made(walk)) >= result.guaranteed_score - 1e-9
    assert left_the_order


def test_skip_passes_over_a_stop_whose_predecessor_it_passed_over():
    places = opsw.Instance([0, 1, 1, 1], coordinates=[(0, 0), (10, 0), (1, 0), (0, 1)], ids="HABC")
    before = {"name": "before", "first": "A", "then": "B"}
    trial = opsw.evaluate(
        places, list("ABC"), budget=15, deviation=0.5, constraints=[before]
    )._trial
    walks = Skip().walk(trial.problem, trial.stops, next(trial.sample(50)))
    assert {tuple(made(walk)) for walk in walks} == {(3,)}


class EvenPlacesAtMost(Constraint):
    """It does not say that it is a resource."""

    def rows(self, tour):
        return [(tour.stops % 2 == 0) @ tour.visited <= 2]

    def allows(self, problem, stops):
        return (stops % 2 == 0).sum() <= 2


def test_replan_gains_within_a_constraint_that_is_only_a_test():
    rng = np.random.default_rng(2)
    places = opsw.Instance(rng.integers(1, 20, 12), coordinates=rng.uniform(0, 100, (12, 2)))
    settings = {"budget": 260, "deviation": 0.5, "tie_break": "none", "evaluate": []}
    trial = opsw.solve(places, constraints=[EvenPlacesAtMost()], **settings)._trial
    problem, days = trial.problem, next(trial.sample(60))
    walks, plain = (rule.walk(problem, trial.stops, days) for rule in (Replan(), Sequential()))
    assert ((walks >= 0) & (walks % 2 == 0)).sum(axis=1).max() == 2
    assert problem.collected(walks).mean() > problem.collected(plain).mean()
