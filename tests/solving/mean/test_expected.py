"""The `expected` model, against trying every route."""

import numpy as np
import pytest

import opsw
from opsw._api.run import prepare
from opsw._solving.check import model_value
from tests.brute_force import random_mission


def scattered(size=20):
    rng = np.random.default_rng(1)
    points = rng.uniform(0, 100, (size, 2))
    return opsw.Instance(rng.integers(1, 20, size), coordinates=points, budget=220)


@pytest.mark.parametrize("recourse", ["sequential", "concurrent"])
@pytest.mark.parametrize("uncertainty", ["box", "budget", "ellipsoid", "scenarios"])
def test_a_small_instance_is_solved_and_proven(uncertainty, recourse):
    for seed in range(6):
        mission = random_mission(seed, uncertainty)
        settings = {"model": "expected", "recourse": recourse, "scenarios": 100}
        result = mission.solve(**settings)
        settings |= {"uncertainty": mission.uncertainty, "return_leg": mission.return_leg}
        task = prepare(mission.instance, settings).task
        values = [model_value(task, np.array(route, dtype=np.int64)) for route in mission.routes()]
        best = max((value for value in values if value is not None), default=None)
        assert result.status == ("infeasible" if best is None else "optimal")
        assert result.objective == pytest.approx(best)


def test_it_is_no_worse_than_the_two_stage_plan_and_below_its_bound():
    instance = scattered()
    robust, free = (opsw.solve(instance, deviation=0.4, model=m) for m in ("two-stage", "expected"))
    task = prepare(instance, {"deviation": 0.4}).task
    stops = np.array([instance.index(place) for place in robust.route[1:-1]])
    assert task.mission.mean_score(stops) <= free.objective < free.bound <= instance.scores.sum()
    assert free.status == "feasible"
    assert free.guaranteed_score <= robust.guaranteed_score


def test_without_deviation_it_is_proven_to_equal_the_deterministic_model():
    plain, free = (opsw.solve(scattered(), model=m) for m in ("deterministic", "expected"))
    assert (free.status, free.objective) == ("optimal", plain.objective)


def test_a_required_place_beyond_the_guarantee_is_infeasible():
    instance = opsw.Instance([0, 1], [[0, 4], [4, 0]], required=[2], budget=9)
    assert opsw.solve(instance, deviation=0.5, model="expected").status == "infeasible"
