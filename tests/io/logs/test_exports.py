"""Logs as other programs write them. All trips here are made up."""

import datetime

import numpy as np
import openpyxl
import pytest

import opsw
from opsw._io.logs import blocks, log_file

TWELVE_MINUTES = {
    "iso": "from,to,started_at,ended_at\nA,B,2025-05-01T08:00:00.5,2025-05-01T08:12:00.5",
    "utc": "from,to,started_at,ended_at\nA,B,2025-05-01T08:00:00Z,2025-05-01T08:12:00Z",
    "clocks change": "from,to,left,arrived\nA,B,2025-03-30 01:55+01:00,2025-03-30 03:07+02:00",
    "american": "from,to,starttime,stoptime\nA,B,5/1/2025 11:55 AM,5/1/2025 12:07 PM",
    "month first": "from,to,Start Date,End Date\nA,B,05/01/25 23:55,05/02/25 00:07",
    "day first": "from,to,Start Date,End Date\nA,B,01/05/2025 23:55,02/05/2025 00:07",
    "german": "from;to;start;end\nA;B;01.05.2025 08:00:00;01.05.2025 08:12:00",
    "month's name": 'from,to,began,ended\nA,B,"Thu, 1 May 2025 8:00","May 1, 2025 8:12"',
    "midnight": "date,from,to,departure,arrival\n2025-05-01,A,B,23:55,0:07",
    "apart": "from,to,start date,start time,end date,end time\nA,B,1.5.2025,23:55,2.5.2025,0:07",
    "unix": "from,to,start_ts,end_ts\nA,B,1746086400,1746087120",
    "unix in ms": "from,to,start_ts,end_ts\nA,B,1746086400000,1746087120000",
    "spreadsheet": "from,to,start time,end time\nA,B,45778.375,45778.383333333",
    "bike share": (
        '"tripduration","starttime","stoptime","start station id","start station name",'
        '"end station id","end station name","bikeid"\n'
        '720,"2025-05-01 08:00:00","2025-05-01 08:12:00","A","Ash, North","B","Birch",17'
    ),
    "names only": (
        "start_station_id,start_station_name,end_station_id,end_station_name,started_at,ended_at\n"
        "7,A,8,B,2025-05-01 08:00:00,2025-05-01 08:12:00"
    ),
    "departure is a time": (
        "Departure,Return,Departure station id,Return station id,Covered distance (m),Duration\n"
        "2025-05-01T08:00:00,2025-05-01T08:12:00,A,B,2500,720"
    ),
    "taxi": (
        "tpep_pickup_datetime,tpep_dropoff_datetime,trip_distance,PULocationID,DOLocationID\n"
        "2025-05-01 08:00:00,2025-05-01 08:12:00,1.5,A,B"
    ),
    "iso duration": "from,to,duration\nA,B,PT11M60S",
    "letters": "from,to,Total duration\nA,B,11m 60s",
    "minutes and seconds": "from,to,duration (mm:ss)\nA,B,12:00",
    "beside whole clocks": "from,to,duration\nA,B,12:00\nB,A,1:00:00",
    "by its timestamps": "from,to,duration,start,end\nA,B,12:00,08:00,08:12",
    "beside a distance": "from,to,distance (km),duration (min)\nA,B,2.5,12",
    "beside the time of day": "time,from,to,duration (min)\n08:00,A,B,12",
}


@pytest.mark.parametrize("text", TWELVE_MINUTES.values(), ids=TWELVE_MINUTES)
def test_a_trip_of_twelve_minutes(read_log, text):
    instance = read_log(text + "\n")
    assert (instance.weights[0, 1], instance.unit) == (pytest.approx(12), "min")


def test_the_columns_are_named_with_those_not_used(read_log, caplog):
    read_log(TWELVE_MINUTES["taxi"])
    assert "'PULocationID' as from" in caplog.text and "Not used: 'trip_distance'" in caplog.text


def test_a_workbook_gives_its_own_dates(write, places):
    book, began = openpyxl.Workbook(), datetime.datetime(2025, 5, 1, 23, 48)
    book.active.append(["From", "To", "Start time", "End time"])
    book.active.append(["A", "B", began, began + datetime.timedelta(minutes=12)])
    book.save("t.xlsx")
    assert opsw.read(places, history="t.xlsx", symmetric=True).weights[0, 1] == 12


@pytest.mark.parametrize("characters", [20, 1 << 20])
@pytest.mark.parametrize("place", ["A", '"A"', '"A" '])
def test_rows_that_are_no_trips_are_counted(read_log, caplog, monkeypatch, characters, place):
    monkeypatch.setattr(blocks, "_CHARACTERS_PER_BLOCK", characters)
    monkeypatch.setattr(blocks, "_ROWS_PER_BLOCK", 3)
    rows = ["A,B,4", "A,Dam,1", "A,A,3", "B,,3", "A,B,", "\ufefffrom,to,weight", "Dam,Weir,x"]
    rows += [f"{place},B,-2", "", "", "a , b , 6", "A,B,NA", "B,C,1"]
    instance = read_log("from,to,weight\n" + "\n".join(rows))
    assert instance.weights[0, 1] == 5
    assert (
        "skipped 2 trips to or from other places ('Dam', 'Weir'), 1 trip from a place to itself, "
        "5 blank or incomplete rows, 1 trip that ends before it begins, 1 repeated header. "
        "That leaves 3."
    ) in caplog.text


