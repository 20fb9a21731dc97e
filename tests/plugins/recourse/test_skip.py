import numpy as np
import pytest

from opsw.core import Scenarios
from opsw.plugins import Sequential, Skip
from opsw.testing._common import all_legs
from tests.brute_force import random_mission
from tests.plugins.trials import problem_of, trial_of


@pytest.mark.parametrize("seed", range(15))
def test_skip_walks_as_a_traveller_would(seed):
    mission, rng = random_mission(seed, size=8), np.random.default_rng(seed)
    problem = problem_of(mission)
    stops, legs = rng.permutation(problem.candidates), all_legs(problem)
    zeta = rng.uniform(-1, 1, (20, 8, 8))
    scenarios = Scenarios.given(problem, legs, zeta[:, legs.origins, legs.destinations])
    days = mission.weights + zeta * mission.deviations
    for day, walk in zip(days, Skip().walk(problem, stops, scenarios), strict=True):
        visited, spent = [0], 0.0
        for stop in stops:
            arrival = spent + day[visited[-1], stop] + mission.service[stop]
            if mission.fits(arrival + mission.home([stop])):
                visited, spent = [*visited, stop], arrival
        assert walk[walk >= 0].tolist() == visited[1:]


def test_skip_never_collects_less_than_sequential_and_often_more():
    gains = []
    for seed in range(40):
        problem = problem_of(random_mission(seed, size=10))
        trial = trial_of(problem, np.random.default_rng(seed).permutation(problem.candidates))
        [batch] = trial.sample(300)
        skipping, turning = (
            problem.collected(rule.walk(problem, trial.stops, batch))
            for rule in (Skip(), Sequential())
        )
        gains.append(skipping - turning)
    assert np.min(gains) >= 0
    assert (np.array(gains) > 0).mean() > 0.2
