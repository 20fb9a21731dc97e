import json
from datetime import UTC, date, datetime, time, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pytest

import opsw
from opsw._api.run import make_run, prepare
from opsw._io.config import load_config, parse_override
from opsw._io.reading import load_instance
from tests.timetables import notes, windows

LUNCH = {"length": "30 min", "between": ["12:00", "14:00"]}


def town(b=None, a=None, c=None, **keywords):
    keywords = {"unit": "min", "budget": 600} | keywords
    return opsw.Instance([0, 1, 1], np.full((3, 3), 10), ids="ABC", hours=[a, b, c], **keywords)


def timetable(instance, **settings):
    return prepare(instance, settings).task.problem.timetable


def refusal(instance, **settings):
    with pytest.raises(opsw.InputError) as caught:
        prepare(instance, settings)
    return str(caught.value)


def test_a_mission_without_times_has_no_timetable_and_no_notes():
    run = prepare(town(), {})
    assert (run.task.problem.timetable, run.notes, run.config["depart"]) == (None, (), None)


def test_numbers_count_from_zero_or_from_depart():
    assert windows(town((30, 90))) == [(30, 90)]
    assert windows(town((30, 90)), depart=40) == [(0, 50)]
    assert timetable(town((30, 90)), depart=40)._clock.at(5) == 45


@pytest.mark.parametrize(
    ("start", "expected", "note"),
    [
        ("9:30-20:00", (30, 90), "09:30, when the start opens"),
        (None, (60, 120), "09:00, when the first place opens"),
        ("24/7", (60, 120), "09:00, when the first place opens"),
        ("0:00-24:00", (60, 120), "09:00, when the first place opens"),
    ],
)
def test_the_departure_is_by_default_an_opening(start, expected, note):
    instance = town("10:00-11:00", start, "9:00-17:00")
    assert windows(instance) == [expected] and note in notes(instance)


def test_a_date_alone_departs_at_that_day_s_opening():
    clock = timetable(town("Mo 09:00-12:00; Tu 10:15-12:00"), depart=date(2027, 3, 2))._clock
    assert (clock.departure, clock.dated) == (datetime(2027, 3, 2, 10, 15), True)


def test_dated_hours_give_the_day():
    instance = town(("2027-03-02 10:00", "11:00"), c="Tu 09:00-12:00")
    assert timetable(instance, depart="8:00")._clock.departure == datetime(2027, 3, 2, 8)
    assert windows(instance) == [(60, 120)] and "from the hours: 2027-03-02" in notes(instance)


@pytest.mark.parametrize(("unit", "hour"), [("s", 3600), ("min", 60), ("h", 1)])
def test_clock_times_are_in_the_unit_of_the_weights(unit, hour):
    instance = town("9:00-11:00", unit=unit)
    assert windows(instance, budget="5 h", depart=time(8)) == [(hour, 3 * hour)]


@pytest.mark.parametrize(
    ("hours", "expected"),
    [
        ("01:00-03:00", [(180, 300)]),
        ("23:00-01:00", [(60, 180)]),
        ("9:00-17:00", [(660, 1140)]),
        ((None, "02:00"), [(0, 240)]),
        ((None, "00:00"), [(0, 120)]),
        ((None, "17:00"), []),
        (("01:00", None), [(180, np.inf)]),
        (("20:00", None), [(0, np.inf)]),
    ],
)
def test_a_night_shift(hours, expected):
    assert windows(town(hours), depart="22:00") == expected


def test_a_lone_time_that_is_moved_to_the_next_day_gets_a_note():
    instance = town(("01:00", None), c=(None, "23:00"))
    assert notes(instance, depart="22:00").endswith("on the next day: 'B'.")


def test_only_windows_that_open_within_the_budget_are_kept():
    instance = town("9:00-12:00, 14:00-18:00", a="6:00-12:00, 13:00-24:00", end="anywhere")
    assert timetable(instance, depart="8:00", budget="5 h").opens.shape[1] == 1
    assert windows(instance, depart="8:00", budget="26 h") == [(60, 240), (360, 600), (1500, 1680)]
    assert "at most 32" in refusal(instance, depart="8:00", budget="500 h")
    assert "at most 366 days" in refusal(instance, depart="8:00", budget=1e15)


@pytest.mark.parametrize(
    ("night", "hours_until_six"), [("2027-03-27", 7), ("2027-10-30", 9), ("2027-06-01", 8)]
)
@pytest.mark.parametrize("hours", ["06:00-07:00", "Mo-Su 06:00-07:00"])
def test_a_night_in_which_the_clocks_change(night, hours_until_six, hours):
    settings = {"depart": f"{night} 22:00", "timezone": "Europe/Berlin"}
    opens = 60 * hours_until_six
    assert windows(town(hours), **settings) == [(opens, opens + 60)]
    assert timetable(town(hours), **settings)._clock.at(opens).time() == time(6)
    aware = datetime.fromisoformat(settings["depart"]).replace(tzinfo=ZoneInfo("Europe/Berlin"))
    assert windows(town(hours), depart=aware) == [(opens, opens + 60)]


