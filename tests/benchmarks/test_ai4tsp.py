"""The AI for TSP benchmark. All cases are made up, unless a test reads the competition's files."""

from dataclasses import replace
from functools import cache
from itertools import permutations

import numpy as np
import pytest

import opsw
from benchmarks.ai4tsp import referee
from benchmarks.ai4tsp.cases import Case, made_up, read
from benchmarks.ai4tsp.fixed_tour import fixed_tour, mean_of
from benchmarks.ai4tsp.game import Game
from benchmarks.ai4tsp.plugins import Adaptive, Fixed, Hundredths
from benchmarks.ai4tsp.policy import order_of
from benchmarks.ai4tsp.running import play, record_of
from opsw import testing
from opsw.core import Evaluator, Scenarios
from tests.reference import data_file

LINE = Case(
    points=np.array([(0, 0), (9.6, 0), (20.0, 0)]),
    opens=np.array([0, 5, 0]),
    closes=np.array([30, 8, 12]),
    prizes=np.array([0, 0.25, 0.5]),
    budget=25,
)


def small(seed):
    """Five places with wide windows and a tight budget, so that the time so far matters."""
    random = np.random.default_rng(seed)
    opens = np.append(0, random.integers(12, size=4))
    closes = np.append(100, opens[1:] + random.integers(8, 30, size=4))
    prizes = np.append(0, random.integers(30, 100, size=4) / 100)
    return Case(random.integers(20, size=(5, 2)).astype(float), opens, closes, prizes, budget=34)


def best_mean(case):
    """The optimum of track 2, over every set of visited places and every hundredth of time."""
    times = np.arange(100 * (case.budget + 2 * case.distances.max()))
    fines = len(case) * (times > 100 * case.budget)

    @cache
    def leaving(here, left):
        means = []
        for place in (0, *left):
            later = leaving(place, left - {place}) if place else np.zeros(len(times))
            arriving = np.where(times <= 100 * case.closes[place], case.prizes[place], -1)
            arriving += (later - fines)[np.maximum(times, 100 * case.opens[place])]
            legs = case.distances[here, place] * np.arange(1, 101)
            means.append(arriving[np.minimum(times + legs[:, None], times[-1])].mean(axis=0))
        return np.max(means, axis=0)

    return leaving(0, frozenset(range(1, len(case))))[0]


def problem_of(case):
    found = []

    class Probe(Evaluator):
        def evaluate(self, trial):
            found.append(trial.problem)
            return []

    opsw.evaluate(case.instance, [], evaluate=Probe())
    return found[0]


def agrees(scores, mean):
    return abs(scores.mean() - mean) <= 4 * scores.std() / len(scores) ** 0.5 + 1e-9


@pytest.mark.parametrize(
    ("times", "score"),
    [
        ([8, 4, 13], 0.75),  # At the very closing, and at the very budget.
        ([8.1, 0.1, 0.2], -0.5),
        ([0.1, 7.1, 0.2], -0.75),  # Late only through the wait.
        ([8, 4, 13.2], -2.25),
        ([10, 10, 20], -6),  # The depot has closed too.
    ],
)
def test_the_referee_knows_the_rules(times, score):
    scores = [referee.score(LINE, [0, 1, 2, 0], times, track) for track in (1, 2)]
    assert scores == pytest.approx([score, score])


def test_track_2_fines_every_stop_after_the_budget():
    case = replace(LINE, budget=4)
    scores = [referee.score(case, [0, 1, 2, 0], [1, 1, 1], track) for track in (1, 2)]
    assert scores == pytest.approx([0.75 - 3, 0.75 - 9])


@pytest.mark.parametrize(
    ("tour", "times"),
    [([0, 1, 1, 0], [1, 0, 1]), ([0, 1], [1]), ([0, 1, 0], [0, 1]), ([0, 1, 0], [1, 1.05])],
)
def test_the_referee_refuses_what_cannot_happen(tour, times):
    with pytest.raises(AssertionError):
        referee.score(LINE, tour, times, 2)