@pytest.mark.parametrize(
    ("name", "meant"),
    [("Qarry", "Quarry"), ("gate-a", "Gate A"), ("7", "007"), ("Quarry 2", None), ("Gate B", None)],
)
def test_only_a_near_miss_is_suggested(write, caplog, name, meant):
    places = write("p.csv", "id,score\nQuarry,0\nGate A,1\n007,1\n")
    trips = write("t.csv", f"from,to,weight\nQuarry,Gate A,3\nQuarry,{name},4\n")
    opsw.read(places, history=trips, symmetric=True)
    assert (f"Did you mean {meant!r} for {name!r}?" in caplog.text) == bool(meant)
    assert ("Did you mean" in caplog.text) == bool(meant)


def test_a_log_may_name_places_by_name_or_as_a_data_frame_writes_ids(write):
    places = write("p.csv", "id,name,score\n1,Yard,0\n2,Mill,1\n")
    trips = write("t.csv", "from,to,weight\nYard,Mill,3\n2.0,1.0,4\n")
    assert opsw.read(places, history=trips).weights.tolist() == [[0, 3], [4, 0]]


@pytest.mark.parametrize("history", ["logs/t-*.csv", ["logs/t-1.csv", "logs/t-?.csv"]])
def test_several_files_make_one_log(write, places, history):
    write("logs/t-1.csv", "date,from,to,minutes\n2025-05-01,A,B,4\n")
    write("logs/t-2.csv", "To;From;Seconds;Date\nB;A;360;45779\n")
    write("logs/t-3.csv", "from,to,minutes\n")
    instance = opsw.read(places, history=history, symmetric=True)
    assert instance.weights[0, 1] == 5
    assert instance._trips.dates[:2].astype(str).tolist() == ["2025-05-01", "2025-05-02"]
    assert {"t-1.csv", "t-2.csv", "t-3.csv"} <= {file.name for file in instance._inputs}


def test_a_config_finds_its_logs_from_its_own_folder(write):
    write("job/p.csv", "id,score\nA,0\nB,1\n")
    write("job/2024", "from,to,weight\nA,B,4\n")
    write("job/2025", "from,to,weight\nB,A,6\n")
    config = write("job/m.yaml", "instance: {file: p.csv, history: [2024, 2025]}\n")
    assert opsw.read(config).weights.tolist() == [[0, 4], [6, 0]]


def test_dates_that_could_be_read_two_ways_still_tell_days_apart(read_log):
    trips = read_log("date,from,to,weight\n01/02/2025,A,B,4\n01/03/2025,B,A,4\n")._trips
    assert (trips.days.tolist(), trips.dates) == ([0, 1], None)
    trips = read_log("date,from,to,weight\n01/02/2025,A,B,4\n01/13/2025,B,A,4\n")._trips
    assert trips.dates[0] == np.datetime64("2025-01-02")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a,b,c\n1,2,3\n", "row 1: there is no header"),
        ("from,to\nA,B\n", "no column says how long a trip took"),
        ("from,to,weight\n", "there are no trips. Add a row"),
        ("from,to,started_at,ended_at\n", "there are no trips. Add a row"),
        ("from,to,weight\nX,Y,3\n", "no trips between the places, only 1 trip to or from"),
        ("from,to,weight\nA,B,3\nA,B,soon\n", "row 3, column weight: 'soon' is not a number"),
        ("from,to,weight\nA,B,3\nA,B,1e99\n", "row 3, column weight: 1e99 is too large"),
        ("from,to,weight\nA,B,3\nA,B", "row 3: the row has 2 of the header's 3 cells"),
        ("from,to,weight\nA,B,3\nto,from,weight\nA,B,4\n", "row 3: another header begins"),
        ("from,to,left,arrived\n" + "A,B,8:00,8:10\n" * 2 + "A,B,8:00,late\n", "'late' is no date"),
        ("from,to,fare,tip\nA,B,3,1\n", "'fare', 'tip' could each be 'weight'"),
    ],
)
def test_a_wrong_log_is_refused(read_log, refusal, text, message):
    assert message in refusal(text, call=read_log)


def test_a_log_has_limits(places, read_log, refusal, monkeypatch):
    assert "no file matches" in refusal(places, history="trips-*.csv")
    assert "name a file" in refusal(places, history=[])
    monkeypatch.setattr(log_file, "MAX_LOG_TRIPS", 1)
    assert "over 1 trips" in refusal("from,to,weight\nA,B,3\nA,B,4\n", call=read_log)
