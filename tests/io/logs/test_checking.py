"""A log's unit, held against its timestamps, the weights and the coordinates."""

import opsw

STAMPED = "from,to,{},start,end\nA,B,720,2025-05-01 08:00:00,2025-05-01 08:12:00\n"
THREE_KM_APART = "id,lat,lon,score\nA,50,10,0\nB,50.027,10,1\n"


def test_a_plain_list_keeps_its_numbers_and_gains_their_unit(read_log):
    instance = read_log(STAMPED.format("duration"))
    assert (instance.weights[0, 1], instance.unit) == (720, "s")


def test_a_header_that_the_timestamps_contradict_is_refused_until_settled(read_log, refusal):
    message = refusal(STAMPED.format("minutes"), call=read_log)
    assert "the timestamps show that it is in s" in message and "history_unit" in message
    assert read_log(STAMPED.format("minutes"), history_unit="s", unit="min").weights[0, 1] == 12


def test_durations_that_match_the_timestamps_in_no_unit_are_used_with_a_warning(read_log, caplog):
    assert read_log(STAMPED.format("minutes").replace("720", "3")).weights[0, 1] == 3
    assert "does not match the timestamps" in caplog.text


def test_bare_numbers_are_held_against_the_weights(write, read_log, caplog):
    weights = write("w.csv", "from,to,minutes\nA,B,10\nB,C,20\n")
    assert read_log("from,to,duration\nA,B,720\n", weights=weights).weights[0, 1] == 12
    assert "72 times the weights of their legs. So they are read as s" in caplog.text
    stated = read_log("from,to,duration\nA,B,720\n", weights=weights, history_unit="min")
    assert stated.weights[0, 1] == 720


def test_a_stated_unit_stands_but_is_doubted(write, caplog):
    files = write("p.csv", THREE_KM_APART), write("t.csv", "from,to,duration\nA,B,720\nB,A,720\n")
    assert opsw.read(files[0], history=files[1], unit="min").weights[0, 1] == 720
    assert "0.25 km/h in a straight line. They would fit as s." in caplog.text


def test_an_export_without_a_unit_takes_it_from_the_coordinates(write):
    trips = write("t.csv", "Trip Duration,Start Station ID,End Station ID\n720,A,B\n720,B,A\n")
    instance = opsw.read(write("p.csv", THREE_KM_APART), history=trips)
    assert (instance.weights[0, 1], instance.unit) == (12, "min")


def test_the_coordinates_or_a_key_tell_minutes_and_seconds_from_hours_and_minutes(write, read_log):
    log = "from,to,duration\nA,B,12:30\nB,A,12:30\n"
    assert read_log(log).weights[0, 1] == 750
    assert read_log(log, history_unit="min").weights[0, 1] == 12.5
    assert opsw.read(write("near.csv", THREE_KM_APART), history="t.csv").weights[0, 1] == 12.5
