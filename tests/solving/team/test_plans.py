"""Teams against enumeration, and against optima that were found elsewhere."""

import os

import numpy as np
import pytest

import opsw
from tests.differential import judge, team_case_of
from tests.reference import data_file, mission_cases, mission_instance

CASES = mission_cases(teams=True)
BACKENDS = ["HIGHS", "SCIP", "CBC", "GLPK_MI"]
BARE = {"evaluate": [], "threads": 1, "tie_break": "none"}


def assert_proven_right(case, **way):
    keys = ("deviation", "uncertainty", "constraints", "vehicles")
    rule = "sequential" if case["margin"] is None else {"name": "blind", "margin": case["margin"]}
    settings = {key: case[key] for key in keys} | BARE | way
    result = opsw.solve(mission_instance(case), recourse=rule, time_limit=300, **settings)
    assert (result.status, result.objective) == ("optimal", case["objective"])
    assert result.guaranteed_score == sum(each["guaranteed_score"] for each in result.routes)


def test_every_case_is_proven_right_also_after_the_tie_break():
    assert len(CASES) == 24
    for case in CASES:
        assert_proven_right(case, tie_break="expected")


@pytest.mark.parametrize("backend", BACKENDS)
def test_every_case_is_proven_right_by_the_compact_model(backend):
    """Unless the run is exhaustive, the backends share half of the cases."""
    some = CASES[3 + BACKENDS.index(backend) :: 8]
    for case in CASES if os.environ.get("OPSW_EXHAUSTIVE") else some:
        assert_proven_right(case, presolve=False, backend=backend)


@pytest.mark.parametrize("presolve", [True, False])
@pytest.mark.parametrize("first", range(0, 40, 10))
def test_awkward_teams_of_unlike_vehicles_meet_enumeration(first, presolve):
    for seed in range(first, first + (10 if presolve else 4)):
        verdict, figures, faults = judge(team_case_of(seed, presolve=presolve))
        assert (verdict, faults) == ("proven", []), f"seed {seed}: {figures}"


@pytest.mark.parametrize("first", range(100, 160, 20))
def test_pricing_alone_never_proves_what_enumeration_denies(first, monkeypatch):
    """Small teams are otherwise finished by trying every route, which would hide a weak search."""
    monkeypatch.setattr("opsw._solving.team.exhaustive.MOST_STOPS", 0)
    monkeypatch.setattr("opsw._solving.team.method.solve_compact", lambda *_: None)
    monkeypatch.setattr("opsw._solving.team.finder.Finder.run", lambda *_: None)
    cases = [team_case_of(seed, presolve=True) for seed in range(first, first + 20)]
    verdicts = [judge(case, 5)[0] for case in cases if case.settings["formulation"] == "tight"]
    assert "WRONG" not in verdicts and verdicts.count("proven") >= 0.8 * len(verdicts)


@pytest.mark.parametrize(
    ("name", "optimum"), [("p1.2.a", 0), ("p1.3.m", 175), ("p2.2.k", 275), ("p5.2.k", 670)]
)
def test_published_optima_are_proven(name, optimum):
    result = opsw.solve(data_file(f"{name}.txt"), **BARE)
    assert (result.status, result.objective) == ("optimal", optimum)
    assert len(result.routes) == int(name[3])


def scattered(size, seed=0, **more):
    rng = np.random.default_rng(seed)
    scores, points = rng.integers(1, 20, size), rng.uniform(0, 20, (size, 2))
    return opsw.Instance(scores, coordinates=points, **more)


@pytest.mark.parametrize("seed", range(4))
def test_pricing_and_the_compact_model_agree_beyond_enumeration(seed):
    vehicles = [{"budget": 24}, {"budget": 30, "start": "2", "end": "3"}]
    settings = BARE | {"vehicles": vehicles, "deviation": 0.2}
    priced, compact = (
        opsw.solve(scattered(11, seed), presolve=way, **settings) for way in (True, False)
    )
    assert (priced.status, priced.proved_by) == ("optimal", "bound")
    assert (compact.status, compact.objective) == ("optimal", priced.objective)


@pytest.mark.parametrize("model", ["expected", "reliable"])
def test_a_sampled_model_is_proven_on_few_places_as_the_best_way_to_share_them(model):
    places, settings = (
        scattered(5),
        BARE | {"model": model, "budget": 30, "deviation": 0.4, "scenarios": 200},
    )
    stops, base = set(places.ids[1:]), places.scores[0]
    shares = [
        {stop for at, stop in enumerate(sorted(stops)) if mask >> at & 1} for mask in range(16)
    ]
    alone = [
        opsw.solve(
            places,
            constraints=[{"name": "limit", "where": {"id": sorted(stops - own)}, "max": 0}]
            * (own != stops),
            **settings,
        ).objective
        for own in shares
    ]
    result = opsw.solve(places, vehicles=2, **settings)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(max(np.add(alone, alone[::-1])) - base)


