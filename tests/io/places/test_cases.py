"""The miniatures of real exports that are about places, each with its right result."""

import csv
from pathlib import Path

import pytest

import opsw
from opsw._cli import main
from tests.io.resaving import CASES

QUICK = {"evaluate": [], "tie_break": "none", "threads": 1}
WALK = {"budget": "4 h", "speed": "5 km/h"}


def solve(file, **settings):
    result = opsw.solve(file, **settings, **QUICK)
    assert result.status == "optimal"
    return result


@pytest.mark.parametrize(
    ("folder", "file", "settings", "score"),
    [
        ("chao-n-m-tmax", "p.txt", {}, 10),
        ("coordinates-in-one-cell", "wkt.csv", {"budget": 50}, 30),
        ("coordinates-in-one-cell", "pair.csv", {"budget": 50}, 30),
        ("coordinates-in-one-cell", "prefixed.csv", {"budget": 50}, 30),
        ("geojson-building-outline", "export.geojson", {"budget": 50}, 30),
        ("overpass-id", "export.geojson", {"budget": 50}, 30),
        ("visit-time-column-ignored", "activity.csv", WALK, 40),
        ("visit-time-column-ignored", "visit.csv", WALK, 40),
        ("visit-time-column-ignored", "needed.csv", WALK, 40),
        ("visit-time-column-ignored", "hours.csv", WALK, 40),
        ("visit-time-column-ignored", "known.csv", WALK, 40),
        ("vrplib-prize-section", "p.vrp", {"budget": 12}, 10),
        ("workbook-formulas", "merged.xlsx", {"budget": 20}, 0),
    ],
)
def test_a_case_gives_its_score_without_a_warning(case, caplog, folder, file, settings, score):
    case(folder)
    assert solve(file, **settings).guaranteed_score == score
    assert str(file) not in caplog.text


@pytest.mark.parametrize(
    ("folder", "file"),
    [
        ("gpx-kml-iof", "w.gpx"),
        ("gpx-kml-iof", "w.kml"),
        ("gpx-kml-iof", "course.xml"),
        ("no-score-column", "places.csv"),
    ],
)
def test_without_scores_each_stop_counts_1(case, caplog, folder, file):
    case(folder)
    result = solve(file, budget=50)
    assert (sorted(result.route[1:-1]), result.guaranteed_score) == (["Mill", "Quarry"], 2)
    assert "each stop counts 1" in caplog.text


def test_saved_places_are_named_by_their_titles(case):
    case("takeout-location-as-id")
    result = solve("Saved.json", budget=50)
    assert (sorted(result.route[1:-1]), result.guaranteed_score) == (["Mill", "Quarry"], 30)


def test_names_are_kept_beside_ids_and_stand_for_them(case):
    case("name-hidden-by-id")
    instance = opsw.read("places.csv", start="Mill", end="quarry", required="Yard")
    assert instance.ids == ("1", "2", "3", "4")
    assert instance.names == ("Yard", "Mill", "Quarry", "Ferry")
    assert (instance.start, instance.end, instance.required) == ("2", "3", ("1",))


def test_names_show_in_every_output(tmp_path, capfd):
    places = CASES / "name-hidden-by-id" / "places.csv"
    given = ["--budget", "50", "--route", "Mill,3", "--out", str(tmp_path)]
    assert main(["evaluate", str(places), *given]) == 0
    shown = capfd.readouterr().out
    assert "Mill (2)" in shown and "head for Yard (1)" in shown
    assert "Columns used: id, name, score, lat, lon." in shown
    with Path(tmp_path, "plan.csv").open() as sheet:
        rows = [(row["id"], row["name"]) for row in csv.DictReader(sheet)]
    assert rows == [("1", "Yard"), ("2", "Mill"), ("3", "Quarry"), ("1", "Yard")]
    assert "<name>Quarry (3)</name>" in Path(tmp_path, "route.gpx").read_text()
    assert '"name": "Quarry"' in Path(tmp_path, "route.geojson").read_text()
    assert "<bdi>Quarry</bdi>" in Path(tmp_path, "report.html").read_text(encoding="utf-8")


def test_opening_hours_keep_a_closed_place_off_the_route(case):
    case("opening-hours-ignored")
    result = opsw.solve("places.csv", budget=100, threads=1)
    assert (result.route, result.objective) == (["Yard", "Quarry", "Yard"], 5)


@pytest.mark.parametrize("file", ["unsaved.xlsx", "zero.xlsx"])
def test_a_formula_without_a_value_is_refused_by_its_cell(refusal, file):
    message = refusal(CASES / "workbook-formulas" / file)
    assert "column service: the formula in cell E3 has no saved value" in message


def test_x_and_y_are_degrees_where_the_budget_needs_a_unit(case, caplog):
    case("xy-in-degrees")
    result = solve("places.csv", budget="50 km")
    assert result.guaranteed_score == 30 and "read as longitude and latitude" in caplog.text
    assert opsw.solve(result.config).input_digest == result.input_digest


@pytest.mark.parametrize("settings", [{}, {"unit": "km"}])
def test_otherwise_the_doubt_is_named_with_the_key_that_settles_it(case, caplog, settings):
    case("xy-in-degrees")
    assert not opsw.read("places.csv", **settings).geographic
    assert (
        "look like degrees" in caplog.text and "instance.columns: {lon: X, lat: Y}" in caplog.text
    )
    caplog.clear()
    assert solve("places.csv", budget=50, columns={"lon": "X", "lat": "Y"}).objective == 30
    assert not opsw.read("places.csv", columns={"x": "X", "y": "Y"}).geographic
    assert "degrees" not in caplog.text
