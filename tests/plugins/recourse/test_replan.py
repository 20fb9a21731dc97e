"""Planning again keeps the guarantee, sees one leg ahead, and gains on average."""

import pickle
from dataclasses import replace

import numpy as np
import pytest

import opsw
from opsw.core import Scenarios
from opsw.plugins import Replan, Sequential, Skip
from tests.brute_force import random_mission


def all_legs(problem):
    return problem.legs(*np.indices(problem.instance.weights.shape).reshape(2, -1))


def inside_the_set(problem, stops, rng, count=150):
    """Mixtures of worst cases, which a convex set holds. Many are hardest on the route."""
    legs, size = all_legs(problem), len(problem.instance)
    route = problem.route_legs(stops)
    exposures = rng.random((count, size, size)) ** 8 * legs.deviation.reshape(size, size)
    exposures[::2, route.origins, route.destinations] += 5 * route.deviation
    corners = np.array([problem.uncertainty.worst_case(legs, e.ravel()) for e in exposures])
    if problem.uncertainty.name != "scenarios":  # The norm balls also hold any change of sign.
        corners[::3] *= rng.choice([-1, 1], corners[::3].shape)
    share = rng.choice([1, 1, 0.5], (count, 1))
    return Scenarios.given(problem, legs, share * corners + (1 - share) * corners[::-1])


def scattered_trial(size=25, budget=260, **settings):
    rng = np.random.default_rng(2)
    instance = opsw.Instance(rng.integers(1, 20, size), coordinates=rng.uniform(0, 100, (size, 2)))
    return opsw.solve(instance, budget=budget, deviation=0.5, evaluate=[], **settings)._trial


@pytest.mark.parametrize("uncertainty", ["box", "budget", "ellipsoid", "scenarios"])
def test_no_scenario_in_the_set_loses_the_guarantee_or_a_required_place(uncertainty):
    left_the_route = 0
    for seed in range(12):
        result = random_mission(seed, uncertainty, size=9).solve()
        if not result.route:
            continue
        problem, stops = result._trial.problem, result._trial.stops
        scenarios = inside_the_set(problem, stops, np.random.default_rng(seed))
        walks = Replan().walk(problem, stops, scenarios)
        assert problem.collected(walks).min() >= result.guaranteed_score - 1e-9
        assert all((walks == place).any(axis=1).all() for place in problem.required)
        left_the_route += not np.isin(walks, [-1, *stops]).all()
    assert left_the_route


@pytest.mark.parametrize("seed", range(6))
def test_a_walk_passes_every_check_and_visits_no_place_twice(seed):
    trial = replace(random_mission(seed, size=9), required=[]).solve()._trial
    if trial is None:
        pytest.skip("this mission has no route")
    problem, batch = trial.problem, next(trial.sample(40))
    for row, walk in enumerate(Replan().walk(problem, trial.stops, batch)):
        made = walk[walk >= 0]
        assert len(set(made)) == len(made)
        assert set(made) <= set(problem.candidates)
        assert problem.checks(made, batch.weights(problem.route_legs(made))[row]).all()


def test_a_walk_depends_only_on_legs_out_of_places_that_it_reached():
    trial, rng = scattered_trial(theta=0.3), np.random.default_rng(0)
    problem, legs = trial.problem, all_legs(trial.problem)
    zeta = rng.uniform(-1, 1, (20, len(legs)))
    walks = Replan().walk(problem, trial.stops, Scenarios.given(problem, legs, zeta))
    for row, walk in enumerate(walks):
        made = walk[walk >= 0][:4]
        seen = np.isin(legs.origins, [problem.start, *made[:-1]])
        other = Scenarios.given(problem, legs, np.where(seen, zeta[row], -zeta[row]))
        (again,) = Replan().walk(problem, trial.stops, other)
        assert again[again >= 0][:4].tolist() == made.tolist()


@pytest.mark.parametrize(
    "settings",
    [
        {"theta": 0.0},
        {"theta": 1.0},
        {"uncertainty": {"name": "budget", "gamma": 3}},
        {"size": 250, "budget": 700, "tie_break": "none", "iterations": 3000, "threads": 1},
    ],
    ids=str,
)
def test_it_beats_sequential_and_skip_in_the_mean(settings):
    trial = scattered_trial(**settings)
    problem, batch = trial.problem, next(trial.sample(150))
    sequential, skip, replan = (
        problem.collected(rule.walk(problem, trial.stops, batch)).mean()
        for rule in (Sequential(), Skip(), Replan())
    )
    assert replan > skip >= sequential


def test_it_travels_to_other_processes():
    trial = random_mission(0, extras=False).solve()._trial
    problem, batch = pickle.loads(pickle.dumps(trial.problem)), next(trial.sample(5))
    here = Replan().walk(trial.problem, trial.stops, batch)
    assert (Replan().walk(problem, trial.stops, batch) == here).all()
