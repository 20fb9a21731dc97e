"""The miniatures of real exports that are about weights, each with its right result."""

import csv
import json
from pathlib import Path

import pytest

import opsw
from opsw._cli.summary import print_summary

QUICK = {"evaluate": [], "tie_break": "none", "threads": 1}


def score(places="places.csv", **keys):
    return opsw.solve(places, **QUICK, **keys).guaranteed_score


@pytest.mark.parametrize("weights", ["big.csv", "empty.csv"])
def test_a_big_number_is_no_leg(case, weights):
    case("big-number-for-no-leg")
    assert score(budget=100, weights=weights) == 25
    assert score(budget=100, weights=weights, recourse="concurrent") == 25


def test_a_half_of_zeros_is_no_legs(case, caplog):
    case("zeros-for-no-leg")
    assert score(budget=120, weights="half.csv", symmetric=True) == 30
    assert "6 of the legs, such as from 'Yard' to 'Mill', weigh 0" in caplog.text


@pytest.mark.parametrize("files", [("places.csv", "numpy.csv"), ("numbered.csv", "pandas.csv")])
def test_a_matrix_without_ids_is_in_the_order_of_the_places(case, files):
    case("matrix-without-ids")
    assert score(files[0], budget=60, weights=files[1]) == 30


@pytest.mark.parametrize("keys", [{}, {"unit": "km"}])
def test_openrouteservice_states_its_unit(case, keys):
    case("ors-km-read-as-metres")
    assert score(budget="60 km", weights="matrix.json", **keys) == 30


def test_a_negative_cell_is_named_by_its_leg(case, refusal):
    case("osrm-negative-cell")
    assert "leg from 'Mill' to 'Quarry'" in refusal("places.csv", weights="table.json")


def test_a_place_off_the_map_is_named_and_left_out(case, caplog, refusal):
    case("osrm-snapped-far")
    assert score(budget="60 min", weights="table.json") == 30
    assert "'Ferry' (66.9 km)" in caplog.text
    needed = refusal("places.csv", weights="table.json", required=["Ferry"])
    assert "needs 'Ferry', which lies 66.9 km from a road" in needed
    assert "Ferry" in opsw.read("places.csv", weights="table.json", snap="70 km").ids


@pytest.mark.parametrize("weights", ["valhalla.json", "google.json"])
def test_valhalla_and_google_are_read(case, weights):
    case("valhalla-google-matrix")
    assert score(budget="60 min", weights=weights) == 30


def test_a_pace_is_a_speed(case):
    case("pace")
    assert score(budget="300 min", speed="6 min/km") == 30
    paced, sped = (opsw.read("places.csv", speed=s).weights for s in ("6 min/km", "10 km/h"))
    assert paced == pytest.approx(sped)


def test_the_places_that_a_leg_passes_are_shown(case, capsys):
    case("passed-places-not-shown")
    result = opsw.solve("places.csv", budget=40, weights="paths.csv", symmetric=True, **QUICK)
    first, second = (place for place in result.route if place in ("Tarn", "Cairn"))
    assert result.guaranteed_score == 20
    assert result.way == ["Hut", "Fork", first, "Fork", second, "Fork", "Hut"]
    print_summary(result)
    assert ", ".join(result.way) in " ".join(capsys.readouterr().out.split())


def test_the_files_show_the_passed_places(write):
    rows = "Hut,47,9,0\nFork,47.01,9,0\nTarn,47.01,9.01,10\n"
    places = write("p.csv", "id,lat,lon,score\n" + rows)
    paths = write("w.csv", "from,to,minutes\nHut,Fork,10\nFork,Tarn,5\n")
    opsw.evaluate(places, ["Hut", "Tarn", "Hut"], budget=40, weights=paths, symmetric=True).save(
        "o"
    )
    out = Path("o")
    assert json.loads((out / "result.json").read_text())["way"][1::2] == ["Fork", "Fork"]
    sheet = list(csv.DictReader((out / "plan.csv").read_text().splitlines()))
    assert sheet[1]["note"] == "By way of Fork."
    line = json.loads((out / "route.geojson").read_text())["features"][0]["geometry"]
    assert line["coordinates"] == [[9, 47], [9, 47.01], [9.01, 47.01], [9, 47.01], [9, 47]]
    assert (out / "route.gpx").read_text().count("<type>passed</type>") == 2
    assert "so go Hut, Fork, Tarn, Fork, Hut" in (out / "report.html").read_text(encoding="utf-8")
