"""Search and bounding against brute force and the reference values."""

import numpy as np
import pytest

import opsw
from tests.brute_force import random_mission
from tests.reference import data_file, reference_rows, small_cases, small_instance

MODELS = [
    ("deterministic", "sequential"),
    ("one-stage", "sequential"),
    ("static", "concurrent"),
    ("two-stage", "sequential"),
]
SETS = ["box", "budget", "ellipsoid", "scenarios"]
BARE = {"tie_break": "none", "evaluate": []}


def assert_best(mission, model, recourse, **settings):
    best, result = (
        mission.optimum(model, recourse),
        mission.solve(model=model, recourse=recourse, **settings),
    )
    if best is None:
        assert (result.status, result.route) == ("infeasible", [])
        return
    assert result.status == "optimal"
    assert result.objective == pytest.approx(best) == result.bound
    stops = mission.stops_of(result)
    if model in ("static", "two-stage"):
        stops = stops[: result.guaranteed_stops]
    assert mission.allows(stops, model, recourse)
    assert set(mission.required) <= set(stops)
    assert mission.score(stops) == pytest.approx(best)


@pytest.fixture
def no_advice(monkeypatch):
    """Finding the budget that an infeasible run would need takes a dozen solves. See the end."""
    monkeypatch.setattr("opsw._solving.stages.explain", lambda *args: [])


@pytest.fixture
def no_search(monkeypatch):
    """The search alone solves small cases, which would hide a bound that is too low."""
    monkeypatch.setattr("opsw._solving.search.Search.run", lambda *args, **kwargs: None)


@pytest.mark.parametrize("uncertainty", SETS)
@pytest.mark.parametrize("seed", range(24))
def test_plans_match_brute_force(seed, uncertainty, no_advice):
    for model, recourse in MODELS:
        assert_best(random_mission(seed, uncertainty), model, recourse)


@pytest.mark.parametrize("uncertainty", SETS)
@pytest.mark.parametrize("seed", range(100, 124))
def test_bounding_alone_finds_the_optimum(seed, uncertainty, no_search, no_advice):
    for model, recourse in MODELS:
        assert_best(random_mission(seed, uncertainty, size=7), model, recourse)


