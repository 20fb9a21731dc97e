import csv
import json
from datetime import date, datetime, time, timedelta

import numpy as np
import openpyxl
import pandas as pd
import pytest

import opsw
from opsw._api.run import prepare
from tests.reference import data_file
from tests.timetables import notes, windows

DAY = {"unit": "min", "budget": "12 h", "depart": "08:00"}


@pytest.fixture
def places(write):
    """A table of a start without hours and places B, C, ... with these cells."""

    def places(header, *rows):
        lines = [f"{name},{at},0,1,{row}" for at, (name, row) in enumerate(zip("BCD", rows))]  # noqa: B905
        empty = "," * header.count(",")
        return write("p.csv", "\n".join([f"id,x,y,score,{header}", f"A,0,0,0,{empty}", *lines, ""]))

    return places


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("open,close", "9:30,17:00"),
        ("open,close", "9.30,17.00"),
        ("open,close", "0930,1700"),
        ("open,close", "930,1700"),
        ("open,close", "9:30,17"),
        ("open,close", "0.395833333,0.708333333"),
        ("open,close", "0.395833333,17:00"),
        ("open,close", "46448.39583,46448.70833"),
        ("Opens at,Closes at", "9:30 AM,5 PM"),
        ("Opening time,Closing time", "09:30:00,17:00:00"),
        ("Opening hour,Closing hour", "9h30,17h"),
        ("Open from,Open until", "9:30,17:00"),
        ("tw_start,tw_end", "9:30,17:00"),
        ("Earliest,Latest", "9:30,17:00"),
        ("hours", "9:30-17:00"),
        ("hours", "9h30-17h"),
        ("Opening hours", "9.30 – 17.00"),
        ("Open", "9:30am to 5pm"),
        ("Time window", "0930-1700"),
        ("opening_hours", "Mo-Su 09:30-17:00"),
        ("hours", '"9:30-12:00, 12:00-17:00"'),
    ],
)
def test_the_same_hours_in_many_spellings(places, header, cells):
    assert windows(places(header, cells), **DAY) == [(90, 540)]


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        ('"9:00-12:00, 14:00-18:00"', [(60, 240), (360, 600)]),
        ('"9-12,14-18"', [(60, 240), (360, 600)]),
        ("14:00-18:00; 9:00-12:00", [(60, 240), (360, 600)]),
        ("9am-noon & 2-6pm", [(60, 240), (360, 600)]),
        ("9h-12h / 14h-18h", [(60, 240), (360, 600)]),
        ("9-5pm", [(60, 540)]),
        ("18:00-02:00", [(600, 1080)]),
        ("22:00-09:00", [(0, 60)]),
        ("0:00-24:00", [(0, np.inf)]),
        ("closed", []),
    ],
)
def test_a_cell_may_hold_several_windows(places, cell, expected):
    assert windows(places("hours", cell, "9:00-10:00"), **DAY) == expected


def test_an_empty_cell_is_no_limit(places):
    file = places("open,close", "10:00,", ",11:00", "-,-")
    found = [windows(file, place, **DAY) for place in "BCD"]
    assert found == [[(120, np.inf)], [(0, 180)], [(0, np.inf)]]


def test_columns_can_be_named_or_switched_off(places, caplog):
    file = places("von,bis,hours", "9:00,10:00,11:00-12:00")
    columns = {"open": "von", "close": "bis", "hours": None}
    assert windows(file, columns=columns, **DAY) == [(60, 120)]
    assert "may be closed" not in caplog.text


def test_a_visit_must_finish_or_only_start_by_the_closing(places):
    file = places("service,open,close", "20,9:00,10:00")
    assert windows(file, **DAY) == [(60, 100)]
    assert windows(file, closing="start", **DAY) == [(60, 120)]
    assert windows(opsw.read(file, unit="min"), closing="start", budget=99, depart="9:00") == [
        (0, 60)
    ]


@pytest.mark.parametrize(
    ("cells", "as_numbers"),
    [("9.30,17.00", (9.3, 17)), ("930,1700", (930, 1700)), ("9,17", (9, 17))],
)
def test_what_could_be_times_or_numbers_has_to_be_settled(places, refusal, cells, as_numbers):
    file = places("open,close", cells)
    message = refusal(file, unit="min")
    assert "row 3, column close" in message and "`instance.times` to `clock` or" in message
    assert windows(file, unit="min", budget=2000, times="numbers") == [as_numbers]
    assert windows(file, unit="min", budget=2000, depart=0) == [as_numbers]
    assert windows(opsw.read(file, unit="min", times="clock"), budget=9, depart="16:00") == [
        (0, 60)
    ]


