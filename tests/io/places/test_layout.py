"""Which column serves for what, and which places take part."""

import numpy as np
import pytest

import opsw
from opsw._io.config import load_config, parse_override
from opsw._io.reading import load_instance
from tests.reference import data_file

NAMED = "id,name,x,y,score\n1,Yard,0,0,\n2,Mill,3,0,10\n3,Dam,3,4,20\n4,Mill,0,4,5\n"
QUICK = {"evaluate": [], "tie_break": "none", "threads": 1}


def table(header, *cells):
    rows = [
        f"{place},{at},0,{at},{cell}"
        for at, (place, cell) in enumerate(zip("AB", cells, strict=True))
    ]
    return "\n".join([f"id,x,y,score,{header}", *rows]) + "\n"


def read_for(file, *constraints):
    return load_instance(load_config({"instance": {"file": file}, "constraints": constraints}))


def test_one_line_says_what_each_column_served_for(write, caplog):
    opsw.read(write("p.csv", "Site,X,Y,Prize,Stay (min),Zone,\nA,0,0,1,5,N,late\n"), unit="min")
    assert caplog.messages == [
        "p.csv: Columns used: id from 'Site', score from 'Prize', x, y, service from 'Stay (min)'. "
        "Not used: 'Zone', 'column 7'."
    ]


def test_stated_columns_beat_the_headers(write):
    text = "My customers\nKunde;Wert;score;Vor Ort (h);Breite;Länge;x\nA;1,5;9;0,5;50;10;?\n"
    columns = {
        "id": "kunde",
        "score": "Wert",
        "service": "Vor Ort",
        "lat": "Breite",
        "lon": "Länge",
    }
    instance = opsw.read(write("p.csv", text), columns=columns, speed="5 km/h")
    assert (instance.ids, instance.scores[0], instance.service[0]) == (("A",), 1.5, 30)
    assert instance.coordinates.tolist() == [[10, 50]]


@pytest.mark.parametrize(
    ("columns", "expected"),
    [
        ({"score": "Valeu"}, "instance.columns.score: p.csv has no column 'Valeu'. Did you mean"),
        ({"scroe": "Value"}, "no column has the role 'scroe'. Did you mean 'score'?"),
        ({"score": "none"}, "Write `null`"),
        ({"lat": "Value"}, "there is no column 'lon'"),
        ({"x": "Value", "y": "Value", "x_y": "Value"}, "both give the coordinates"),
        ("Value", "give roles with their headers"),
    ],
)
def test_a_wrong_entry_of_columns_is_named(write, refusal, columns, expected):
    assert expected in refusal(write("p.csv", "Who;Value\nA;1\n"), columns=columns)


def test_a_header_in_an_override_stays_as_typed():
    assert parse_override("instance.columns.score=2024.10")[1] == "2024.10"
    assert parse_override("instance.exclude=[007, NO]")[1] == ["007", "NO"]


@pytest.mark.parametrize(
    ("header", "cell", "minutes"),
    [
        ("Time on site", "20", 20),
        ("Estimated visit duration", "1 h 30 min", 90),
        ("length_of_stay_h", "2", 120),
        ("stop (min)", "5", 5),
        ("Minutes", "7", 7),
        ("visitDuration", "0:45:00", 45),
        ("Time needed (h)", "1:30", 90),
        ("Travel time (min)", "20", 0),
        ("Stop time", "09:30:00", 0),
        ("hours", "2-3", 0),
        ("min", "3", 0),
        ("stay", "overnight", 0),
    ],
)
def test_the_usual_headers_of_a_visit_s_time_are_known(write, caplog, header, cell, minutes):
    instance = opsw.read(write("p.csv", table(header, "", cell)), unit="min")
    assert instance.service[1] == minutes
    assert (f"Not used: {header!r}" in caplog.text) == (not minutes)
    assert instance.columns[header.lower()] == ("", cell)


