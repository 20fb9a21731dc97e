import json
import tracemalloc
from itertools import pairwise

import numpy as np
import pytest
from scipy import stats

import opsw
from opsw.core import Distribution, Problem
from opsw.plugins import Box, MonteCarlo, Skip
from opsw.plugins._evaluators.tally import Tally
from opsw.plugins._registry import find_rule
from opsw.testing._common import all_legs
from tests.brute_force import random_mission
from tests.plugins.trials import problem_of, ring, trial_of


@pytest.mark.parametrize("recourse", ["sequential", "concurrent", "skip"])
@pytest.mark.parametrize("seed", range(10))
def test_every_figure_equals_a_count_over_the_same_scenarios(recourse, seed):
    mission = random_mission(seed, size=8)
    problem = problem_of(mission)
    trial = trial_of(problem, np.random.default_rng(seed).permutation(problem.candidates))
    [record] = MonteCarlo(scenarios=200, recourse=recourse).evaluate(trial)

    [batch], legs, zeta = trial.sample(200), all_legs(problem), np.zeros((200, 8, 8))
    zeta[:, legs.origins, legs.destinations] = batch.zeta(legs)
    walks = [row[row >= 0] for row in find_rule(recourse).walk(problem, trial.stops, batch)]
    scores = np.array([mission.score(walk) for walk in walks])
    lengths = np.array(
        [
            sum(day[leg] for leg in mission.legs(walk, True)) + mission.service[walk].sum()
            for day, walk in zip(mission.weights + zeta * mission.deviations, walks, strict=True)
        ]
    )
    over = lengths[~mission.fits(lengths)] - mission.budget
    guarantee = mission.score(trial.stops[: trial.guaranteed_stops])
    expected = {
        "mean": scores.mean(),
        "std": scores.std(ddof=1),
        "min": scores.min(),
        "max": scores.max(),
        "guarantee_chance": (scores >= guarantee - 1e-9).mean(),
        "overrun_chance": len(over) / 200,
        "overrun_mean": over.mean() if len(over) else 0,
        "overrun_max": over.max(initial=0),
    }
    assert {key: record[key] for key in expected} == pytest.approx(expected, abs=1e-9)
    assert list(record["reach"].items()) == [
        (str(stop), np.mean([stop in walk for walk in walks])) for stop in trial.stops
    ]
    for level, score in record["quantiles"].items():
        assert score == pytest.approx(np.quantile(scores, float(level), method="inverted_cdf"))
    assert np.dot(record["histogram"]["scores"], record["histogram"]["shares"]) == pytest.approx(
        scores.mean()
    )
    assert json.loads(json.dumps(record)) == record


def test_one_stop_gives_the_chances_that_can_be_worked_out_by_hand():
    instance = opsw.Instance([0, 8], [[0, 10], [10, 0]])
    trial = trial_of(Problem(instance, 20.0, 0.2, Box(), "expected", None))
    [record] = MonteCarlo(scenarios=200_000, recourse="sequential").evaluate(trial)
    low, high = record["confidence_interval"]
    assert low < 4 < high
    assert high - low == pytest.approx(2 * 1.96 * 4 / 200_000**0.5, rel=1e-3)
    assert record["reach"]["2"] == pytest.approx(1 / 2, abs=0.005)
    assert record["overrun_chance"] == pytest.approx(1 / 8, abs=0.005)
    assert record["overrun_mean"] == pytest.approx(2 / 3, abs=0.01)


def test_charging_the_worst_way_home_leaves_no_overrun():
    problem = ring()
    careful = Problem(problem.instance, 6.1, 0.3, Box(), "worst-case", None)
    for each, overruns in [(problem, True), (careful, False)]:
        records = MonteCarlo().evaluate(trial_of(each, recourse="skip"))
        assert [record["overrun_chance"] > 0 for record in records] == [overruns] * 3


@pytest.mark.parametrize(
    ("shape", "law"),
    [
        ("uniform", stats.uniform(-1, 2)),
        ("triangular", stats.triang(0.5, -1, 2)),
        ("truncated-normal", stats.truncnorm(-2, 2, scale=0.5)),
    ],
)
def test_draws_follow_their_distribution_and_are_independent(shape, law):
    trial = trial_of(ring(4))
    legs = all_legs(trial.problem)
    zeta = np.vstack([b.zeta(legs) for b in trial.sample(20_000, Distribution(shape=shape))])
    assert stats.kstest(zeta.ravel(), law.cdf).pvalue > 0.01
    with_next_day = np.corrcoef(np.hstack([zeta[1:], zeta[:-1]]).T)
    assert np.abs(with_next_day - np.eye(2 * len(legs))).max() < 0.03


