"""Windows and breaks under every model, set and rule, against trying every route and schedule."""

from dataclasses import replace

import cvxpy as cp
import numpy as np
import pytest

import opsw
from opsw._api.run import prepare
from opsw._solving.check import model_value
from opsw._solving.incumbent import Incumbent
from opsw._solving.timed.labelling import Labelling
from opsw._solving.timed.lanes import Lanes
from opsw._solving.timed.network import Network
from opsw._solving.timed.search import Search
from opsw.core import Scenarios
from opsw.core._clock import Clock
from opsw.plugins._registry import find_rule
from tests.brute_force import constrained_mission, random_mission

SETS = ["box", "budget", "ellipsoid", "scenarios"]
BLIND = {"name": "blind", "margin": 0.4}
WAYS = [
    ("two-stage", "sequential"),
    ("two-stage", BLIND),
    ("static", "concurrent"),
    ("one-stage", "sequential"),
    ("deterministic", "sequential"),
]
RULES = ["sequential", "concurrent", BLIND, "skip", "replan", {"name": "skip", "margin": 0.4}]


def timed_mission(seed, uncertainty="box", size=6, make=random_mission):
    """Every other one has second windows, and two in three have breaks."""
    mission, rng = make(seed, uncertainty, size), np.random.default_rng([seed, 2])
    day = mission.budget = mission.budget * (1.5 if size < 9 else size / 5)
    mission.hours = [None] * size
    for place in range(2, size):
        a, b, c, d = np.sort(rng.uniform(0, day, 4)).tolist()
        mission.hours[place] = [(a, b), (c, d)] if seed % 2 and place % 3 == 0 else [(a, c)]
    mission.breaks = [(0.05 * day, 0.3 * day, 0.45 * day), (0.03 * day, 0.6 * day, 0.8 * day)]
    mission.breaks = mission.breaks[: seed // 2 % 3]
    return mission


def task_of(mission, **settings):
    return prepare(mission.instance, mission.settings | settings).task


def days_in_the_set(problem, rng, count=60):
    """Worst cases of random choices of legs, which are corners of the set."""
    size = len(problem.instance)
    legs = problem.legs(*np.nonzero(~np.eye(size, dtype=bool)))
    exposures = rng.random((count, len(legs))) ** 6 * legs.deviation
    zeta = np.array([problem.uncertainty.worst_case(legs, each) for each in exposures])
    if problem.uncertainty.name != "scenarios":
        zeta[::3] *= rng.choice([-1, 0, 1, 1], zeta[::3].shape)
    return Scenarios.given(problem, legs, zeta)


@pytest.mark.parametrize("uncertainty", SETS)
def test_labelling_alone_finds_and_proves_the_optimum(uncertainty, monkeypatch):
    monkeypatch.setattr("opsw._solving.timed.labelling._FEW_NODES", 0)  # So that cycles come up.
    for seed in range(15):
        model, recourse = WAYS[seed % len(WAYS)]
        make = constrained_mission if seed % 4 == 0 else random_mission
        mission = timed_mission(seed, uncertainty, make=make)
        incumbent = Incumbent(task_of(mission, model=model, recourse=recourse))
        incumbent.offer([])
        Labelling(incumbent, Lanes.of(incumbent.task.problem)).run(Clock(600), np.inf)
        optimum = mission.optimum(model, recourse)
        assert incumbent.status == ("infeasible" if optimum is None else "optimal"), seed
        assert optimum is None or incumbent.value == pytest.approx(optimum), seed


@pytest.mark.parametrize("uncertainty", ["box", "budget", "scenarios"])
def test_the_search_alone_comes_close_and_its_routes_pass_the_check(uncertainty):
    shares = []
    for seed in range(10):
        model, recourse = WAYS[seed % len(WAYS)]
        make = constrained_mission if seed % 3 == 0 else random_mission
        mission = timed_mission(seed, uncertainty, 16, make)
        task = task_of(mission, model=model, recourse=recourse)
        best = mission.solve(model=model, recourse=recourse, threads=1)
        nodes = Search(Network.of(Lanes.of(task.problem)), seed).run(Clock(600), 3000)
        if best.status == "optimal" and best.guaranteed_stops:
            stops = task.problem.candidates[nodes - 1]
            assert model_value(task, stops) == task.problem.score(stops), seed
            shares.append(task.problem.score(stops) / best.objective)
    assert len(shares) >= 7
    assert max(shares) <= 1 + 1e-12
    assert np.mean(shares) > 0.98


@pytest.mark.parametrize("uncertainty", SETS)
def test_no_guaranteed_stop_is_late_on_any_day_of_the_set(uncertainty):
    rng, guaranteed = np.random.default_rng(0), 0
    for seed in range(12):
        rule = RULES[seed % len(RULES)]
        mission = replace(timed_mission(seed, uncertainty, 10), required=[], end=0)
        result = mission.solve(recourse=rule, tie_break="expected", scenarios=50, threads=1)
        problem, stops = result._trial.problem, result._trial.stops
        days, sure = days_in_the_set(problem, rng), stops[: result.guaranteed_stops]
        walks = find_rule(rule).walk(problem, stops, days)
        assert (problem.collected(walks) >= problem.score(sure) * (1 - 1e-12)).all(), seed
        schedule, guaranteed = problem._schedule(stops), guaranteed + len(sure)
        for weights in days.weights(problem.route_legs(sure)):
            assert_in_time(mission, schedule, sure, weights)
    assert guaranteed >= 36


def assert_in_time(mission, schedule, stops, weights):
    """By the mission's own hours. Only the places of the breaks are taken from the schedule."""
    time, taken = 0.0, 0
    for at, stop in enumerate(stops):
        for length, first, last in mission.breaks[taken : schedule.taken[at]]:
            assert time <= last + 1e-6
            time, taken = max(time, first) + length, taken + 1
        arrival = time + weights[at] - mission.service[stop]
        opens, closes = (mission.hours[stop] or [(0, np.inf)])[schedule.windows[at]]
        assert arrival <= closes + 1e-6
        time = max(arrival, opens) + mission.service[stop]


@pytest.mark.parametrize("uncertainty", ["budget", "ellipsoid"])
def test_the_concurrent_adversary_is_no_kinder_than_any_day(uncertainty):
    rng, rule = np.random.default_rng(1), find_rule("concurrent")
    for seed in (2, 5, 8, 11):  # Their weights have shortcuts.
        mission = timed_mission(seed, uncertainty)
        mission.hours = [hours and [(hours[0][0] / 3, 2 * hours[-1][1])] for hours in mission.hours]
        task = task_of(mission, recourse=rule)
        days = days_in_the_set(task.problem, rng, 300)
        for _ in range(8):
            stops = rng.permutation(task.problem.candidates)
            fewest = (rule.walk(task.problem, stops, days) >= 0).sum(axis=1).min()
            assert task.mission.guaranteed_stops(stops) <= fewest


@pytest.mark.parametrize("uncertainty", ["box", "budget", "scenarios"])
def test_an_exported_model_has_the_optimum(uncertainty):
    for seed, (model, recourse) in enumerate(WAYS, 1):
        mission = replace(timed_mission(seed, uncertainty, 5), required=[])
        program = opsw.cvxpy_problem(
            mission.instance, **mission.settings, model=model, recourse=recourse
        )
        program.solve(solver=cp.SCIPY)
        optimum = mission.optimum(model, recourse)
        assert program.value == (-np.inf if optimum is None else pytest.approx(optimum)), seed


@pytest.mark.parametrize("presolve", [True, False])
def test_a_promise_equals_trying_every_route(presolve):
    for seed in (0, 1, 2, 3):
        mission = replace(timed_mission(seed, size=5), required=[], end=0)
        settings = {"model": "reliable", "confidence": 0.6, "scenarios": 12, "presolve": presolve}
        result = mission.solve(**settings)
        task = replace(task_of(mission, **settings), model=result._model)
        values = (model_value(task, np.array(stops, dtype=np.int64)) for stops in mission.routes())
        assert result.status == "optimal"
        assert result.objective == pytest.approx(max(v for v in values if v is not None))


def line(hours=None, **settings):
    """Places 10 apart on a line, each with a visit of 10."""
    size = len(hours)
    instance = opsw.Instance(
        np.arange(size) > 0,
        coordinates=[(10 * at, 0) for at in range(size)],
        service=[0] + [10] * (size - 1),
        hours=hours,
        closing="start",
    )
    return instance, {"evaluate": [], "threads": 1} | settings


def test_waiting_absorbs_delay():
    """The leg to 2 takes up to 15 and that to 3 as well, but the wait at 2 wipes out the first."""
    instance, settings = line([None, [(20, 20)], [(45, 45)]], budget=75, deviation=0.5)
    assert opsw.solve(instance, **settings).guaranteed_stops == 2
    instance, settings = line([None, [(20, 20)], [(44, 44)]], budget=75, deviation=0.5)
    assert opsw.solve(instance, **settings).guaranteed_stops == 1


def test_a_finished_day_does_not_wait_for_its_lunch():
    instance, settings = line(
        [None, None], budget=200, breaks=[{"length": 30, "between": [90, 150]}]
    )
    result = opsw.solve(instance, **settings)
    problem, stops = result._trial.problem, result._trial.stops
    day = Scenarios.given(problem, problem.route_legs(stops), np.zeros(1))
    assert find_rule("sequential")._journeys(problem, stops, day)[1] == [30]


def test_a_day_that_lasts_beyond_lunch_has_to_hold_it():
    breaks = [{"length": 30, "between": [20, 55]}]
    for budget, stops in ((59, 0), (60, 1)):
        instance, settings = line([None, None], budget=budget, breaks=breaks)
        assert opsw.solve(instance, **settings).guaranteed_stops == stops


def test_a_blind_traveller_who_finds_the_door_shut_has_made_the_trip():
    instance, settings = line([None, [(0, 12)]], budget=100, deviation=0.5)
    rule = find_rule({"name": "blind", "margin": 0})
    problem, stops = prepare(instance, settings | {"recourse": rule}).task.problem, np.array([1])
    days = Scenarios.given(problem, problem.route_legs(stops), np.array([[0.2], [1.0]]))
    walks, lengths = rule._journeys(problem, stops, days)
    assert (walks.tolist(), lengths.tolist()) == ([[1], [-1]], [31, 25])


def test_a_tail_and_rules_that_go_on_raise_the_mean():
    mission = replace(timed_mission(6, size=20), required=[], end=0, breaks=[])
    mission.deviations, mission.uncertainty = 0.6 * mission.weights, {"name": "box", "theta": 1}
    simulation = {"name": "monte-carlo", "scenarios": 150, "recourse": ["sequential", "replan"]}
    settings = {"tie_break": "expected", "evaluate": [simulation], "scenarios": 300, "threads": 1}
    robust, free = mission.solve(**settings), mission.solve(**settings, model="expected")
    followed, replanned = (each["mean"] for each in robust.evaluations)
    assert robust.guaranteed_score <= followed < replanned
    assert free.evaluations[0]["mean"] > followed


def test_hindsight_keeps_the_windows():
    mission = replace(timed_mission(4), required=[], end=0)
    mission.hours[2] = [(0.0, 0.1)]
    mission.deviations = 0 * mission.weights
    [record] = mission.solve(evaluate=[{"name": "hindsight", "scenarios": 1}]).evaluations
    assert record["mean"] == pytest.approx(mission.optimum("deterministic"))
    assert record["mean"] < replace(mission, hours=None, breaks=[]).optimum("deterministic")


def test_windows_that_cannot_bind_leave_a_mission_on_the_path_without_them():
    instance, settings = line([None, [(0, 500)], [(-5, 100)]], budget=100)
    assert not prepare(instance, settings).task.problem._timed


def test_what_cannot_be_planned_with_windows_is_refused_by_name():
    class Bold(opsw.core.RecourseRule):
        name, at_least = "bold", "sequential"

        def walk(self, problem, stops, scenarios):
            return np.tile(stops, (len(scenarios), 1))

    instance, settings = line([None, [(20, 30)], None], budget=100, deviation=0.2)
    with pytest.raises(opsw.InputError, match="paper's formulation has no windows"):
        opsw.solve(instance, **settings, formulation="paper")
    with pytest.raises(opsw.InputError, match="heeds_windows"):
        opsw.solve(instance, **settings, recourse=Bold())
    with pytest.raises(opsw.InputError, match="no finite program is exact for the set 'ellipsoid'"):
        opsw.cvxpy_problem(instance, **settings, uncertainty={"name": "ellipsoid", "omega": 1})
