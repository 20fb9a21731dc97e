import numpy as np
import pytest

import opsw
from opsw.core import Problem, Scenarios, UncertaintySet
from opsw.plugins import Budget, Ellipsoid, ScenarioHull
from opsw.plugins._registry import find_rule
from opsw.testing._common import all_legs
from tests.brute_force import random_mission
from tests.plugins.trials import problem_of, ring, trial_of

SETS = ["box", "budget", "ellipsoid", "scenarios"]


@pytest.mark.parametrize("name", SETS)
@pytest.mark.parametrize("seed", range(12))
def test_a_closed_form_worst_case_equals_the_one_from_the_constraints(name, seed):
    mission, rng = random_mission(seed, name, size=9), np.random.default_rng(seed)
    problem = problem_of(mission)
    stops = rng.permutation(problem.candidates)[: rng.integers(1, 8)]
    legs, uncertainty = problem.route_legs(stops), problem.uncertainty
    delay = uncertainty.worst_case(legs, legs.deviation) @ legs.deviation
    assert delay == pytest.approx(mission.worst_delay(mission.legs(stops)))
    with_ties_and_zeros = rng.integers(0, 4, len(legs)) * 1.0
    for exposure in (legs.deviation, with_ties_and_zeros):
        derived = UncertaintySet.worst_case(uncertainty, legs, exposure)
        closed = uncertainty.worst_case(legs, exposure)
        assert closed @ exposure == pytest.approx(derived @ exposure, abs=1e-6)


@pytest.mark.parametrize("size", [0, 1e-200, 0.3, 1, 2, 2.5, 4, 1e9])
@pytest.mark.parametrize("exposure", [[], [0, 0], [3, 3, 3, 3], [1e15, 1e-9, 0, 1, 1e-200]])
def test_worst_cases_stay_in_the_set_at_the_extremes(size, exposure):
    exposure = np.array(exposure, dtype=float)
    legs = ring().route_legs(np.arange(1, len(exposure) + 1))
    for uncertainty, order in [(Budget(gamma=size), 1), (Ellipsoid(omega=size), 2)]:
        zeta = uncertainty.worst_case(legs, exposure)
        assert ((zeta >= 0) & (zeta <= 1)).all()
        assert (zeta**order).sum() <= size**order * (1 + 1e-12)
        assert uncertainty.fixed_worst_case(legs) == (None if size else 0)


@pytest.mark.parametrize("uncertainty", [Budget(gamma=2.5), Ellipsoid(omega=1.5)])
def test_prices_work_on_matrices_and_at_zero(uncertainty):
    deviation = np.array([[0.0, 1.0, 4.0], [2.0, 0.5, 9.0]])
    charge, surcharges = uncertainty.priced_worst_case(deviation, 0.0)
    assert charge == 0
    assert (surcharges == deviation).all()
    assert uncertainty.priced_worst_case(deviation, 2.0)[1][0].tolist() == (
        [0, 0, 2] if uncertainty.name == "budget" else [0, 0.25, 3]
    )


def inside(mission, legs, rng, count=400):
    """Random ζ on the boundary of the set, made from its definition."""
    zeta = rng.uniform(-0.3, 1, (count, len(legs))) * (rng.random((count, len(legs))) < 0.6)
    zeta[:, 0] += 1e-9
    match mission.uncertainty:
        case {"theta": theta}:
            return theta * np.clip(4 * zeta + 0.5, -1, 1)
        case {"gamma": gamma}:
            return np.clip(gamma * zeta / np.abs(zeta).sum(axis=1, keepdims=True), -1, 1)
        case {"omega": omega}:
            return np.clip(omega * zeta / np.linalg.norm(zeta, axis=1, keepdims=True), -1, 1)
    seen = (mission.history - mission.weights)[:, legs.origins, legs.destinations]
    return rng.dirichlet(np.full(len(seen), 0.2), count) @ seen / legs.deviation


@pytest.mark.parametrize("name", SETS)
@pytest.mark.parametrize("recourse", ["sequential", "concurrent", "skip"])
def test_no_scenario_in_the_set_collects_less_than_the_guarantee(name, recourse):
    partial = 0
    for seed in range(30):
        mission, rng = random_mission(seed, name, size=8), np.random.default_rng(seed)
        problem = problem_of(mission)
        trial = trial_of(problem, rng.permutation(problem.candidates), recourse)
        legs = problem.route_legs(trial.stops)
        scenarios = Scenarios.given(problem, legs, inside(mission, legs, rng))
        scores = problem.collected(find_rule(recourse).walk(problem, trial.stops, scenarios))
        assert scores.min() >= mission.score(trial.stops[: trial.guaranteed_stops]) - 1e-9
        partial += 0 < trial.guaranteed_stops < len(trial.stops)
    assert partial >= 10


def observed(history, deviation):
    instance = opsw.Instance([0, 1], [[0, 10], [10, 0]], ids="AB", history=history)
    return Problem(instance, 30.0, deviation, ScenarioHull(), "expected", None)


@pytest.mark.parametrize(
    ("history", "message"),
    [
        (None, "there are none. Give `instance.history`"),
        ([[[0, 10], [7, 0]]], "from 'B' to 'A' was observed at 7, outside 10 ± 2. Leave out"),
        ([[[0, 25], [10, 0]]], "observed at 25, .* or remove the observation"),
    ],
)
def test_observations_that_make_no_set_are_refused(history, message):
    with pytest.raises(opsw.InputError, match=message):
        ScenarioHull().check(observed(history, 0.2))


def test_an_unobserved_leg_is_at_its_expected_weight():
    problem = observed([[[5, 12], [np.nan, 0]], [[0, 9], [np.nan, 0]]], 0.2)
    problem.uncertainty.check(problem)
    assert problem.worst_case(all_legs(problem)).tolist() == [1, 0]