def test_a_doubtful_visit_time_is_refused_or_reported(write, refusal, caplog):
    assert "could be hours and minutes" in refusal(
        write("p.csv", table("visit duration", "", "1:30"))
    )
    assert "'2-3' is not a number" in refusal(write("p.csv", table("time needed", "1", "2-3")))
    file = write("p.csv", table("time needed,stay (h)", "1,1", "2,2"))
    assert "instance.columns.service" in refusal(file)
    assert not opsw.read(file, columns={"service": None}).service.any()
    assert not opsw.read(write("p.csv", table("time needed", "1", "2")), unit="km").service.any()
    assert "the weights are in km, so it is not counted" in caplog.text


@pytest.mark.parametrize("header", ["Must do", "must-see?", "Compulsory", "isRequired"])
def test_the_usual_headers_of_a_must_are_known(write, header):
    assert opsw.read(write("p.csv", table(header, "", "Yes"))).required == ("B",)


def test_a_column_open_of_yes_and_no_is_no_opening_hour(write, caplog):
    assert opsw.read(write("p.csv", table("open", "yes", "no"))).columns == {"open": ("yes", "no")}
    assert "opening hours" not in caplog.text


def test_only_the_start_and_the_end_may_lack_a_score(write, refusal):
    file = write("p.csv", NAMED)
    assert opsw.read(file).scores[0] == opsw.read(file, start="Dam", end="Yard").scores[0] == 0
    assert "row 2, column score: the number is missing" in refusal(file, start="Dam")
    assert "Did you mean 'Yard'?" in refusal(file, start="Yrad")


def test_a_column_that_could_be_the_score_is_named(write, refusal):
    file = write("p.csv", "name,x,y,zip,Rating,kg\nA,0,0,1010,,0\nB,1,1,1020,4.5,2\n")
    assert "but 'Rating', 'kg' could be the score. Set `instance.columns.score`" in refusal(file)
    assert opsw.read(file, columns={"score": "rating"}).scores.tolist() == [0, 4.5]
    assert opsw.read(file, columns={"score": None}).scores.tolist() == [0, 1]


def test_a_column_that_a_constraint_reads_is_used(write, caplog):
    file = write("p.csv", "name,x,y,Pay load,kind,duration\nA,0,0,0,a,0\nB,1,1,2,b,3\n")
    limits = [{"column": "pay_load", "where": {"kind": "a"}}, {"column": "duration"}]
    instance = read_for(file, *limits)
    assert instance.scores.tolist() == [0, 1] and "Not used" not in caplog.text
    assert instance._numbers("duration").tolist() == instance.service.tolist() == [0, 3]


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ("x;y;score;kg\n0;0;1,5;1,250\n1;1;1;\n", [1.25, 0]),
        ("x;y;score;kg\n0;0;1,5;1.250\n1;1;1;2\n", [1250, 2]),
        ("x;y;score;kg\n0;0;1;1,250\n1;1;1;0,5\n", [1.25, 0.5]),
        ("x,y,score,kg\n0,0,1,1.250\n1,1,1,-2\n", [1.25, -2]),
        ("x;y;score;kg\n0;0;1;1\n1;1;1;1.250\n", "place '2' has '1.250' .* could be 1.25 or 1250"),
        ("x,y,score,kg\n0,0,1,1\n1,1,1,heavy\n", "place '2' has 'heavy' in the column 'kg'"),
    ],
)
def test_a_further_column_has_the_decimal_mark_of_its_table(write, rows, expected):
    instance = opsw.read(write("p.csv", rows))
    if isinstance(expected, str):
        with pytest.raises(opsw.InputError, match=expected):
            instance._numbers("kg")
    else:
        assert instance._numbers("kg").tolist() == expected


def test_a_list_of_stations_is_read_as_it_was_published():
    instance = opsw.read(data_file("stations.csv"), start="City Hall")
    assert (instance.start, instance.names[0]) == ("3185", "Exchange Place")


def test_beside_a_score_a_likely_name_leaves_the_places_their_numbers(write):
    instance = opsw.read(write("p.csv", "Customer,x,y,score\nA,0,0,1\nB,1,1,1\n"), start="B")
    assert (instance.ids, instance.names, instance.start) == (("1", "2"), ("A", "B"), "2")


