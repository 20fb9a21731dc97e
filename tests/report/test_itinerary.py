import itertools

import numpy as np
import pytest

import opsw
from opsw._report import wording
from opsw._report.itinerary import Itinerary, simulation
from tests.missions import on_a_line


def test_arrivals_come_before_the_service_and_the_latest_leaves_room_for_it():
    plan = Itinerary(on_a_line())
    assert [tuple(plan.arrivals(stop)) for stop in plan.stops] == [
        (10, 12.5, 72),
        (22, 27, 62),
        (34, 41.5, 52),
        (46, 56, 42),
    ]
    assert [visit.role for visit in plan.visits] == ["start", *["guaranteed"] * 3, "tail", "end"]


def test_the_end_has_an_arrival_only_if_there_is_no_tail():
    with_tail, without = Itinerary(on_a_line()), Itinerary(on_a_line("AB"))
    assert with_tail.arrivals(with_tail.visits[-1]) == (None, None, None)
    assert without.arrivals(without.visits[-1]) == (44, 54, None)


@pytest.mark.parametrize("seed", range(12))
def test_the_worst_arrival_is_that_of_trying_every_extreme_day(seed):
    random = np.random.default_rng(seed)
    weights, service = random.uniform(1, 20, (6, 6)), random.uniform(0, 3, 6)
    deviations = weights * random.random((6, 6))
    plan = Itinerary(
        opsw.evaluate(
            opsw.Instance(np.ones(6), weights, service=service, deviations=deviations),
            range(2, 7),
            budget=random.uniform(30, 90),
            uncertainty={"name": "budget", "gamma": 2},
            return_leg=["expected", "worst-case"][seed % 2],
            evaluate=[],
        )
    )
    days = np.array([day for day in itertools.product([0, 1], repeat=5) if sum(day) <= 2])
    travel = np.cumsum(weights.diagonal(1) + days * deviations.diagonal(1), axis=1).max(axis=0)
    _, worst, latest = np.array([plan.arrivals(stop) for stop in plan.stops]).T
    assert worst == pytest.approx(travel + np.cumsum(service[1:]) - service[1:])
    in_time = np.logical_and.accumulate(worst <= latest)
    assert in_time.tolist() == [stop.role == "guaranteed" for stop in plan.stops]


def test_rounding_never_gives_more_time_nor_makes_a_safe_stop_look_late():
    plan = Itinerary(on_a_line("A", 24.59, {"deviation": 0.258}))
    assert list(plan.shown_times(plan.stops[0]).values()) == ["10.0", "12.5", "12.5", "14.5"]


def test_a_worst_arrival_that_is_just_in_time_to_leave_looks_it():
    plan = Itinerary(on_a_line("AB", 45.17, {"deviation": 0.258}, service=[0] * 5))
    times = plan.shown_times(plan.stops[0])  # 12.58 at worst, and to be left by 12.59.
    assert times["Worst"] == times["Leave by"] == "12.5"


def test_chances_are_those_of_the_rule_that_is_followed():
    assert simulation(on_a_line(settings={"recourse": "skip"}))["recourse"] == "skip"


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({}, "Keep 10 min in reserve on top of the budget"),
        ({}, "every leg takes 25% more than expected"),
        ({}, "Otherwise head for Home."),
        ({"theta": 0.4}, "every leg takes 10% more than expected"),
        ({"theta": 0, "budget": 88}, "of the simulated ones fell short"),
        ({"deviation": 0}, "Every leg is taken as certain"),
        ({"deviation": np.ones((5, 5)), "theta": 0.5}, "has 50% of the delay"),
        ({"return_leg": "worst-case"}, "the budget covers the way back to Home at its worst"),
        ({"end": "anywhere"}, "Otherwise finish."),
        ({"recourse": "concurrent"}, "Go as far as the last stop"),
        ({"recourse": "skip"}, "leave it out and try the next"),
        ({"recourse": "replan"}, "plan the rest again"),
        ({}, "You make the first 3 stops, for a score of 60, even if"),
        ({"uncertainty": {"name": "budget", "gamma": 2}}, "add up to 5 min at most"),
    ],
)
def test_the_advice_follows_the_settings(settings, words):
    settings = dict(settings)
    plan = Itinerary(on_a_line(budget=settings.pop("budget", 84), settings=settings))
    assert words in " ".join(
        [wording.pledge(plan.result, plan), *dict(wording.advice(plan)).values()]
    )


def test_only_a_proof_is_called_one():
    proven = opsw.Result(status="optimal", objective=5, bound=5, route=["1", "1"])
    open_ = opsw.Result(status="feasible", objective=5, bound=7, route=["1", "1"])
    assert "5 is proven" in wording.verdict(proven)
    assert wording.verdict(open_).startswith("Not proven")
    assert "between 5 and 7" in wording.verdict(open_)
    assert "proven" not in wording.verdict(opsw.Result(status="unknown"))