@pytest.mark.parametrize("backend", ["HIGHS", "SCIP", "CBC", "GLPK_MI"])
def test_a_named_backend_finishes_what_bounding_leaves(backend, no_search, no_advice):
    for seed in range(200, 212):
        mission = random_mission(seed, SETS[seed % 4], size=7)
        assert_best(mission, *MODELS[seed // 3 % 4], backend=backend)


@pytest.mark.parametrize("case", small_cases(), ids=lambda case: case["shape"])
def test_small_cases_are_met(case):
    for optimum in case["optima"]:
        result = opsw.solve(
            small_instance(case),
            deviation=case["deviation"],
            uncertainty=case["uncertainty"],
            model=optimum["model"],
            recourse=optimum["recourse"],
        )
        assert (result.status, result.objective) == ("optimal", optimum["objective"])


@pytest.mark.parametrize(
    "row",
    [
        row
        for row in reference_rows("optima.csv")
        if row["file"].startswith(("tsi", "gr48", "eil51"))
    ],
    ids=lambda row: row["file"],
)
def test_reference_optima_are_proven(row):
    result = opsw.solve(
        data_file(row["file"]),
        **{key: float(row[key]) for key in ("budget", "deviation", "theta")},
        **{key: row[key] for key in ("model", "end")},
        recourse="concurrent",
        **BARE,
    )
    assert (result.status, result.objective) == ("optimal", float(row["objective"]))


def scattered(size, seed=0, **more):
    rng = np.random.default_rng(seed)
    points = rng.uniform(0, 100, (size, 2))
    return opsw.Instance(rng.integers(1, 100, size), coordinates=points, **more)


def clustered(size, seed):
    rng = np.random.default_rng(seed)
    points = rng.uniform(0, 100, (5, 2))[np.arange(size) % 5] + rng.normal(0, 3, (size, 2))
    return opsw.Instance(rng.integers(1, 100, size), coordinates=points)


def shortest_by_subset(weights):
    """Held and Karp's shortest closed tour from place 0 through each subset of the others."""
    stops = len(weights) - 1
    ending = np.full((1 << stops, stops), np.inf)
    ending[1 << np.arange(stops), np.arange(stops)] = weights[0, 1:]
    for subset in range(1, 1 << stops):
        onward = (ending[subset, :, None] + weights[1:, 1:]).min(axis=0)
        new = np.flatnonzero(~subset >> np.arange(stops) & 1)
        ending[subset | 1 << new, new] = onward[new]
    return (ending + weights[1:, 0]).min(axis=1)


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("layout", [scattered, clustered])
def test_branching_agrees_with_dynamic_programming(layout, seed, no_search):
    instance = layout(14, seed)
    weights = instance.weights * np.random.default_rng(seed).uniform(1, 1 + seed % 2, (14, 14))
    lengths = shortest_by_subset(weights)
    scores = (np.arange(len(lengths))[:, None] >> np.arange(13) & 1) @ instance.scores[1:]
    for share in (0.35, 0.6, 0.85):
        budget = share * lengths[-1]
        uneven = opsw.Instance(instance.scores, weights)
        result = opsw.solve(uneven, budget=budget, model="deterministic", **BARE)
        best = instance.scores[0] + scores[lengths <= budget].max(initial=0)
        assert (result.status, result.objective) == ("optimal", best)


@pytest.mark.parametrize("score_unit", [1e-7, 1 / 3, 1e9])
@pytest.mark.parametrize("weight_unit", [1e-6, 1e8])
def test_units_do_not_change_the_optimum(score_unit, weight_unit):
    instance = scattered(22)
    best = opsw.solve(instance, budget=250, **BARE).objective
    scaled = opsw.Instance(instance.scores * score_unit, instance.weights * weight_unit)
    result = opsw.solve(scaled, budget=250 * weight_unit, **BARE)
    assert (result.status, result.objective) == ("optimal", pytest.approx(best * score_unit))


@pytest.mark.parametrize(("excess", "objective"), [(0, 5), (5e-10, 5), (5e-9, 0)])
def test_a_length_fits_up_to_the_one_tolerance(excess, objective):
    instance = opsw.Instance([0, 5], [[0, 5], [5 + 10 * excess, 0]])
    result = opsw.solve(instance, budget=10, **BARE)
    assert (result.status, result.objective) == ("optimal", objective)


def test_a_budget_that_reaches_no_stop_gives_the_empty_route_and_says_so():
    result = opsw.solve(scattered(8), budget=0.001, deviation=0.2)
    assert (result.status, result.route, result.guaranteed_stops) == ("optimal", ["1", "1"], 0)
    assert "reaches no stop" in result.notes[0]


def test_a_run_that_is_cut_short_keeps_a_route_and_a_valid_bound():
    instance = scattered(60, budget=300)
    best = opsw.solve(instance, **BARE)
    assert best.status == "optimal"
    for limit in ({"iterations": 1}, {"iterations": 400}, {"time_limit": 1e-3}):
        result = opsw.solve(instance, **limit, **BARE)
        assert result.objective <= best.objective <= result.bound
        assert (result.status == "optimal") == (result.objective == result.bound)


@pytest.mark.parametrize("uncertainty", [{"name": "box"}, {"name": "budget", "gamma": 3}])
def test_an_iteration_limit_makes_a_large_run_repeat(uncertainty):
    instance = scattered(700, budget=600)
    settings = {"deviation": 0.3, "uncertainty": uncertainty, "iterations": 9000, "threads": 2}
    first, second = (opsw.solve(instance, **settings, **BARE) for _ in range(2))
    assert first.route == second.route
    assert first.status == "feasible"
    assert first.guaranteed_score == first.objective < first.bound < instance.scores.sum()


@pytest.mark.parametrize("seed", range(6))
def test_an_infeasible_run_names_the_places_and_the_least_budget_that_would_do(seed, monkeypatch):
    # The budget named is the least only if the search for it ends before its time is up.
    monkeypatch.setattr("opsw._solving.explaining.shortfall._SECONDS", 3600)
    mission = random_mission(seed, SETS[seed % 4])
    mission.required, mission.budget = [2, 4], 3.0
    result = mission.solve(time_limit=3600)
    assert result.status == "infeasible"
    assert "'2', '4'" in result.notes[0]
    mission.budget = float(result.notes[-1].split()[3])
    assert mission.optimum("two-stage") is not None
    mission.budget *= 0.998
    assert mission.optimum("two-stage") is None
