"""Monaco and Liechtenstein, held against what `osrm-routed` answers to plain requests."""

import csv
import json
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest

import opsw
from tests.io.roads.servers import fetch, routed
from tests.reference import data_file

MISSIONS = {
    ("monaco", "car"): [15, 25, 40],
    ("monaco", "foot"): [45, 90],
    ("liechtenstein", "car"): [30, 45, 70],
    ("liechtenstein", "foot"): [240, 360],
}
"""Budgets in minutes."""


def extract(country):
    return data_file(f"{country}.osm.pbf")


def write_places(country, chosen):
    """Some real places with made-up scores. Gives each one's coordinates as OSRM takes them."""
    with data_file(f"{country}-places.csv").open(encoding="utf-8") as file:
        points = {
            row["id"]: f"{row['lon']},{row['lat']}" for row in list(csv.DictReader(file))[chosen]
        }
    rows = (f"{place},{point},{1 + int(place) % 9}\n" for place, point in points.items())
    Path("places.csv").write_text("id,lon,lat,score\n" + "".join(rows))
    return points


def test_both_ways_give_osrm_s_own_table(prepare):
    points, base = write_places("monaco", slice(150)), prepare(extract("monaco"))
    with routed(base, "--max-table-size", 150) as whole, routed(base) as paged:
        question = f"/table/v1/car/{';'.join(points.values())}?annotations=duration,distance"
        own = json.loads(fetch(whole, question)[1])
        assert json.loads(fetch(paged, question)[1])["code"] == "TooBig"
        for roads in (extract("monaco"), paged):
            for unit, name in (("s", "durations"), ("m", "distances")):
                weights = opsw.read("places.csv", roads=roads, unit=unit).weights
                np.testing.assert_allclose(weights, own[name], rtol=1e-12)


@pytest.mark.parametrize(("country", "profile"), MISSIONS)
def test_guaranteed_routes_fit_at_the_times_of_osrm_s_route_service(prepare, country, profile):
    keys = {"roads": extract(country), "profile": profile, "deviation": 0.1, "threads": 1}
    keys |= {"return_leg": "worst-case", "tie_break": "none", "evaluate": [], "time_limit": 2}
    with routed(prepare(extract(country), profile)) as url:
        for number, budget in enumerate(MISSIONS[country, profile]):
            points = write_places(country, slice(2 + number, None, 12))
            result = opsw.solve("places.csv", budget=f"{budget} min", **keys)
            route, seconds = [*result.route[: 1 + result.guaranteed_stops], result.route[0]], 0
            for origin, to in pairwise(route):
                answer = fetch(url, f"/route/v1/{profile}/{points[origin]};{points[to]}")[1]
                seconds += json.loads(answer)["routes"][0]["duration"]
            assert result.guaranteed_stops >= 2 and 1.1 * seconds <= 60 * budget


def test_a_download_that_was_cut_off_is_refused(osrm, refusal):
    Path("part.osm.pbf").write_bytes(extract("monaco").read_bytes()[:600_000])
    assert "damaged or cut off" in refusal("places.csv", roads="part.osm.pbf")
