"""The tie-break keeps the model's value and improves what the model leaves open."""

import cvxpy as cp
import numpy as np
import pytest

import opsw
from opsw._api.run import prepare
from opsw._solving.check import model_value
from opsw._solving.incumbent import Incumbent
from opsw._solving.mean.annealing import chance_to_fit
from opsw._solving.mean.tie_break import break_tie
from opsw.core import RecourseRule, UncertaintySet
from opsw.core._clock import Clock
from opsw.plugins import Skip
from tests.brute_force import constrained_mission, random_mission
from tests.reference import PAPER_INSTANCE, data_file, reference_rows

SETS = ["box", "budget", "ellipsoid", "scenarios"]


def task_of(mission, **settings):
    settings |= {"uncertainty": mission.uncertainty, "return_leg": mission.return_leg}
    return prepare(mission.instance, settings).task


def tied_routes(mission, task):
    routes = [np.array(route, dtype=np.int64) for route in mission.routes()]
    values = [model_value(task, route) for route in routes]
    best = max((value for value in values if value is not None), default=None)
    return [r for r, v in zip(routes, values, strict=True) if v is not None and v > best - 1e-9]


def broken(task, stops, seconds=60):
    incumbent = Incumbent(task)
    assert incumbent.offer(stops)
    value = incumbent.value
    break_tie(incumbent, Clock(seconds))
    assert incumbent.value >= value - 1e-9
    return incumbent.stops


def scattered(size, seed=0):
    rng = np.random.default_rng(seed)
    return opsw.Instance(rng.integers(1, 20, size), coordinates=rng.uniform(0, 100, (size, 2)))


@pytest.mark.parametrize("legs", [1, 2, 4, 20])
def test_the_estimated_chance_is_close_to_the_simulated_one(legs):
    delays = np.random.default_rng(0).uniform(-1, 1, (100_000, legs)).sum(axis=1)
    for slack in np.linspace(-legs, legs, 41):
        estimate = chance_to_fit(slack, float(legs), legs / 3)
        assert estimate == pytest.approx((delays <= slack).mean(), abs=0.03)


@pytest.mark.parametrize("recourse", ["sequential", "concurrent"])
@pytest.mark.parametrize("uncertainty", SETS)
def test_it_comes_close_to_the_best_mean_of_all_tied_routes(uncertainty, recourse):
    shares = []
    for seed in range(8):
        mission = random_mission(seed, uncertainty)
        model = ["two-stage", "static"][seed % 2]
        task = task_of(mission, model=model, recourse=recourse, scenarios=300)
        if tied := tied_routes(mission, task):
            means = [task.mission.mean_score(route) for route in tied]
            mean = task.mission.mean_score(broken(task, tied[np.argmin(means)]))
            assert mean >= min(means) - 1e-9
            shares.append(mean / max(means))
    assert np.mean(shares) > 0.99


@pytest.mark.parametrize("model", ["deterministic", "one-stage"])
@pytest.mark.parametrize("uncertainty", SETS)
def test_a_whole_route_model_gets_the_shortest_tied_route(model, uncertainty):
    for seed in range(9):
        mission = random_mission(seed, uncertainty)
        task = task_of(mission, model=model)
        if tied := tied_routes(mission, task):
            lengths = [mission.calm(tuple(route), to_end=True) for route in tied]
            stops = broken(task, tied[np.argmax(lengths)])
            assert mission.calm(tuple(stops), to_end=True) == pytest.approx(min(lengths))


@pytest.mark.parametrize("size", [30, 200])
def test_a_tangled_route_is_shortened(size):
    angles = np.linspace(0, 2 * np.pi, size, endpoint=False)
    circle = opsw.Instance(np.ones(size), coordinates=np.c_[np.cos(angles), np.sin(angles)])
    task = prepare(circle, {"budget": 100, "model": "deterministic"}).task
    tangled = np.arange(1, size)
    for at in range(1, size - 4, 6):
        tangled[[at, at + 1]] = tangled[[at + 1, at]]
    assert broken(task, tangled).tolist() in (list(range(1, size)), list(range(size - 1, 0, -1)))