def test_a_name_that_two_places_have_stands_for_neither(write, refusal):
    message = refusal(write("p.csv", NAMED), end="Mill")
    assert "2 places are called 'Mill' in p.csv. Give the id of one: '2', '4'" in message
    assert opsw.read("p.csv", end="Mill (4)").end == "4"


def test_an_excluded_place_is_as_if_its_row_were_deleted(write):
    write("trips.csv", "from,to,weight\n1,2,4\n1,2,6\n1,4,5\n1,4,6\n4,2,7\n4,2,9\n")
    without = opsw.read(write("less.csv", NAMED.replace("3,Dam,3,4,20\n", "")), history="trips.csv")
    file = write("p.csv", NAMED)
    assert opsw.read(file, history="trips.csv", exclude="Dam").digest == without.digest
    whole = opsw.read(file, history="trips.csv")
    result = opsw.solve(whole, budget=99, exclude=["Dam"], **QUICK)
    assert result.input_digest == without.digest and len(whole) == 4


def test_no_way_leads_through_an_excluded_place(write, refusal):
    write("legs.csv", "from,to,weight\n1,3,1\n3,2,1\n1,4,5\n4,2,5\n")
    files = {"weights": "legs.csv", "symmetric": True}
    assert opsw.read(write("p.csv", NAMED), exclude=[3], **files).weights[0, 1] == 10
    whole = opsw.read("p.csv", **files)
    assert "`opsw.read`" in refusal(whole, budget=9, exclude=[3], call=opsw.solve)
    assert opsw.evaluate(whole, ["2"], budget=9, exclude=[4]).way == ["1", "3", "2", "3", "1"]


def test_an_excluded_place_needs_no_coordinates_and_no_score(write):
    instance = opsw.read(write("p.csv", NAMED + "5,Lost,,,\n"), exclude="Lost, 4")
    assert instance.ids == ("1", "2", "3") and np.isfinite(instance.weights).all()


def test_what_the_route_needs_cannot_be_excluded(write, refusal):
    file = write("p.csv", NAMED)
    assert "'Yard (1)' is the start" in refusal(file, exclude="Yard")
    assert "'Dam (3)' is required" in refusal(file, exclude="3", required="Dam")
    assert "instance.exclude: there is no place 'Dan'" in refusal(file, exclude="Dan")
    message = refusal(file, ["Dam"], budget=9, exclude="3", call=opsw.evaluate)
    assert "'Dam' is left out by instance.exclude" in message


def test_a_plan_goes_on_without_a_place_that_has_closed(write):
    plan = opsw.solve(write("p.csv", NAMED), budget=14, **QUICK)
    rest = opsw.next_step(
        "p.csv", visited=["2"], spent=3, plan=plan, budget=14, exclude="Dam", **QUICK
    )
    assert "3" in plan.route and rest.route == ["2", "4", "1"]


def test_reading_a_config_warns_of_the_settings_that_it_drops(write, caplog):
    write("p.csv", NAMED)
    opsw.read(write("bare.yaml", "instance: p.csv\n"))
    assert not caplog.text
    opsw.read(write("m.yaml", "instance: p.csv\nbudget: 9\nreturn_leg: worst-case\n"))
    assert "drops 'budget', 'return_leg'" in caplog.text and "opsw.solve" in caplog.text


def test_messages_about_legs_have_the_names(write, caplog, refusal):
    write("legs.csv", "from,to,weight\n1,2,1\n2,1,1\n")
    opsw.read(write("p.csv", NAMED), weights="legs.csv", exclude=[4])
    assert "from 'Yard (1)' to 'Yard (1)' by way of 'Dam (3)': dropped" in caplog.text
    assert "the required 'Dam (3)'" in refusal("p.csv", weights="legs.csv", required="Dam")


def test_exclude_and_columns_are_sweep_axes(write):
    axes = {"instance.exclude": [[], ["Dam"]], "instance.columns.score": ["score", None]}
    records = opsw.sweep(write("p.csv", NAMED), axes, budget=99, jobs=1, **QUICK)
    assert [record["objective"] for record in records] == [35, 3, 15, 2]
