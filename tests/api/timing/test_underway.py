from datetime import datetime, time

import numpy as np
import pytest

import opsw

LUNCH = [{"length": "30 min", "between": ["12:00", "13:00"]}]
DAY = {"depart": "9:00", "breaks": LUNCH, "threads": 1, "evaluate": [], "tie_break": "none"}


def town(**keywords):
    """Every leg takes 20 minutes, and every visit 10."""
    hours = {"A": "9:00-15:00", "C": "12:00-12:45", "D": "13:00-13:35"}
    keywords = {"hours": hours, "unit": "min", "budget": 420, "service": [0, 10, 10, 10]} | keywords
    return opsw.Instance([0, 1, 2, 4], np.full((4, 4), 20), ids="ABCD", **keywords)


def go_on(*spent, instance=None, **settings):
    return opsw.next_step(instance or town(), ["B"], *spent, **DAY | settings)


@pytest.mark.parametrize(
    "now", ["11:50", "11.50", "11:50am", time(11, 50), datetime(2027, 3, 2, 11, 50)]
)
def test_the_time_of_day_is_the_time_spent_since_the_departure(now):
    result = go_on(now=now)
    assert (result.route, result.objective) == (go_on(170).route, 7)
    assert result.route == list("BCDA") and "'B' at 11:50, with 250 min" in result.notes[0]


def test_a_late_traveller_loses_the_place_that_closes_unless_lunch_is_behind():
    # From 12:10 either lunch or C begins too late, and D is in time both ways.
    assert go_on(now="12:10").route == list("BDA")
    assert "counts as still due" in go_on(now="12:10").notes[1]
    assert go_on(now="12:10", breaks_taken=1).route == list("BCDA")


def test_a_missed_appointment_is_named_and_the_other_one_is_kept():
    result = go_on(now="12:40", breaks_taken=1, instance=town(required=["C", "D"]))
    assert (result.status, result.route) == ("infeasible", list("BDA"))
    assert "The required place 'C' closes too early" in " ".join(result.notes)
    result = go_on(now="12:40", breaks_taken=1, instance=town(required=["C"]))
    assert (result.status, result.route) == ("infeasible", list("BA"))


@pytest.mark.parametrize(("route", "is_late"), [("DC", True), ("CD", False)])
def test_a_given_route_names_the_stop_that_cannot_be_in_time(route, is_late):
    result = opsw.evaluate(town(), route=list(route), depart="9:00", deviation=0.1, evaluate=[])
    assert ("The stop 'C' misses its window" in " ".join(result.notes)) == is_late


def test_a_plan_is_kept_up_on_the_way():
    plan = opsw.solve(town(), **DAY)
    assert plan.guaranteed_score == 7
    assert go_on(now="9:30", plan=plan).guaranteed_score == 7
    assert go_on(now="12:20", plan=plan).guaranteed_score == 5


def test_a_break_whose_time_is_over_counts_as_taken_unless_it_is_said_otherwise():
    result = go_on(now="13:00")
    assert result.route == list("BDA") and "counts as taken" in result.notes[1]
    result = go_on(now="13:00", breaks_taken=0)
    assert (result.status, result.route) == ("infeasible", list("BA"))
    assert "between 12:00 and 13:00 is overdue" in result.notes[1]


@pytest.mark.parametrize(
    ("now", "note"), [("14:50", "Not even the way"), ("15:10", "closed at 15:00")]
)
def test_who_is_too_late_for_the_end_goes_home(now, note):
    result = go_on(now=now)
    assert (result.status, result.route) == ("infeasible", list("BA"))
    assert note in " ".join(result.notes)


def test_now_may_lie_after_midnight_or_on_an_axis_of_numbers():
    free = {"instance": town(hours=None), "breaks": []}
    assert "with 240 min" in go_on(now="01:00", depart="22:00", **free).notes[0]
    assert "with 400 min" in go_on(now="120", depart=100, **free).notes[0]
    spring = {"depart": "2027-03-27 22:00", "timezone": "Europe/Rome"}
    assert "with 120 min" in go_on(now="04:00", **spring, **free).notes[0]


def test_an_amount_that_looks_like_a_time_of_day_is_not_taken_in_silence():
    assert "with 330 min" in go_on("1:30:00").notes[0]
    result = go_on("12:10:00", instance=town(hours=None), depart=None, breaks=[])
    assert "taken as 730 min spent, and not as a time of day" in result.notes[1]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({}, "Give either `spent`"),
        ({"spent": 5, "now": "12:00"}, "both are given"),
        ({"spent": "12:10:00"}, "spent: 12:10:00 could be a time of day or an amount"),
        ({"spent": "12:10"}, "`now`"),
        ({"now": "8:00"}, "now: 8:00 is before the departure at 09:00"),
        ({"now": "lunch"}, "now: 'lunch' is no time of day"),
        ({"now": 730}, "now: 730 is a plain number"),
        ({"now": "10:00", "budget": "30 h"}, "comes more than once"),
        ({"now": "12:00", "breaks_taken": 2}, "from 0 to 1"),
        ({"now": "12:00", "breaks_taken": True}, "from 0 to 1"),
        ({"now": "12:00", "instance": town(hours=None), "depart": None, "breaks": []}, "departure"),
    ],
)
def test_a_wrong_present_is_refused(settings, message):
    with pytest.raises(opsw.InputError, match=message):
        go_on(**settings)
