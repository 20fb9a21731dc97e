import numpy as np
import pytest

from opsw.plugins import WorstCase
from tests.brute_force import random_mission
from tests.plugins.trials import problem_of, ring, trial_of


@pytest.mark.parametrize("name", ["box", "budget", "ellipsoid", "scenarios"])
@pytest.mark.parametrize("recourse", ["sequential", "concurrent", "skip"])
def test_the_reported_weights_bring_the_plan_down_to_its_guarantee(name, recourse):
    for seed in range(10):
        mission = random_mission(seed, name, size=8)
        problem = problem_of(mission)
        stops = np.random.default_rng(seed).permutation(problem.candidates)
        trial = trial_of(problem, stops, recourse)
        [record] = WorstCase().evaluate(trial)
        legs = record["legs"]
        assert [(int(leg["from"]), int(leg["to"])) for leg in legs] == mission.legs(stops)
        checked = [
            sum(leg["weight"] for leg in legs[:count]) + mission.home(stops[:count])
            for count in range(1, len(stops) + 1)
        ]
        assert [mission.budget - leg["slack"] for leg in legs] == pytest.approx(checked)
        passes = [mission.fits(length) for length in checked]
        if recourse == "concurrent":
            kept = max((at + 1 for at, fits in enumerate(passes) if fits), default=0)
        else:
            kept = [*passes, False].index(False)
        assert kept == trial.guaranteed_stops == len(record["visited"])
        assert record["score"] == pytest.approx(mission.score(stops[:kept]))


def test_the_empty_route_has_no_legs_to_hurt():
    [record] = WorstCase().evaluate(trial_of(ring(), []))
    assert record == {"recourse": "sequential", "score": 0, "legs": [], "visited": []}