def test_a_spreadsheet_s_counts_of_days_are_not_taken_for_weights(places, refusal):
    file = places("open,close", "46448.375,46448.5")
    assert "could be a time of day or a plain number" in refusal(file, unit="min")
    assert windows(file, **DAY | {"depart": "2027-03-01 23:00"}) == [(600, 780)]
    assert windows(places("open,close", "0.5,0.75"), times="clock", **DAY) == [(240, 600)]
    assert windows(places("open,close", "43 200,50 400"), unit="s", budget=6e4) == [(43200, 50400)]


def test_a_guess_at_times_or_numbers_is_told(places, caplog):
    assert windows(places("open,close", "0900,1700"), unit="min", budget=600) == [(0, 480)]
    assert "read as clock times. Set `instance.times`" in caplog.text
    assert windows(places("open,close", "900,1700"), budget=2000) == [(900, 1700)]
    assert "read as numbers, since the weights are no times" in caplog.text


def test_plain_numbers_need_no_word(places, caplog):
    assert windows(places("open,close", "15,180"), unit="min", budget=600) == [(15, 180)]
    assert windows(places("open (s),close (s)", "900,1200"), unit="min", budget=60) == [(15, 20)]
    assert windows(places("hours", '"0-50, 80-99.5"'), budget=600) == [(0, 50), (80, 99.5)]
    assert not caplog.text


@pytest.mark.parametrize(
    ("header", "cells", "message"),
    [
        ("open,close", "9:00,17:75", "row 3, column close: '17:75' is no time of day"),
        ("open,close", "9.5,17:00", "row 3, column open: '9.5' is no time of day"),
        ("open,close", "9 or so,17:00", "row 3, column open"),
        ("open,close", "180,15", "row 3, column close: the window closes at 15"),
        ("open,close", "03/02/2027 9:00,17:00", "Write the date with its year first"),
        ("hours", "9:00-25:99", "row 3, column hours"),
        ("hours", "Mo-Fr 9-5", "row 3, column hours"),
        ("open,hours", "9:00,9:00-12:00", "row 3, column hours: 'open', 'hours' all give hours"),
    ],
)
def test_a_time_that_cannot_be_read_names_its_cell(places, refusal, header, cells, message):
    good = {"hours": "9:00-10:00", "open,hours": ",", "open,close": ","}[header]
    assert message in refusal(places(header, cells, good), unit="min")


def test_an_excluded_place_needs_no_readable_hours(places):
    file = places("open,close", "9:00,10:00", "9:00,ask")
    assert windows(file, exclude=["C"], **DAY) == [(60, 120)]


def test_a_lost_pm_is_pointed_out(places, caplog):
    opsw.read(places("open,close", "9:00,5:00"))
    assert "row 3: 09:00 to 05:00 is read as running past midnight" in caplog.text


@pytest.mark.parametrize(
    ("cell", "doubt"),
    [
        ("Mo-Fr 9:00-5:00", "09:00 to 05:00 is read as running past midnight"),
        ("9am-5", "09:00 to 05:00 is read as running past midnight"),
        ('"8:00-12:00, 1:00-5:00"', "01:00 to 05:00 is read as lying in the night"),
        ("Mo-Fr 9:00-12:00; 14:00-18:00", "14:00-18:00 follows a semicolon and names no day"),
    ],
)
def test_doubtful_hours_are_pointed_out_in_each_row(places, caplog, cell, doubt):
    opsw.read(places("hours", cell, cell))
    assert f"row 3: {doubt}" in caplog.text
    assert f"row 4: {doubt}" in caplog.text


@pytest.mark.parametrize(
    "cell",
    [
        *("22:00-2:00", "01:00-05:00", "1-5pm", "9am-5am", "5:00-9:00", "9:00-12:00; 14:00-18:00"),
        *("Mo-Fr 09:00-17:00; Sa 10:00-12:00", "Mon-Fri 9am-5pm", "Dec 1-5 10:00-12:00"),
    ],
)
def test_plain_hours_raise_no_doubt(places, caplog, cell):
    opsw.read(places("hours", cell))
    assert "row 3" not in caplog.text


@pytest.mark.parametrize(
    ("between", "is_doubtful"),
    [("12:00-2:00", True), (["14:00", "12:00"], True), ("23:00-1:00", False)],
)
def test_a_lunch_break_that_runs_past_midnight_is_pointed_out(places, between, is_doubtful):
    breaks = [{"length": "30 min", "between": between}]
    said = notes(places("hours", "9:00-17:00"), **DAY, breaks=breaks)
    assert ("may fall in the night" in said) == is_doubtful


def test_one_date_shows_the_order_of_the_others(places):
    file = places("open,close", "03/02/2027 9:00,10:00", "03/13/2027 9:00,10:00")
    assert windows(file, **DAY | {"depart": "2027-03-02 08:00"}) == [(60, 120)]