def test_a_time_that_comes_twice_gives_the_shorter_window():
    settings = {"depart": "2027-10-31 00:00", "timezone": "Europe/Berlin"}
    assert windows(town("01:00-02:30"), **settings) == [(60, 150)]
    assert windows(town("02:30-04:00"), **settings) == [(210, 300)]


def test_a_time_may_state_its_offset():
    instance = town((datetime(2027, 3, 2, 9, tzinfo=UTC), datetime(2027, 3, 2, 10, tzinfo=UTC)))
    assert windows(instance, depart="2027-03-02 09:00", timezone="Europe/Paris") == [(60, 120)]
    assert windows(instance, depart="2027-03-02 09:00+02:00") == [(120, 180)]
    assert "timezone: some times state their offset" in refusal(instance, depart="2027-03-02 9:00")


def test_holidays_and_the_sun_follow_from_the_position():
    where = {"coordinates": [(9.52, 47.14)] * 3, "geographic": True}
    instance = town("Mo-Fr 09:00-17:00; PH off", c="sunrise-sunset", **where)
    assert windows(instance, depart="2027-01-01 08:00") == []
    assert windows(instance, depart="2027-01-08 08:00") == [(60, 540)]
    ((sunrise, sunset),) = windows(instance, "C", depart="2027-06-21 00:00")
    assert 5 * 60 < sunrise < 6 * 60 and 21 * 60 < sunset < 21.5 * 60
    assert not notes(instance, depart="2027-01-08 08:00")


@pytest.mark.parametrize(
    "hours", ["unknown", '"on request"', "Mo-Fr 09:00-17:00; PH off", "09:00+"]
)
def test_hours_in_doubt_count_as_open_with_a_note(hours):
    assert windows(town(hours), depart="2027-03-02 08:00")
    assert "leave that in doubt: 'B'" in notes(town(hours), depart="2027-03-02 08:00")


def test_a_rule_may_be_written_loosely():
    instance = town("Mon–Fri 9am–5pm; Saturday 10-14")
    assert windows(instance, depart="2027-03-02 08:00") == [(60, 540)]
    assert windows(instance, depart="2027-03-06 08:00") == [(120, 360)]


def test_the_hours_of_the_start_and_the_end_are_heeded_or_named():
    depot = town(a="9:00-17:00")
    assert timetable(depot, depart="8:00")._end == pytest.approx(540)
    assert timetable(depot, depart="9:00", budget="48 h")._end == pytest.approx(480, abs=1e-3)
    assert "start 'A' opens only at 09:00" in notes(depot, depart="8:00")
    assert "end 'A' closes at 17:00" in notes(depot, depart="8:00")
    assert not notes(depot, depart="9:00", budget="8 h")
    assert "end 'A' is closed from the departure" in refusal(depot, depart="18:00", budget=60)
    one_way = town(a="closed", c="15:00-20:00", end="C")
    assert "start 'A' is closed" in notes(one_way, depart="8:00")
    assert "before that opens at 15:00" in notes(one_way, depart="8:00")


@pytest.mark.parametrize(
    "breaks",
    [
        [LUNCH],
        {"length": 30, "between": "12:00-14:00"},
        [{"length": timedelta(minutes=30), "between": (time(12), "2pm")}],
    ],
)
def test_a_break_lies_wholly_within_its_window(breaks):
    (rest,) = timetable(town(), depart="8:00", breaks=breaks)._breaks
    assert rest == pytest.approx((30, 240, 330))


@pytest.mark.parametrize(
    ("depart", "between", "expected"),
    [
        ("13:00", "12:00-14:00", [(30, 0, 30)]),
        ("13:45", "12:00-14:00", []),
        ("15:00", "12:00-14:00", []),
        ("22:00", "02:00-03:00", [(30, 240, 270)]),
        ("00:15", "23:00-01:00", [(30, 0, 15)]),
    ],
)
def test_a_break_around_the_departure(depart, between, expected):
    settings = {"depart": depart, "breaks": [LUNCH | {"between": between}]}
    assert np.round(timetable(town(), **settings)._breaks, 3).tolist() == list(map(list, expected))
    assert ("is not planned" in notes(town(), **settings)) == (not expected)


