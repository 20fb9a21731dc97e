from datetime import date, datetime, time

import numpy as np
import pandas as pd
import pytest

import opsw
from opsw.core._times import clock_readings, clock_time


@pytest.mark.parametrize(
    ("meant", "spellings"),
    [
        ("09:00", "9:00|09:00:00|9|9.00|9,00|9.0|0900|900|9am|9 A.M.|9:00\u202fAM|9h|9 Uhr|9h00"),
        ("21:30", "21.30|2130|9:30pm|9.30 PM|930pm|21h30|21:30 hrs|0 days 21:30:00|21:30:00.000"),
        ("00:00", "0:00|12am|midnight|0000|1899-12-30 00:00:00"),
        ("12:00", "12pm|noon|12 noon|1900-01-01 12:00:00"),
        ("24:00", "24:00|2400"),
        ("26:15", "26:15"),
        ("08:05:30", "8:05:30"),
        ("2027-03-02", "2027-03-02|2.3.2027|2 March 2027|Mar 2, 2027"),
        ("2027-03-13", "13/03/2027|3/13/2027|13-03-2027"),
        (
            "2027-03-02 14:30",
            "2027-03-02T14:30|2027-03-02 14:30:00|02.03.2027 14.30|Tue, 2 Mar 2027 at 2:30 pm",
        ),
        ("2027-03-02 14:30+01:00", "2027-03-02T14:30:00+01:00|2027-03-02 14:30 +0100"),
        ("2027-03-02 14:30+00:00", "2027-03-02T14:30Z|2027-03-02 14:30 UTC"),
        ("2027-03-02 14:30-03:30", "2027-03-02 14:30-03:30"),
    ],
)
def test_a_time_is_read_as_people_write_it(meant, spellings):
    for spelling in [meant, *spellings.split("|")]:
        assert str(clock_time(spelling)) == meant, spelling


@pytest.mark.parametrize(
    "text",
    [
        *("", "9:60", "25", "2500", "975", "9.5", "13pm", "48:00", "-9:00", "9:5", "soon", "1e3"),
        *(
            "90 min",
            "9:00-12:00",
            "2027-02-30 09:00",
            "0001-01-01 09:00",
            "9:00 10:00",
            "9.30-12",
            "9" * 99,
        ),
    ],
)
def test_what_is_no_time_is_not_taken_for_one(text):
    assert clock_readings(text) == []


def test_a_date_with_two_readings_is_not_guessed():
    with pytest.raises(opsw.InputError, match="2027-02-03 09:00 or 2027-03-02 09:00"):
        clock_time("03/02/2027 9:00")


def instance(hours, **keywords):
    return opsw.Instance([0, 1, 1], np.ones((3, 3)), ids="ABC", hours=hours, **keywords)


def test_the_forms_of_hours_in_python_mean_the_same():
    series = pd.Series({"C": None, "B": "9am-5pm", "A": np.nan})
    frame = pd.DataFrame({"open": [None, time(9), None], "close": [None, time(17), None]})
    forms = ["9:00-17:00", ("9:00", "17:00"), [(time(9), time(17))], ["9am to 5pm"]]
    given = [*([None, form, ""] for form in forms), {"B": "09:00–17:00"}, series, frame]
    assert len({instance(hours).digest for hours in given}) == 1
    numbers = [[None, (1, 5), [(0, np.inf)]], np.array([[np.nan] * 2, [1, 5], [0, np.inf]])]
    assert len({instance(hours).digest for hours in numbers}) == 1


def test_hours_and_their_closing_are_in_the_digest():
    hours, plain = [None, (1, 5), None], instance(None)
    others = [instance(hours), instance([None, (1, 6), None]), instance(hours, closing="start")]
    assert len({each.digest for each in [plain, *others]}) == 4
    assert instance([None] * 3, closing="start").digest == plain.digest
    assert plain.replace(hours=hours, closing="start").digest == others[2].digest


def test_a_place_that_is_left_out_takes_its_hours_along():
    fewer = instance([None, (1, 5), (2, 6)])._without(["B"])
    direct = opsw.Instance([0, 1], np.ones((2, 2)), ids="AC", hours=[None, (2, 6)])
    assert fewer.digest == direct.digest


@pytest.mark.parametrize(
    ("hours", "cause"),
    [
        ([None], "hours for 1 of 3 places"),
        ("9:00-17:00", "one entry for each place"),
        ({"D": (1, 2)}, "'D'"),
        ([None, (5, 1), None], "place 'B': the window closes at 1, before it opens at 5"),
        ([None, (datetime(2027, 3, 2, 9), date(2027, 3, 1)), None], "before it opens"),
        ([None, 5, None], "5 is no window"),
        ([None, [(1, 2, 3)], None], "no window"),
        ([None, (True, 2), None], "True is no time"),
        ([None, (np.inf, np.inf), None], "out of range"),
        ([None, (9, "17:00"), None], "one is a clock time and one a number"),
        ([None, (1, 2), "9:00-17:00"], "some hours are clock times"),
        ([None, "9-17", None], "could be a clock time or a plain number"),
        ([None, "whenever", None], "cannot be read as opening hours"),
        ([None, "9:00-10:00," * 100, None], "at most 1,000"),
    ],
)
def test_wrong_hours_are_refused(hours, cause):
    with pytest.raises(opsw.InputError, match=cause):
        instance(hours)


def test_a_wrong_closing_is_refused():
    with pytest.raises(opsw.InputError, match="Did you mean 'start'"):
        instance(None, closing="strat")
