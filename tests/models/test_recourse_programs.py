"""The recourses' rows and adversaries, against their linear-time checks."""

import numpy as np
import pytest
from scipy.optimize import linprog

from opsw._api.run import prepare
from opsw._solving.whole import recourse_program
from opsw.core import Scenarios
from opsw.models._builtin.static import Static
from opsw.models._mission import guaranteed_stops
from opsw.plugins._backends import find_backend
from tests.backends.harness import FORMULATIONS, backend_for, mission_settings
from tests.brute_force import random_mission


def task_of(mission, recourse):
    return prepare(mission.instance, {"recourse": recourse, **mission_settings(mission)}).task


@pytest.mark.parametrize("formulation", FORMULATIONS)
@pytest.mark.parametrize("recourse", ["sequential", "concurrent"])
def test_the_program_keeps_what_the_checks_keep(recourse, formulation):
    counts = set()
    for seed in range(12):
        mission, rng = random_mission(seed), np.random.default_rng(seed)
        task = task_of(mission, recourse)
        problem, rule = task.problem, task.recourse
        stops = rng.permutation(problem.candidates)[: 1 + seed % 5]
        legs = problem.route_legs(stops)
        scenario = Scenarios.given(problem, legs, rng.uniform(-1, 1, len(legs)))
        (weights,) = scenario.weights(legs)
        passes = [
            mission.fits(weights[:count].sum() + mission.home(stops[:count]))
            for count in range(1, len(stops) + 1)
        ]
        last = max((count for count, fits in enumerate(passes, 1) if fits), default=0)
        kept = [*passes, False].index(False) if recourse == "sequential" else last
        assert (rule.walk(problem, stops, scenario) >= 0).sum() == kept
        backend = find_backend(backend_for(seed))
        assert recourse_program(problem, rule, stops, weights, backend, formulation) == kept
        counts.add(kept)
    assert len(counts) > 2


def fewest_kept(mission, stops):
    """Under concurrent recourse and the hull of the history, by one LP for each count."""
    lengths = np.array(
        [
            [
                sum(day[leg] for leg in mission.legs(stops[:count])) + mission.home(stops[:count])
                for day in mission.history
            ]
            for count in range(1, len(stops) + 1)
        ]
    )
    days = len(mission.history)
    for kept in range(len(stops)):
        later = np.column_stack([-lengths[kept:], np.ones(len(stops) - kept)])
        mix = [[1] * days + [0]]
        least = -linprog([0] * days + [-1], later, np.zeros(len(later)), mix, [1]).fun
        if not mission.fits(least):
            return kept
    return len(stops)


def test_the_concurrent_adversary_is_the_true_max_min():
    above_static = 0
    for seed in range(60):
        mission, rng = random_mission(seed, "scenarios", extras=False), np.random.default_rng(seed)
        # Ways home that even out the checks, so that no single one decides.
        stops = np.arange(1, 6)
        calm = np.cumsum([mission.weights[leg] for leg in mission.legs(stops)])
        mission.budget = calm[-1] + 10
        mission.weights[stops, 0] = mission.budget - calm - rng.uniform(0, 4, 5)
        mission.deviations[stops, 0], mission.history[:, stops, 0] = 0, mission.weights[stops, 0]
        task = task_of(mission, "concurrent")
        kept = guaranteed_stops(task.problem, task.recourse, stops)
        assert kept == fewest_kept(mission, stops)
        above_static += kept > Static().promised_stops(task.mission, stops)
    assert above_static
