"""The latest departures, against travelling the rest of the route on every extreme day."""

import itertools
import math

import numpy as np
import pytest
from scipy import optimize, stats

import opsw
from opsw._report import wording
from opsw._report.itinerary import Itinerary
from opsw.core import RecourseRule, Scenarios
from opsw.plugins import Sequential
from tests.missions import on_a_line, read_csv

STOPS = 6
HAIR = 1e-4


class Dusk(Sequential):
    """Turn home before a stop that would end after dusk."""

    name = "dusk"
    checks = None
    adversary = RecourseRule.adversary

    def walk(self, problem, stops, scenarios):
        weights = scenarios.weights(problem.route_legs(stops))
        return np.where(weights.cumsum(axis=1) <= 0.7 * problem.budget, stops, -1)


def passing(name, margin):
    """The rule by its definition: whether each stop ahead is reached, leaving at `time`."""

    def reached(time, weights, expected, deviation, home, budget):
        done = time + np.cumsum(weights)
        if name == "dusk":
            return done <= 0.7 * budget
        if margin is not None:
            done += expected + margin * deviation - weights
        return np.logical_and.accumulate(done + home <= budget)

    return reached


def random_plan(seed, **settings):
    """A route through weights that break the triangle inequality, with all that it is made of."""
    random = np.random.default_rng(seed)
    weights, service = random.uniform(1, 20, (STOPS + 1,) * 2), random.uniform(0, 3, STOPS + 1)
    deviations = weights * random.random(weights.shape)
    places = opsw.Instance(np.ones(STOPS + 1), weights, service=service, deviations=deviations)
    budget, worst_home = random.uniform(70, 110), seed % 2
    settings |= {"budget": budget, "return_leg": ["expected", "worst-case"][worst_home]}
    plan = Itinerary(opsw.evaluate(places, range(2, STOPS + 2), evaluate=[], **settings))
    home = (weights + worst_home * deviations)[1:, 0]
    return plan, weights.diagonal(1) + service[1:], deviations.diagonal(1), home, budget


def sphere_days(deviation):
    """For each stop, the day of the unit ball on which the way there is longest."""
    exposed = np.tri(len(deviation)) * deviation
    return exposed / np.linalg.norm(exposed, axis=1, keepdims=True)


def budget_days(deviation):
    corners = itertools.product([0, 1], repeat=len(deviation))
    return np.array([day for day in corners if sum(day) <= 2])


SETS = {
    "box": ({"name": "box", "theta": 0.6}, lambda deviation: np.full((1, len(deviation)), 0.6)),
    "budget": ({"name": "budget", "gamma": 2}, budget_days),
    "ellipsoid": ({"name": "ellipsoid", "omega": 1}, sphere_days),
}
RULES = [
    ("sequential", None),
    ("skip", None),
    ("replan", None),
    ("dusk", None),
    ("blind", 1),
    ("blind", 0.3),
    ("skip", 0.5),
]


@pytest.mark.parametrize("uncertainty", SETS)
@pytest.mark.parametrize(("name", "margin"), RULES)
def test_leaving_by_then_keeps_the_guarantee_and_later_does_not(uncertainty, name, margin):
    (config, days), reached, tried = SETS[uncertainty], passing(name, margin), 0
    rule = {"name": name} | ({} if margin is None else {"margin": margin})
    for seed in range(5):
        plan, expected, deviation, home, budget = random_plan(
            seed, uncertainty=config, recourse=Dusk() if name == "dusk" else rule
        )
        for stop in plan.stops[: max(plan.firm_stops - 1, 0)]:
            rest, latest = slice(stop.number, plan.firm_stops), plan.departures(stop).latest
            ahead = expected[rest], deviation[rest], home[rest], budget
            weights = expected[rest] + days(deviation[rest]) * deviation[rest]
            assert all(reached(latest - HAIR, day, *ahead).all() for day in weights)
            assert not all(reached(latest + HAIR, day, *ahead).all() for day in weights)
            tried += 1
    assert tried >= 5


@pytest.mark.parametrize("seed", range(12))
def test_under_concurrent_the_checks_of_the_tail_keep_the_guarantee_too(seed):
    plan, expected, deviation, home, budget = random_plan(
        seed, uncertainty=SETS["budget"][0], recourse="concurrent"
    )
    for stop in plan.stops[: max(plan.firm_stops - 1, 0)]:
        # The least time at which some day of the set fails every check from the last sure one on.
        rest = slice(stop.number, None)
        sums = np.tri(STOPS - stop.number)[plan.firm_stops - stop.number - 1 :]
        room = budget - sums @ expected[rest] - home[plan.firm_stops - 1 :]
        failing = -np.column_stack([np.ones(len(sums)), sums * deviation[rest]])
        spending = np.append(0, np.ones(sums.shape[1]))
        least = optimize.linprog(
            1 - spending,
            np.vstack([failing, spending]),
            np.append(-room, 2),
            bounds=[(None, None), *[(0, 1)] * sums.shape[1]],
        )
        assert plan.departures(stop).latest == pytest.approx(least.fun, abs=HAIR)


