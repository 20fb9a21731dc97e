"""Whole models on the backends, against reference values and brute force."""

import math
import os
from itertools import product

import cvxpy as cp
import numpy as np
import pytest

import opsw
from opsw._api.run import prepare
from opsw._solving.bounding.remainder import Remainder
from opsw._solving.bounding.rows import Rows
from opsw._solving.check import model_value
from opsw._solving.incumbent import Incumbent
from opsw._solving.whole import solve_remainder, solve_whole
from opsw.core import RecourseRule, UncertaintySet
from opsw.core._clock import Clock
from opsw.models import RecourseRows, every_check
from opsw.models._graph import Graph
from opsw.models._routing import degree, length
from opsw.models._tour import coefficient_tour
from opsw.plugins._backends import find_backend
from tests.backends.harness import (
    BACKENDS,
    FORMULATIONS,
    INSTALLED,
    backend_for,
    mission_settings,
    proven,
    whole,
)
from tests.brute_force import random_mission
from tests.reference import small_cases, small_instance

EXHAUSTIVE = bool(os.environ.get("OPSW_EXHAUSTIVE"))
MODELS = [
    ("deterministic", "sequential"),
    ("one-stage", "sequential"),
    *product(["static", "two-stage"], ["sequential", "concurrent"]),
]


def reference_runs():
    """Each optimum of each small case. With OPSW_EXHAUSTIVE, in every way that it can be solved.

    Otherwise the backends take turns, and only every third case gets the paper's formulation,
    less its sequential recourse, which takes seconds a case.
    """
    for number, case in enumerate(small_cases()):
        box = case["uncertainty"]["name"] == "box"
        for turn, optimum in enumerate(case["optima"], number):
            model, recourse = optimum["model"], optimum["recourse"]
            slow = model in ("static", "two-stage") and recourse == "sequential"
            models = [model]
            if EXHAUSTIVE:
                models += ["static"] * (model == "two-stage" and (box or slow))
                ways = product(FORMULATIONS if box else ["tight"], INSTALLED)
            else:
                paper = box and not slow and number % 3 == turn % 3
                ways = [("paper" if paper else "tight", backend_for(turn))]
            for way in product(models, [recourse], ways):
                name = "-".join([str(number), *way[:2], *way[2]])
                yield pytest.param(case, *way[:2], *way[2], optimum["objective"], id=name)


@pytest.mark.parametrize(
    ("case", "model", "recourse", "formulation", "backend", "objective"), list(reference_runs())
)
def test_small_cases_are_proven(case, model, recourse, formulation, backend, objective):
    settings = {key: case[key] for key in ("deviation", "uncertainty")}
    settings |= {"model": model, "recourse": recourse, "formulation": formulation}
    assert proven(small_instance(case), backend=backend, **settings) == pytest.approx(objective)


def routes_optimum(mission, **settings):
    """The best value that the final check gives to any route."""
    task = prepare(mission.instance, mission_settings(mission) | settings).task
    values = (model_value(task, np.array(stops, dtype=np.int64)) for stops in mission.routes())
    return max((value for value in values if value is not None), default=None)