@pytest.mark.parametrize(
    "settings",
    [
        {"model": "expected"},
        {"model": "reliable", "distribution": "lognormal"},
        {"uncertainty": {"name": "ellipsoid", "omega": 1.5}, "recourse": "concurrent"},
        {"uncertainty": {"name": "budget", "gamma": 2}, "recourse": "replan"},
        {"recourse": "skip", "constraints": [{"name": "limit", "max": 9, "per": "plan"}]},
    ],
    ids=lambda settings: "-".join(map(str, settings.values()))[:30],
)
def test_a_team_beats_one_vehicle_and_no_place_is_ever_reached_by_two(settings):
    places = scattered(24, 1, required=["5"])
    settings |= {"budget": 38, "deviation": 0.3, "iterations": 1500, "threads": 1, "scenarios": 200}
    settings["evaluate"] = {"name": "monte-carlo", "scenarios": 20}
    result = opsw.solve(places, vehicles=3, time_limit=6, **settings)
    assert opsw.solve(places, time_limit=2, **settings).objective < result.objective <= result.bound
    assert any("5" in each["route"][: 1 + each["guaranteed_stops"]] for each in result.routes)
    last = [each["evaluations"][-1] for each in result.routes]
    reached = [place for each in last for place in (*each["reach"], *each["reach_off_route"])]
    assert len(set(reached)) == len(reached) <= (9 if "constraints" in settings else 23)
    assert opsw.evaluate(places, result, vehicles=3, **settings).objective == pytest.approx(
        result.objective
    )


def test_the_same_seed_and_iterations_give_the_same_plan():
    settings = BARE | {"vehicles": 3, "budget": 45, "iterations": 3000}
    first, second = (opsw.solve(scattered(70), **settings) for _ in range(2))
    assert first.routes == second.routes


def on_a_cross(**more):
    """Two stops on each arm, 5 and 6 from the middle."""
    arms = [
        (0, 0),
        *((x * far, y * far) for x, y in ((1, 0), (0, 1), (-1, 0), (0, -1)) for far in (5, 6)),
    ]
    return opsw.Instance([0, *[1] * 8], coordinates=arms, **more)


def stop_counts(result):
    return [len(each["route"][1:-1]) for each in result.routes]


def test_no_vehicle_goes_out_needlessly_and_the_load_is_even():
    result = opsw.solve(on_a_cross(), vehicles=5, budget=30, evaluate=[])
    assert (result.objective, stop_counts(result)) == (8, [4, 4, 0, 0, 0])
    assert [each["used"] for each in result.routes] == [True, True, False, False, False]


def test_one_large_vehicle_is_preferred_to_two_small_ones():
    result = opsw.solve(on_a_cross(), vehicles=[{}, {}, {"budget": 50}], budget=30, evaluate=[])
    assert stop_counts(result) == [0, 0, 8]


def test_earlier_days_are_used_first_wherever_they_stand_in_the_list():
    days = [{"depart": f"2027-03-0{day} 08:00"} for day in (4, 2, 3, 1)]
    result = opsw.solve(on_a_cross(unit="min"), vehicles=days, budget=30, evaluate=[])
    assert stop_counts(result) == [0, 4, 0, 4]


def test_a_shared_start_scores_once_and_an_end_only_if_it_is_reached():
    line = opsw.Instance([7, 1, 5, 100], coordinates=[(0, 0), (1, 0), (4, 0), (50, 0)], budget=4)
    result = opsw.solve(line, vehicles=[{}, {}, {"end": 3}, {"end": 4}], evaluate=[])
    assert (result.status, result.objective, result.guaranteed_score) == ("optimal", 13, 13)
    assert [each["route"] for each in result.routes] == [
        ["1", "2", "1"],
        ["1", "1"],
        ["1", "3"],
        [],
    ]


@pytest.mark.parametrize(
    ("required", "words"),
    [(["2", "4", "6"], "Add a vehicle"), (["2", "3"], "place '3' would be out of all reach")],
)
def test_an_impossible_duty_is_named(required, words):
    result = opsw.solve(on_a_cross(required=required), vehicles=2, budget=11)
    assert (result.status, result.routes) == ("infeasible", [])
    assert "guarantees the required places" in result.notes[0] and words in result.notes[1]


def test_the_compact_model_keeps_a_plan_that_only_leaves_a_refused_vehicle_at_home():
    """Each of the second vehicle's two legs may be late alone, which the first scenario hides."""
    weights = np.full((4, 4), 50.0)
    weights[0, 1] = weights[1, 0] = 1
    weights[0, 2] = weights[2, 3] = 4.5
    places = opsw.Instance([0, 5, 7, 0], weights, budget=10)
    settings = BARE | {"uncertainty": {"name": "budget", "gamma": 1}, "deviation": 0.5}
    result = opsw.solve(places, vehicles=[{}, {"end": 4}], presolve=False, **settings)
    assert (result.status, result.objective) == ("optimal", 5)
