"""Hindsight is the mean of each scenario's best score."""

import numpy as np
import pytest

import opsw
from opsw._api.run import prepare
from tests.brute_force import constrained_mission, random_mission


@pytest.mark.parametrize("seed", range(9))
def test_it_equals_trying_every_route_in_every_scenario(seed):
    mission, count = random_mission(seed), 6
    mission.required = []
    evaluate = [{"name": "hindsight", "scenarios": count, "time_limit": 600}]
    result = opsw.evaluate(mission.instance, [], return_leg=mission.return_leg, evaluate=evaluate)
    problem, batch = result._trial.problem, next(result._trial.sample(count))
    best = np.full(count, mission.score(()))
    for route in mission.routes():
        lengths = batch.weights(problem.route_legs(np.array(route, dtype=np.int64))).sum(axis=1)
        fits = mission.fits(lengths + mission.home(route))
        best = np.where(fits, np.maximum(best, mission.score(route)), best)
    (record,) = result.evaluations
    assert record["proven"] == count
    assert record["mean"] == pytest.approx(best.mean())


@pytest.mark.parametrize("time_limit", [1e-6, 2])
def test_no_rule_collects_more_even_if_nothing_is_proven(time_limit):
    drawing = {"scenarios": 10, "distribution": "common-shock"}
    rules = {"name": "monte-carlo", "recourse": ["concurrent", "skip", "replan"], **drawing}
    ceiling = {"name": "hindsight", "time_limit": time_limit, **drawing}
    result = random_mission(3, size=12).solve(evaluate=[rules, ceiling])
    *policies, hindsight = result.evaluations
    assert hindsight["mean"] >= max(record["mean"] for record in policies)
    assert hindsight["mean"] >= hindsight["mean_found"]


@pytest.mark.parametrize("seed", range(6))
def test_the_ceiling_keeps_maxima_and_orders_but_needs_no_minimum(seed):
    mission = constrained_mission(seed)
    problem = prepare(mission.instance, {"constraints": mission.constraints}).task.problem
    best = max(
        mission.score(stops)
        for stops in mission.routes()
        if not stops
        or (mission.keeps_all(stops, minima=False) and mission.fits(mission.calm(stops, True)))
    )
    found = problem.planner.foresee(problem, mission.weights, seconds=60, seed=0)
    assert found == pytest.approx((best, best))