@pytest.mark.parametrize(("shock", "correlation"), [(None, 0.5), (0.25, 0.1), (1, 1)])
def test_a_common_shock_moves_the_legs_together(shock, correlation):
    evaluator = MonteCarlo(scenarios=20_000, distribution="common-shock", shock=shock)
    trial = trial_of(ring(3))
    zeta = np.vstack([batch.zeta(all_legs(trial.problem)) for batch in evaluator.sample(trial)])
    assert np.corrcoef(zeta.T)[0, 3] == pytest.approx(correlation, abs=0.02)
    assert np.abs(zeta).max() <= 1


def test_routes_under_one_seed_meet_the_same_weights():
    problem = ring()

    def on_shared_leg(stops, seed):
        batches = trial_of(problem, stops, seed=seed).sample(5000)
        legs = problem.route_legs(np.array(stops))
        return np.concatenate([batch.weights(legs)[:, stops.index(6)] for batch in batches])

    short = on_shared_leg([5, 6], 3)
    assert (short == on_shared_leg(list(range(1, 31)), 3)).all()
    assert (short != on_shared_leg([5, 6], 4)).all()


def test_batches_shrink_for_an_evaluator_that_asks_about_many_legs():
    batches = MonteCarlo(scenarios=3).sample(trial_of(ring()), legs=10**6)
    assert [len(batch) for batch in batches] == [1, 1, 1]


def test_a_rule_that_writes_into_its_weights_does_not_disturb_the_next():
    trial = trial_of(ring())
    [batch], legs = trial.sample(10), trial.problem.route_legs(trial.stops)
    batch.weights(legs)[:] = 0
    assert batch.weights(legs).min() > 0


@pytest.mark.parametrize(
    ("own", "asked", "reported"),
    [
        ("concurrent", None, ["sequential", "concurrent"]),
        ("skip", None, ["sequential", "concurrent", "skip"]),
        ("skip", "concurrent", ["concurrent"]),
        ("sequential", [Skip(), {"name": "sequential"}], ["skip", "sequential"]),
    ],
)
def test_there_is_one_record_for_each_rule(own, asked, reported):
    records = MonteCarlo(scenarios=5, recourse=asked).evaluate(trial_of(ring(), recourse=own))
    assert [record["recourse"] for record in records] == reported


def test_stops_off_the_route_are_counted():
    class Elsewhere(Skip):
        def walk(self, problem, stops, scenarios):
            return np.tile([7, -1, 1], (len(scenarios), 1))

    [record] = MonteCarlo(recourse=Elsewhere()).evaluate(trial_of(ring(), [1, 2]))
    assert (record["reach"], record["reach_off_route"]) == ({"2": 1, "3": 0}, {"8": 1})
    assert record["mean"] == 8


def test_the_empty_route_and_a_single_scenario_have_records():
    record, _ = MonteCarlo(scenarios=1).evaluate(trial_of(ring(scores=np.full(31, 0.1)), []))
    assert (record["mean"], record["std"], record["confidence_interval"]) == (0.1, 0, None)
    assert (record["reach"], record["guarantee_chance"], record["overrun_chance"]) == ({}, 1, 0)


def test_memory_does_not_grow_with_the_scenarios():
    trial, peaks = trial_of(ring()), []
    for scenarios in (10, 10_000, 200_000):
        tracemalloc.start()
        MonteCarlo(scenarios=scenarios, recourse="sequential").evaluate(trial)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < 1.2 * peaks[1] < 10e6


def test_very_many_different_scores_are_summarised_in_bounded_bins():
    scores, tally = np.random.default_rng(0).normal(1e9, 10, 200_000), Tally()
    for batch in np.split(scores, 50):
        tally.add(batch)
    summary = tally.summary()
    assert len(tally._scores) <= 8192
    assert summary["std"] == pytest.approx(scores.std(ddof=1), rel=1e-9)
    for level, score in summary["quantiles"].items():
        assert score == pytest.approx(np.quantile(scores, float(level)), abs=0.05)
    bars = summary["histogram"]
    assert 32 <= len(bars["scores"]) <= 64
    assert sum(bars["shares"]) == pytest.approx(1)
    for left, right in pairwise(bars["scores"]):
        assert right - left == pytest.approx(bars["bin_width"], rel=1e-5)