@pytest.mark.parametrize("row", reference_rows("paper_tables.csv")[5::20], ids=lambda r: r["table"])
def test_the_papers_guarantee_is_kept_and_its_mean_beaten(row):
    settings = {key: float(row[key]) for key in ("budget", "deviation", "theta")}
    result = opsw.solve(data_file(PAPER_INSTANCE), end=1, **settings)
    assert result.guaranteed_score == float(row["two_stage_objective"])
    assert result.evaluations[0]["mean"] > float(row["two_stage_sequential_mean"])


def test_the_same_seed_gives_the_same_route():
    task = prepare(scattered(20), {"budget": 250, "deviation": 0.4}).task
    assert broken(task, [3]).tolist() == broken(task, [3]).tolist()


def test_without_time_the_route_stays():
    task = prepare(scattered(20), {"budget": 250, "deviation": 0.4}).task
    assert broken(task, [3], seconds=0).tolist() == [3]


def test_a_long_route_gets_a_tail_that_uses_an_ordinary_day():
    instance = scattered(600)
    settings = {"budget": 900, "deviation": 0.3, "scenarios": 200}
    plain = opsw.solve(instance, **settings, tie_break="none", iterations=3000, threads=1)
    task = prepare(instance, settings).task
    stops = broken(task, [instance.index(place) for place in plain.route[1:-1]])
    assert task.mission.mean_score(stops) > 1.08 * plain.guaranteed_score


class Wary(RecourseRule):
    """Skips like `skip`, but never makes more than one stop beyond a failed check."""

    at_least = "sequential"

    def walk(self, problem, stops, scenarios):
        walks = Skip().walk(problem, stops, scenarios)
        late = np.cumsum((np.cumsum(walks < 0, axis=1) > 0) & (walks >= 0), axis=1)
        return np.where(late > 1, -1, walks)


class Diamond(UncertaintySet):
    def constraints(self, zeta, legs):
        return [cp.norm1(zeta) <= 1.5]


def test_a_set_and_a_rule_of_a_third_party_are_served():
    settings = {"uncertainty": Diamond(), "recourse": Wary(), "budget": 200, "deviation": 0.6}
    plain, best = (opsw.solve(scattered(7), tie_break=t, **settings) for t in ("none", "expected"))
    assert best.guaranteed_score == plain.guaranteed_score
    assert best.evaluations[-1]["mean"] > plain.evaluations[-1]["mean"]


@pytest.mark.parametrize("model", ["two-stage", "expected", "one-stage"])
@pytest.mark.parametrize(
    ("scores", "weights", "budget"),
    [([1], 0, 5), ([0, 0, 0], 1, 5), ([1, 2, 3], 0, 0), ([1, 2, 3], 1, 0), ([0, 2], 1, 1.9)],
)
def test_degenerate_instances_get_a_plan_and_keep_it_under_replan(scores, weights, budget, model):
    instance = opsw.Instance(scores, np.full((len(scores),) * 2, weights), budget=budget)
    result = opsw.solve(instance, deviation=0.5, model=model, recourse="replan")
    assert result.status == "optimal"
    assert result.evaluations[-1]["min"] >= result.guaranteed_score


@pytest.mark.parametrize("model", ["two-stage", "deterministic"])
def test_within_constraints_it_comes_close_to_the_best_of_all_tied_routes(model):
    shares = []
    for seed in range(12):
        mission = constrained_mission(seed, size=7)
        task = task_of(mission, model=model, constraints=mission.constraints, scenarios=300)
        routes = tied_routes(mission, task)
        if len(routes) < 2:
            continue

        def merit(stops, task=task, mission=mission):
            if task.has_recourse:
                return task.mission.mean_score(stops)
            return 1 / mission.calm(stops.tolist(), to_end=True)

        stops = broken(task, min(routes, key=merit))
        assert mission.keeps_all(stops.tolist())
        shares.append(merit(stops) / max(map(merit, routes)))
    assert len(shares) >= 5
    assert np.mean(shares) >= (0.99 if model == "two-stage" else 1 - 1e-9)
