"""What is said about places and missions that the clock rules out."""

import numpy as np
import pytest

import opsw

SPOTS = np.arange(5) * 10.0


def on_a_line(hours, **instance):
    """Home, then A to D every 10 minutes, each with 5 of service."""
    given = {"ids": ["Home", *"ABCD"], "service": [0, 5, 5, 5, 5], "unit": "min"} | instance
    hours = [hours.get(place) for place in given["ids"]]
    return opsw.Instance([0, 1, 2, 3, 4], abs(SPOTS[:, None] - SPOTS), hours=hours, **given)


def reasons(result):
    return {each["id"]: each["reason"] for each in result.left_out}


@pytest.mark.parametrize(
    ("hours", "reason"),
    [
        ([], "closed"),
        ([(0, 90), (300, 400)], "closed"),
        ([(140, 144)], "too-short"),
        ([(0, 102)], "closes-early"),
        ([(100, 134)], "closes-early"),
        ([(166, 300)], "opens-late"),
        ([(100, 134), (166, 300)], "between-windows"),
        ([(100, 135)], None),
        ([(165, 300)], None),
    ],
)
def test_hours_that_bar_a_place_are_named(hours, reason):
    result = opsw.solve(
        on_a_line({"C": hours}), budget=100, depart=100, required=["C"][: not reason]
    )
    assert reasons(result).get("C") == reason
    assert ("C" in result.route) == (reason is None)


def test_a_place_that_is_too_far_is_not_blamed_on_its_hours():
    assert not opsw.solve(on_a_line({"D": [(0, 20)]}), budget=60).left_out


def test_a_place_is_not_said_to_close_too_early_if_a_detour_is_in_time():
    weights = abs(SPOTS[:, None] - SPOTS)
    weights[0, 3] = 60
    places = opsw.Instance(np.ones(5), weights, hours=[None, None, None, [(0, 35)], None])
    assert reasons(opsw.evaluate(places, [], budget=100)) == {"4": "clash"}


def test_two_appointments_at_one_time_clash():
    result = opsw.solve(on_a_line({"B": [(40, 46)], "C": [(40, 46)]}), budget=200)
    assert reasons(result) == {"B": "clash"}


@pytest.mark.parametrize("uncertainty", ["box", {"name": "budget", "gamma": 1}])
def test_a_clash_is_named_exactly_where_lifting_the_hours_lets_the_place_in(uncertainty):
    found = 0
    for seed in range(25):
        random = np.random.default_rng(seed)
        spots, opens = random.uniform(0, 15, (7, 2)), random.uniform(0, 50, 7)
        hours = [None, *([(at, at + random.uniform(8, 30))] for at in opens[1:])]
        route = [2 + int(at) for at in np.argsort(opens[1:3])]
        settings = {"budget": 75, "deviation": 0.2, "uncertainty": uncertainty, "evaluate": []}

        def plan(route, hours, spots=spots, settings=settings):
            places = opsw.Instance(
                np.ones(7), coordinates=spots, service=np.full(7, 3), hours=hours
            )
            return opsw.evaluate(places, route, **settings)

        def takes(place, hours, route=route, plan=plan):
            routes = ([*route[:gap], place, *route[gap:]] for gap in range(3))
            return any(plan(each, hours).guaranteed_stops == 3 for each in routes)

        if (result := plan(route, hours)).guaranteed_stops == 2:
            for place in range(4, 8):
                lifted = [None if at == place else each for at, each in enumerate(hours, 1)]
                reason = reasons(result).get(str(place))
                assert not (reason and takes(place, hours))
                if reason in (None, "clash"):
                    assert bool(reason) == (takes(place, lifted) and not takes(place, hours))
                found += reason == "clash"
    assert found >= 3


def test_under_way_the_hours_that_are_over_count_as_closed():
    result = opsw.next_step(on_a_line({"B": [(0, 40)]}), ["A"], 50, budget=200)
    assert reasons(result) == {"B": "closed"}


@pytest.mark.parametrize(
    ("hours", "settings", "note"),
    [
        ({place: [(0, 9)] for place in "ABCD"}, {}, "Every stop with a score is ruled out by its"),
        ({"A": [(0, 9)]}, {"budget": 30}, "The budget and the places' hours allow no stop"),
        ({"Home": [(0, 20)]}, {}, "The budget and the end's closing time allow no stop"),
        ({}, {"budget": 20, "depart": 5}, "The budget reaches no stop"),
    ],
)
def test_an_empty_route_blames_what_is_at_fault(hours, settings, note):
    said, *_ = opsw.solve(on_a_line(hours), **{"budget": 100} | settings).notes
    assert said.startswith(note)


LUNCH = [{"length": 30, "between": [0, 40]}]


@pytest.mark.parametrize(
    ("hours", "settings", "said", "unsaid"),
    [
        (
            {"C": [(0, 20)]},
            {},
            ["keeps the places' hours and", "'C' closes too early"],
            ["would do"],
        ),
        ({"C": [(0, 20)]}, {"breaks": LUNCH}, ["places' hours", "No budget would"], ["breaks"]),
        ({"C": [(80, 200)]}, {}, ["opens too late", "A budget of 115 min would do"], []),
        ({}, {"breaks": LUNCH, "budget": 70}, ["keeps the breaks", "95 min would do"], ["hours"]),
        ({"C": [(0, 40)]}, {"breaks": LUNCH}, ["the places' hours and the breaks"], ["early"]),
        ({"Home": [(0, 50)]}, {}, ["end's closing time", "closes at 50"], ["hours"]),
        ({"C": [(10, 90)]}, {"budget": 50}, ["65 min would do"], ["hours", "alone"]),
    ],
)
def test_a_mission_without_a_plan_blames_what_is_at_fault(hours, settings, said, unsaid):
    result = opsw.solve(on_a_line(hours, required=["C"]), **{"budget": 100} | settings)
    notes = " ".join(result.notes)
    assert result.status == "infeasible"
    assert [words for words in said if words not in notes] == [], notes
    assert [words for words in unsaid if words in notes] == [], notes