@pytest.mark.parametrize("seed", range(16))
def test_every_model_and_set_meets_brute_force_with_service_required_places_and_ends(seed):
    kind = ["box", "budget", "ellipsoid", "scenarios"][seed % 4]
    mission = random_mission(seed, kind, size=5)
    for turn, (model, recourse) in enumerate(MODELS, seed // 4):
        settings = {"model": model, "recourse": recourse}
        found = proven(
            mission.instance,
            formulation=FORMULATIONS[(seed // 4 + turn // 2) % 3],
            backend=backend_for(turn),
            **settings | mission_settings(mission),
        )
        if (model, recourse) == ("two-stage", "concurrent") and kind != "box":
            assert found == pytest.approx(routes_optimum(mission, **settings))
        else:
            assert found == pytest.approx(mission.optimum(model, recourse))


@pytest.mark.parametrize("seed", range(6))
def test_the_expected_model_meets_the_best_mean_of_all_routes(seed):
    mission = random_mission(seed + 20, ["box", "budget"][seed % 2], size=5)
    settings = {"model": "expected", "scenarios": 3, "recourse": MODELS[2 + seed // 3][1]}
    way = {"formulation": FORMULATIONS[seed % 3], "backend": backend_for(seed)}
    found = proven(mission.instance, **settings | way | mission_settings(mission))
    assert found == pytest.approx(routes_optimum(mission, **settings))


@pytest.mark.parametrize("seed", [0, 3, 6])
def test_proposition_1_and_the_theorems_hold_on_metric_weights_in_the_box(seed):
    mission = random_mission(seed, size=5, extras=False)
    ways = [(*pair, "paper") for pair in MODELS[2:]] + [("static", "sequential", "paper-relaxed")]
    values = [
        proven(mission.instance, model=m, recourse=r, formulation=f, **mission_settings(mission))
        for m, r, f in ways
    ]
    assert values == pytest.approx([mission.optimum("static")] * len(ways))


def far_apart(scores, legs, budget):
    """Only the given legs are short. Each has a weight and a deviation."""
    weights, deviations = np.full((len(scores),) * 2, 100.0), np.zeros((len(scores),) * 2)
    for leg, (weight, deviation) in legs.items():
        weights[leg], deviations[leg] = weight, deviation
    return opsw.Instance(scores, weights, deviations=deviations, budget=budget)


@pytest.mark.parametrize("formulation", FORMULATIONS)
@pytest.mark.parametrize("model", ["static", "two-stage"])
def test_the_recourses_differ_where_the_way_home_is_shorter_by_a_detour(model, formulation):
    instance = far_apart([0, 5, 7], {(0, 1): (2, 0), (1, 2): (2, 0), (2, 0): (2, 0)}, 10)
    settings = {"model": model, "formulation": formulation}
    assert proven(instance, recourse="sequential", **settings) == 0
    assert proven(instance, recourse="concurrent", **settings) == 12


class TwoDays(UncertaintySet):
    """On one day the way to place 1 is slow and that to 2 quick. On the other, 2 is slow."""

    def constraints(self, zeta, legs):
        mix = cp.Variable(bounds=[0, 1])
        first, second = (1.0 * (legs.destinations == place) for place in (1, 2))
        return [zeta == mix * (first - second) + (1 - mix) * second]


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize("formulation", ["tight", "paper"])
def test_two_stage_beats_static_under_concurrent_recourse_outside_the_box(backend, formulation):
    # Check 1 is 9 + 2m and check 2 is 12 - 6m for a mix m in [0, 1]: never do both exceed 10.
    legs = {(0, 1): (4, 2), (1, 0): (5, 0), (1, 2): (4, 4), (2, 0): (0, 0)}
    instance = far_apart([0, 5, 7], legs, 10)
    settings = {"uncertainty": TwoDays(), "recourse": "concurrent", "backend": backend}
    assert proven(instance, model="static", formulation=formulation, **settings) == 0
    assert proven(instance, model="two-stage", formulation=formulation, **settings) == 5


class BudgetByConstraints(UncertaintySet):
    gamma: float

    def constraints(self, zeta, legs):
        return [cp.norm1(zeta) <= self.gamma]


@pytest.mark.parametrize(("turn", "pair"), list(enumerate(MODELS[1:5])))
def test_a_set_that_gives_only_constraints_is_exact(turn, pair):
    mission = random_mission(turn + 40, "budget", size=5)
    settings = {"model": pair[0], "recourse": pair[1], "return_leg": mission.return_leg}
    uncertainty = BudgetByConstraints(gamma=mission.uncertainty["gamma"])
    found = proven(mission.instance, uncertainty=uncertainty, backend=backend_for(turn), **settings)
    assert found == pytest.approx(mission.optimum(*pair))


class Cautious(RecourseRule):
    """Make at most two stops, and turn home unless a margin remains."""

    margin: float = 4.0

    def walk(self, problem, stops, scenarios):
        spent = scenarios.weights(problem.route_legs(stops)).cumsum(axis=1)
        passes = problem.fits(spent + problem.home[stops] + self.margin)
        passes &= np.arange(len(stops)) < 2
        return np.where(np.logical_and.accumulate(passes, axis=1), stops, -1)

    def constraint_set(self, tour):
        kept, limit = tour.prefix(), tour.problem.limit - self.margin
        return RecourseRows(
            kept, [cp.sum(kept.visited) <= 2], lambda weights: every_check(kept, weights, limit)
        )


@pytest.mark.parametrize("seed", range(6))
def test_a_rule_from_outside_serves_every_model_with_recourse(seed):
    mission = random_mission(seed + 60, ["box", "budget"][seed % 2], size=5)
    model = ["static", "two-stage", "expected"][seed // 2]
    settings = {"model": model, "recourse": Cautious(), "scenarios": 3}
    way = {"formulation": FORMULATIONS[seed % 3], "backend": backend_for(seed)}
    found = proven(mission.instance, **settings | way | mission_settings(mission))
    assert found == pytest.approx(routes_optimum(mission, **settings))


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize(("offset", "scale"), [(0, 1e-12), (0, 1e12), (0, math.pi), (1e8, 1)])
def test_the_size_of_scores_and_weights_does_not_matter(backend, offset, scale):
    mission = random_mission(1, size=5, extras=False)
    mission.scores = offset + scale * np.array([0, 3.0, 4, 5, 7])
    mission.weights, mission.deviations = mission.weights * scale, mission.deviations * scale
    mission.budget = 40 * scale
    for model in ("one-stage", "two-stage"):
        found = proven(mission.instance, model=model, backend=backend, **mission_settings(mission))
        assert found == pytest.approx(mission.optimum(model), rel=1e-12, abs=0)


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize("model", ["deterministic", "two-stage"])
def test_a_route_that_fits_only_within_a_solvers_tolerance_is_refused(backend, model):
    legs = {(0, 1): (5, 0), (1, 0): (5, 0), (0, 2): (5, 0), (2, 0): (5 + 1e-7, 0)}
    assert proven(far_apart([0, 1, 9], legs, 10), model=model, backend=backend) == 1


@pytest.mark.parametrize("formulation", FORMULATIONS)
@pytest.mark.parametrize(("size", "budget", "value"), [(1, 5, 1), (2, 0, 1), (2, 2, 2)])
def test_the_smallest_instances_are_solved(formulation, size, budget, value):
    instance = opsw.Instance(np.ones(size), np.ones((size, size)), budget=budget)
    assert proven(instance, formulation=formulation) == value


def scattered(size, budget):
    rng = np.random.default_rng(size)
    points = rng.uniform(0, 100, (size, 2))
    return opsw.Instance(rng.integers(1, 50, size), coordinates=points, budget=budget)


@pytest.mark.parametrize("backend", BACKENDS)
def test_too_little_time_gives_no_proof_and_no_wrong_bound(backend):
    instance = scattered(40, 300)
    known = opsw.solve(instance, iterations=200, tie_break="none", evaluate=[]).objective
    for seconds, formulation in [(0.001, "tight"), (0.1, "tight"), (0.8, "paper")]:
        settings = {"backend": backend, "formulation": formulation, "recourse": "concurrent"}
        incumbent = whole(instance, seconds, **settings)
        assert incumbent.status in ("feasible", "unknown")
        assert incumbent.bound >= known


def test_a_model_too_large_to_build_is_refused_unless_a_route_is_in_hand():
    instance = scattered(120, 300)
    with pytest.raises(opsw.InputError, match=r"variables.*formulation: tight"):
        whole(instance, formulation="paper")
    incumbent = Incumbent(prepare(instance, {"formulation": "paper"}).task)
    assert incumbent.offer([1])
    solve_whole(incumbent, find_backend("auto"), Clock(60))
    assert incumbent.status == "feasible"


@pytest.mark.parametrize("seed", range(8))
def test_a_remainder_is_closed_with_the_rows_that_it_lacks(seed):
    mission = random_mission(seed, ["box", "budget"][seed // 4], extras=False)
    run = prepare(mission.instance, {"model": "static", **mission_settings(mission)})
    problem, incumbent = run.task.problem, Incumbent(run.task)
    incumbent.offer([])
    graph = Graph.complete(problem.candidates, directed=True)
    graph = graph.keep((graph.tails != graph.start) | (graph.heads != graph.end))
    tour = coefficient_tour(problem, graph)
    rows = degree(tour) + length(tour, tour.legs.expected, 0.0 * graph.stops, problem.limit)
    width = graph.links + len(graph.stops)
    remainder = Remainder(graph, Rows.join([*map(Rows.of, rows)]), np.zeros(width), np.ones(width))
    backend = find_backend(backend_for(seed))
    assert solve_remainder(remainder, incumbent, backend, Clock(0)) == math.inf
    assert solve_remainder(remainder, incumbent, backend, Clock(120)) == -math.inf
    assert incumbent.value == pytest.approx(mission.optimum("static"))