def test_a_leg_takes_each_hundredth_of_its_rounded_distance_as_often():
    testing.check_distribution(Hundredths())
    times = np.array(record_of(LINE, [1], Fixed(), 1, 20_000, 0)["times"])
    taken, counts = np.unique(times.round(9), return_counts=True)
    assert taken == pytest.approx(np.arange(1, 101) / 10)
    assert np.abs(counts - 400).max() < 80


@pytest.mark.parametrize("track", [1, 2])
def test_the_penalties_are_the_referees_also_for_reckless_tours(track):
    case = made_up(20, 0)
    case = replace(case, closes=np.append(case.budget + 100, case.closes[1:]))
    for seed in range(5):
        stops = np.random.default_rng(seed).permutation(np.arange(1, 20))[: 3 * seed]
        record = record_of(case, stops, Fixed(), track, 50, seed)
        checked = [referee.score(case, [0, *stops, 0], legs, track) for legs in record["times"]]
        assert record["scores"] == pytest.approx(checked)
    assert record["mean"] < -20


@pytest.mark.parametrize("seed", range(3))
def test_the_means_of_a_fixed_tour_agree(seed):
    case, stops = small(seed), np.array([3, 1, 4])
    exact = referee.expectation(case, [0, *stops, 0])
    assert agrees(play(case, stops, Fixed(), 1, 5000, seed), exact)
    assert mean_of(Game.of_case(case), stops) == pytest.approx(exact, abs=0.1)


@pytest.mark.parametrize("seed", range(3))
def test_the_fixed_tour_is_the_best_of_all(seed):
    case = small(seed)
    tours = (stops for count in range(5) for stops in permutations(range(1, 5), count))
    best = max(referee.expectation(case, [0, *stops, 0]) for stops in tours)
    found = fixed_tour(Game.of_case(case), runs=1, iterations=2000)
    assert referee.expectation(case, [0, *found, 0]) == pytest.approx(best, abs=0.01)


@pytest.mark.parametrize("seed", range(3))
def test_the_policy_reaches_the_optimum_and_no_more(seed):
    case = small(seed)
    scores = play(case, order_of(Game.of_case(case)), Adaptive(), 2, 10_000, seed)
    assert agrees(scores, best_mean(case))


def test_weights_of_legs_not_yet_travelled_change_no_decision():
    case, days, random = made_up(100, 3), 200, np.random.default_rng(0)
    problem, order, rule = problem_of(case), order_of(Game.of_case(case)), Adaptive(memory=6)
    legs = problem.legs(*np.divmod(np.arange(len(case) ** 2), len(case)))
    zeta, changed = random.uniform(-1, 1, (2, days, len(legs)))
    walks = rule.walk(problem, order, Scenarios.given(problem, legs, zeta))
    known = random.integers((walks >= 0).sum(axis=1) + 1)
    for day, count in enumerate(known):
        behind = problem.route_legs(walks[day, :count])
        travelled = behind.origins * len(case) + behind.destinations
        changed[day, travelled] = zeta[day, travelled]
    others = rule.walk(problem, order, Scenarios.given(problem, legs, changed))
    decided = np.arange(walks.shape[1]) <= known[:, None]
    assert (walks == others)[decided].all()
    assert (walks != others).any(axis=1).mean() > 0.3  # Later decisions do follow the weights.


def test_where_no_place_can_be_reached_both_tracks_stay_at_home():
    case = replace(LINE, opens=np.array([0, 40, 40]), closes=np.array([60, 50, 50]))
    game = Game.of_case(case)
    assert play(case, order_of(game), Adaptive(), 2, 3, 0).tolist() == [0, 0, 0]
    assert play(case, fixed_tour(game, runs=1), Fixed(), 1, 3, 0).tolist() == [0, 0, 0]


@pytest.mark.parametrize("name", ["instance0001.csv", "instance1000.csv"])
def test_the_competitions_files_come_through_an_instance_unchanged(name):
    case = read(data_file(name))
    for direct, through in zip(Game.of_case(case), Game.of(problem_of(case)), strict=True):
        np.testing.assert_array_equal(direct, through)