@pytest.mark.parametrize(
    ("instance", "settings", "message"),
    [
        (town("9:00-10:00", unit="km"), {}, "these are in km. Set instance.speed"),
        (town(unit=None), {"depart": "8:00"}, "depart: clock times need weights that are times"),
        (town("9:00-10:00"), {"depart": 480}, "depart: 480 is a plain number"),
        (town((1, 2)), {"depart": "8:00"}, "depart: '8:00' is a clock time"),
        (town(), {"depart": "soon"}, "depart: 'soon' is no time of day"),
        (town(), {"depart": True}, "depart: True will not do"),
        (town(), {"depart": 1e200}, "depart: 1e+200 is no time"),
        (town((None, "12:00")), {}, "depart: no place has an opening time"),
        (town("Mo 09:00-10:00"), {"depart": "8:00"}, "'B' depend on the day"),
        (town("Jul 09:00-10:00"), {"depart": "8:00"}, "'B' depend on the day"),
        (town(), {"depart": "8:00", "timezone": "UTC"}, "timezone: a time zone needs a date"),
        (town(), {"depart": "2027-03-02 8:00", "timezone": "paris"}, "mean 'Europe/Paris'"),
        (town(), {"depart": "2027-03-02 8:00", "timezone": "../x"}, "there is no time zone"),
        (town(), {"depart": "2027-03-28 2:30", "timezone": "Europe/Rome"}, "twice or never"),
        (town(), {"breaks": [LUNCH]}, "depart: no place has an opening time"),
        (town(), {"breaks": 2}, "breaks: 2 will not do"),
        (town(), {"breaks": [LUNCH] * 7}, "at most 6"),
        (town(), {"breaks": [{"length": 5}]}, "breaks.0.between: this key is missing"),
        (town(), {"breaks": [LUNCH | {"lenght": 5}]}, "Did you mean 'length'"),
        (town(), {"breaks": [LUNCH | {"between": ["12:00"]}]}, "give two times"),
        (town(), {"breaks": [LUNCH | {"between": [9, 5]}]}, "closes at 5, before it opens"),
        (town(), {"depart": "8:00", "breaks": [LUNCH | {"between": [720, 840]}]}, "720 is a plain"),
        (town(), {"depart": "8:00", "breaks": [LUNCH | {"length": 0}]}, "breaks.0.length"),
        (town(), {"depart": "8:00", "breaks": [LUNCH | {"length": "2 km"}]}, "breaks.0.length"),
        (town(), {"depart": "8:00", "breaks": [LUNCH | {"length": "3 h"}]}, "is longer than"),
        (town(), {"depart": "8:00", "breaks": [LUNCH] * 5}, "breaks.4: the break between 12:00"),
    ],
)
def test_wrong_times_are_refused(instance, settings, message):
    assert message in refusal(instance, **settings)


@pytest.mark.parametrize("depart", ["8:30", "08:30", "8.30", "0830", "8:30am"])
def test_yaml_keeps_times_as_they_are_typed(tmp_path, depart):
    (tmp_path / "p.csv").write_text("id,x,y,score\nA,0,0,0\nB,1,0,1\n")
    (file := tmp_path / "m.yaml").write_text(
        "instance: {file: p.csv, unit: min}\nbudget: 8 h\n"
        f"depart: {depart}\nbreaks: [{{length: 30 min, between: [12:00, 14.00]}}]\n"
    )
    typed = [f"depart={depart}", "breaks.0.between=[12.00, 14:00]", "breaks.length=30 min"]
    for overrides in ({}, dict(map(parse_override, typed))):
        config = load_config(file, overrides)
        stored = make_run(load_instance(config), config).config
        assert (stored["depart"], stored["breaks"]) == ("08:30", [LUNCH])


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"depart": time(8, 0, 30), "breaks": {"length": timedelta(hours=1), "between": "12-14"}},
        {"depart": date(2027, 3, 2), "closing": "start"},
        {"depart": datetime(2027, 10, 31, 2, 30, fold=1, tzinfo=ZoneInfo("Europe/Rome"))},
        {"depart": datetime(2027, 3, 2, 8, tzinfo=ZoneInfo("Europe/Rome"))},
        {"depart": "2027-03-02T08:00-05:00"},
    ],
)
def test_a_stored_config_repeats_the_run(settings):
    instance = town("9:00-10:00", service=[0, 5, 5])
    first = prepare(instance, settings)
    again = prepare(instance, json.loads(json.dumps(first.config)))
    assert again.config == first.config
    old, new = (run.task.problem.timetable for run in (first, again))
    assert (old._breaks, old._clock) == (new._breaks, new._clock)
    assert np.array_equal(old.opens, new.opens) and np.array_equal(old.closes, new.closes)


def test_the_budget_that_would_do_may_reach_a_later_window():
    instance = town("8:00-8:05, 14:00-15:00", required=["B"])
    result = opsw.solve(instance, depart="8:00", budget=60, threads=1)
    assert result.status == "infeasible" and "A budget of 370 min would do" in " ".join(
        result.notes
    )