@pytest.mark.parametrize("flags", [("yes", "no"), ("1", "0"), ("TRUE", "")])
def test_a_column_open_of_yes_and_no_stays_a_plain_column(places, flags):
    instance = opsw.read(places("open", *flags))
    assert instance.columns["open"] == ("", *flags)
    assert prepare(instance, {"budget": 9}).task.problem.timetable is None
    file = places("open,close", *(f"{flag},10:00" for flag in flags))
    assert windows(file, **DAY) == [(0, 120)]


def test_a_key_for_hours_without_any_is_pointed_out(places, caplog):
    opsw.read(places("kind", "shop"), closing="start")
    assert "no place has hours, so instance.closing is not used" in caplog.text


@pytest.mark.parametrize(
    ("opens", "closes", "expected"),
    [
        (time(9, 30), time(17), (90, 540)),
        (time(18), timedelta(hours=26), (600, 1080)),
        (time(18), datetime(1900, 1, 1), (600, 960)),
        (datetime(2027, 3, 2, 9), datetime(2027, 3, 3), (60, 960)),
        (date(2027, 3, 2), date(2027, 3, 2), (0, 960)),
        (930, 1700, (90, 540)),
    ],
)
def test_the_cells_of_a_workbook(tmp_path, opens, closes, expected):
    book = openpyxl.Workbook()
    for row in (["id", "x", "y", "score", "open", "close"], ["A", 0, 0, 0]):
        book.active.append(row)
    book.active.append(["B", 1, 0, 1, opens, closes])
    book.save(tmp_path / "p.xlsx")
    assert windows(tmp_path / "p.xlsx", **DAY | {"depart": "2027-03-02 08:00"}) == [expected]


@pytest.mark.parametrize(
    "column",
    [
        [None, time(9, 30)],
        pd.to_timedelta([None, "09:30:00"]),
        pd.to_datetime([None, "09:30"], format="%H:%M"),
        pd.to_datetime([None, "2027-03-02 09:30"]),
    ],
)
def test_the_columns_of_a_data_frame(column):
    frame = pd.DataFrame({"id": ["A", "B"], "x": [0, 1], "y": 0, "score": 1, "open": column})
    assert windows(opsw.read(frame, unit="min"), budget=600, depart="8:00") == [(90, np.inf)]


def test_the_tags_of_a_map(write):
    tags = [{"name": "A"}, {"name": "B", "opening_hours": "Tu 09:00-12:00"}]
    nodes = [
        {"type": "node", "id": at, "lat": 47, "lon": 9, "tags": t} for at, t in enumerate(tags)
    ]
    point = {"type": "Point", "coordinates": [9, 47]}
    features = [{"type": "Feature", "properties": each, "geometry": point} for each in tags]
    for document in ({"elements": nodes}, {"type": "FeatureCollection", "features": features}):
        file = write("map.json", json.dumps(document))
        assert windows(file, speed="5 km/h", budget=300, depart="2027-03-02 08:00") == [(60, 240)]


def test_the_hours_of_a_map_bind_only_a_mission_that_can_heed_them(places, refusal):
    file = places("opening_hours", "Tu 09:00-12:00")
    assert "'opening_hours' are not used" in notes(file, budget=5)
    assert "depend on the day" in notes(file, budget=5, unit="min")
    assert "Give `depart` with its date" in refusal(file, call=notes, **DAY)
    file = places("hours", "Tu 09:00-12:00")
    assert "Give `depart` with its date" in refusal(file, call=notes, budget=5, unit="min")


@pytest.mark.parametrize("region", ["monaco", "liechtenstein"])
def test_every_real_value_of_the_map_is_read_or_named(caplog, region):
    file = data_file(f"{region}-places.csv")
    with file.open(encoding="utf-8") as stream:
        rows = [row for row in csv.DictReader(stream) if row["opening_hours"]]
    instance = opsw.read(file, speed="5 km/h")
    for row in rows:
        is_phone = row["opening_hours"].startswith("+423")
        assert (row["opening_hours"] in caplog.text) == is_phone
        is_free = is_phone or row["opening_hours"] == "24/7"
        assert (instance._hours[instance.index(row["id"])] is None) == is_free
    on_tuesday = {
        "Tu-Su 10:00-17:00; We 10:00-20:00": [(600, 1020)],
        "Mo-Fr 08:00-12:00, 13:30-18:30; Sa 08:00-16:00": [(480, 720), (810, 1110)],
        "Fr 14:00-20:00; Sa, Su 14:00-18:00": [],
        "Tu-Sa 18:00-02:00": [(1080, 1560)],
        "mo-sa 8:30-20:00": [(510, 1200)],
        "24/7": [(0, np.inf)],
    }
    known = [row for row in rows if row["opening_hours"] in on_tuesday]
    assert known
    for row in known:
        found = windows(instance, row["id"], budget="23 h", depart="2027-03-02 00:00")
        assert found == on_tuesday[row["opening_hours"]]