def test_under_observed_days_the_legs_ahead_are_those_of_one_day():
    days = np.random.default_rng(0).uniform(5, 15, (6, 5, 5)) * (1 - np.eye(5))
    places = opsw.Instance(
        np.ones(5), days.mean(axis=0), deviations=days.mean(axis=0), history=days
    )
    plan = Itinerary(
        opsw.evaluate(places, ["2", "3", "4", "5"], budget=80, uncertainty="scenarios")
    )
    home = days.mean(axis=0)[1:, 0]
    assert plan.firm_stops == 4
    for stop in plan.stops[:-1]:
        ahead = np.cumsum(days.diagonal(1, 1, 2)[:, stop.number :], axis=1) + home[stop.number :]
        assert plan.departures(stop).latest == pytest.approx(80 - ahead.max())


def test_from_the_last_guaranteed_stop_on_it_is_the_time_to_head_home(tmp_path):
    on_a_line().save(tmp_path)
    rows = read_csv(tmp_path / "plan.csv")
    assert [row["latest_departure"] for row in rows] == ["", "25", "39.5", "54", "44", ""]
    assert list(rows[0])[-3:] == ["note", "latest_departure", "go_on_until"]


@pytest.mark.parametrize("margin", [0, 0.4, 1])
def test_who_goes_by_the_printed_times_walks_as_the_blind_rule_does(margin):
    plan, expected, deviation, *_ = random_plan(3, recourse={"name": "blind", "margin": margin})
    problem, stops = plan.problem, plan.trial.stops
    zeta = np.random.default_rng(0).uniform(-1, 4, (200, STOPS))
    walks = plan.trial.recourse.walk(
        problem, stops, Scenarios.given(problem, problem.route_legs(stops), zeta)
    )
    leaving = np.pad(np.cumsum(expected + zeta * deviation, axis=1), ((0, 0), (1, 0)))[:, :-1]
    until = [plan.departures(visit).going_on for visit in plan.visits[:STOPS]]
    assert np.array_equal(np.logical_and.accumulate(leaving <= until, axis=1), walks >= 0)
    assert len(set((walks >= 0).sum(axis=1))) > 2
    assert "'go on until'" in wording.turning_rule(plan)
    assert list(plan.shown_times(plan.stops[0])) == ["Expected", "Worst", "Leave by", "Go on until"]


def test_a_plugin_gives_its_own_latest_arrivals_and_its_own_words():
    plan = Itinerary(on_a_line(budget=100, settings={"recourse": Dusk()}))
    assert [plan.shown_times(stop)["Latest"] for stop in plan.stops] == ["68"] * 4
    assert "'dusk': Turn home before a stop that would end after dusk." in wording.turning_rule(
        plan
    )


@pytest.fixture(scope="module")
def promised():
    return on_a_line(budget=74, settings={"model": "reliable", "confidence": 0.9})


def test_leaving_by_then_keeps_the_promise_as_often_as_asked(promised):
    plan = Itinerary(promised)
    assert (promised.promised_stops, promised.guaranteed_stops) == (3, 3)
    random = np.random.default_rng(1)
    assert plan.departures(plan.stops[3]).latest is None
    for stop in plan.stops[:3]:
        travel = [10.0] * (3 - stop.number) + [30.0]
        rest = (travel * random.uniform(0.75, 1.25, (100_000, len(travel)))).sum(axis=1)
        rest += 2 * (len(travel) - 1)
        latest = plan.departures(stop).latest
        assert np.mean(latest + rest <= 74) == pytest.approx(0.9, abs=0.01)
        assert np.mean(latest + 0.5 + rest <= 74) < 0.89


def test_the_chance_of_each_part_is_that_of_its_legs():
    plan = Itinerary(on_a_line("A", 24))  # Out and back: 22, and two draws from -2.5 to 2.5.
    expected = stats.triang(0.5, -5, 10).cdf(2)
    assert plan.chances.in_time == pytest.approx([1, expected], abs=0.01)


def test_the_chance_of_the_promised_stops_is_the_result_s(promised):
    assert math.isclose(Itinerary(promised).chances.in_time[3], promised.on_time)


def test_promised_stops_are_marked_though_they_are_not_guaranteed(tmp_path):
    settings = {"model": "reliable", "confidence": 0.6, "return_leg": "worst-case"}
    coordinates = [(x, x % 2) for x in range(5)]
    on_a_line(budget=70, settings=settings, coordinates=coordinates).save(tmp_path)
    rows = read_csv(tmp_path / "plan.csv")[1:-1]
    assert [row["role"] for row in rows] == [*["promised"] * 3, "tail"]
    assert [row["guaranteed"] for row in rows] == ["yes", "yes", "no", "no"]
    page = (tmp_path / "report.html").read_text("utf-8")
    assert "The promise ends here" in page and "the first 3 are promised" in page
    assert ">Promised</text>" in page and ">Guaranteed</text>" not in page
