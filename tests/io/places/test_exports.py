"""Made-up tables in the manner of other tools and languages."""

import pytest

import opsw

STATIONS = "Station ID,x,y,score\n72,0,0,0\n1,3,4,5\n82,6,8,7\n"


def walk(write, header, first, second):
    rows = f"Hotel,48.85,2.35,0,\nMuseum,48.86,2.33,9,{first}\nTower,48.85,2.29,7,{second}\n"
    return opsw.read(write("p.csv", f"name,lat,lon,score,{header}\n{rows}"), speed="5 km/h")


@pytest.mark.parametrize(
    "column",
    [
        ("durationMinutes", 90, 45),
        ("serviceTimeSec", 5400, 2700),
        ("Dauer (Std.)", 1.5, 0.75),
        ("Durée en heures", 1.5, 0.75),
        ("Duración (min)", 90, 45),
        ("Duration (hh:mm)", "1:30", "0:45"),
        ("How long", "1h30", "45m"),
        ("DURATIONINHOURS", 1.5, 0.75),
        ("visit time", "0 days 01:30:00", "0 days 00:45:00"),
        ("Duration", "1h 30m", "45 min"),
    ],
)
def test_a_visit_s_time_is_read_in_its_own_unit(write, caplog, column):
    assert walk(write, *column).service.tolist() == pytest.approx([0, 90, 45])
    assert not caplog.text


def test_an_unknown_unit_of_a_visit_s_time_is_named(write, caplog):
    walk(write, "Duration (days)", 2, 1)
    assert "is read in min, not in 'days'" in caplog.text


def test_a_column_that_says_which_service_is_no_time(write, caplog):
    assert not walk(write, "Service", "Repair", "Install").service.any()
    assert "Not used: 'Service'" in caplog.text and "Did you mean" not in caplog.text


def test_a_row_with_a_point_is_no_header(write):
    rows = "Q1,Mill,Point(2.35 48.85)\nQ2,Dam,Point(2.36 48.86)\n"
    assert len(opsw.read(write("p.csv", f"item,itemLabel,coord\n{rows}"))) == 2


@pytest.mark.parametrize(
    ("text", "word"),
    [
        ("X,Y,score\n-74.006,40.713,0\n-118.244,34.052,3\n", "look like degrees"),
        ("WKT,score\nPOINT (0 0),0\nPOINT (3 4),3\n", "only whole numbers"),
        ("lat,lon,score\n48.85,2.35,0\n0,0,3\n", "row 3 lies at 0, 0"),
    ],
)
def test_a_doubt_about_positions_is_named(write, caplog, text, word):
    opsw.read(write("p.csv", text))
    assert word in caplog.text


def test_places_keep_their_numbers_until_something_needs_a_guessed_id(write):
    places = write("p.csv", STATIONS)
    assert opsw.read(places, required=[3]).ids == ("1", "2", "3")
    assert opsw.read(places, required=[82]).ids == ("72", "1", "82")
    for a, b, c in (("1", "2", "3"), ("72", "1", "82")):
        legs = write("w.csv", f"from,to,weight\n{a},{b},1\n{b},{c},2\n{c},{a},3\n")
        instance = opsw.read(places, weights=legs)
        assert instance.ids == (a, b, c) and instance.weights[1, 2] == 2


def test_a_number_that_is_also_another_place_s_id_gets_a_warning(write, caplog):
    assert opsw.read(write("p.csv", STATIONS), start=1).start == "1"
    assert "1 is taken as a place's number" in caplog.text
    assert opsw.read("p.csv", start=1, columns={"id": "Station ID"}).index(1) == 1


@pytest.mark.parametrize(
    "legs",
    [
        "[[0, 5],\n [5, 0]]",
        "Von;Nach;Fahrzeit (Minuten)\nA;B;5\nB;A;5\n",
        "from_stop_id,to_stop_id,durationMinutes\nA,B,5\nB,A,5\n",
    ],
)
def test_weights_as_other_tools_write_them(write, legs):
    instance = opsw.read(write("p.csv", "id,score\nA,0\nB,1\n"), weights=write("w.txt", legs))
    assert instance.weights.tolist() == [[0, 5], [5, 0]]


def test_a_log_in_german(write):
    trips = "Datum;Von;Nach;Abfahrt;Ankunft\n21.05.2025;A;B;8:00;8:12\n21.05.2025;B;A;9:50;10:05\n"
    instance = opsw.read(write("p.csv", "id,score\nA,0\nB,1\n"), history=write("h.csv", trips))
    assert (instance.weights.tolist(), instance.unit) == ([[0, 12], [15, 0]], "min")


@pytest.mark.parametrize("marker", ["-1", "1e+30"])
def test_a_number_that_is_no_weight_names_the_key_for_no_road(write, refusal, marker):
    places = write("p.csv", "id,score\nA,0\nB,1\nC,1\n")
    legs = write("w.csv", f",A,B,C\nA,0,1,{marker}\nB,1,0,2\nC,3,2,0\n")
    assert f"instance.no_leg: {marker}" in refusal(places, weights=legs)
    config = write("c.yaml", f"instance: {{file: p.csv, weights: w.csv, no_leg: {marker}}}")
    assert opsw.read(config).weights[0, 2] == 3
