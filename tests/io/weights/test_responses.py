"""Made-up responses in the forms that the services' own references describe."""

import json

import numpy as np
import pytest

import opsw

SECONDS = np.array([[0, 120, 300], [150, 0, 240], [330, 210, 0]])
METRES = np.array([[0, 1500, 4000], [1600, 0, 2500], [4100, 2600, 0]])
POINTS = [[8, 50], [8, 50.01], [8, 50.03]]
LEGS = [(i, j) for i in range(3) for j in range(3)]


def cells(make):
    return [[make(int(SECONDS[i, j]), int(METRES[i, j])) for j in range(3)] for i in range(3)]


def osrm(**more):
    ends = [{"location": point, "distance": 0} for point in POINTS]
    tables = {"durations": SECONDS.tolist(), "distances": METRES.tolist()}
    return {"code": "Ok", **tables, "sources": ends, "destinations": ends} | more


def routes_element(i, j):
    """Google leaves out every field that is 0."""
    fields = {"originIndex": i, "destinationIndex": j, "distanceMeters": int(METRES[i, j])}
    rest = {"status": {}, "duration": f"{SECONDS[i, j]}s", "condition": "ROUTE_EXISTS"}
    return {name: value for name, value in fields.items() if value} | rest


RESPONSES = {
    "osrm": osrm(),
    "openrouteservice": osrm(
        distances=(METRES / 1609.344).tolist(), metadata={"query": {"units": "mi"}}
    ),
    "graphhopper": {"times": SECONDS.tolist(), "distances": METRES.tolist(), "weights": []},
    "graphhopper-job": {"solution": {"times": SECONDS.tolist(), "distances": METRES.tolist()}},
    "valhalla": {
        "sources_to_targets": cells(lambda s, m: {"time": s, "distance": m / 1609.344}),
        "sources": [[{"lon": lon, "lat": lat} for lon, lat in POINTS]],
        "units": "miles",
    },
    "valhalla-concise": {
        "sources_to_targets": {"durations": SECONDS.tolist(), "distances": (METRES / 1e3).tolist()},
        "units": "kilometers",
    },
    "google-distance-matrix": {
        "status": "OK",
        "rows": [
            {"elements": row}
            for row in cells(
                lambda s, m: {
                    "status": "OK",
                    "duration": {"value": 1},
                    "duration_in_traffic": {"value": s},
                    "distance": {"value": m, "text": "1 mi"},
                }
            )
        ],
    },
    "google-routes": [routes_element(*leg) for leg in reversed(LEGS)],
}


@pytest.fixture
def read(write, trio):
    return lambda body, **keys: opsw.read(trio, weights=write("w.json", json.dumps(body)), **keys)


@pytest.mark.parametrize("service", RESPONSES)
def test_each_service_is_read_in_its_own_units(read, service, caplog):
    timed, measured = read(RESPONSES[service]), read(RESPONSES[service], unit="km")
    assert timed.unit == "min" and timed.weights == pytest.approx(SECONDS / 60)
    assert measured.unit == "km" and measured.weights == pytest.approx(METRES / 1000)
    assert "w.json" not in caplog.text


def test_a_budget_that_is_a_distance_takes_the_distances_also_when_stored(write, trio):
    result = opsw.solve(trio, weights=write("w.json", json.dumps(osrm())), budget="3200 m")
    assert (result.unit, result.route) == ("km", ["A", "B", "A"])
    assert opsw.solve(result.config).input_digest == result.input_digest


def test_no_route_is_a_missing_leg_in_every_service(read):
    google = json.loads(json.dumps(RESPONSES["google-distance-matrix"]))
    google["rows"][0]["elements"][2] = {"status": "ZERO_RESULTS"}
    routes = [routes_element(*leg) for leg in LEGS]
    routes[2] = {"destinationIndex": 2, "condition": "ROUTE_NOT_FOUND"}
    valhalla = json.loads(json.dumps(RESPONSES["valhalla"]))
    valhalla["sources_to_targets"][0][2] = {"time": None, "distance": None}
    for body in (google, routes, valhalla, osrm(fallback_speed_cells=[[0, 2]])):
        assert read(body).weights[0, 2] == (120 + 240) / 60


def test_swapped_coordinates_are_told_from_another_order(read, refusal):
    swapped = [{"location": [lat, lon], "distance": 12} for lon, lat in POINTS]
    assert "longitude of 'A' swapped" in refusal(osrm(sources=swapped), call=read)
    # On a small map, OSRM moves swapped points all the way to its edge.
    at_the_edge = [{"location": [8.1, 49.9], "distance": 6_050_000}] * 3
    assert "longitude of 'A' swapped" in refusal(osrm(sources=at_the_edge), call=read)
    backwards = osrm()["sources"][::-1]
    assert "lies 3.34 km from the place 'A'" in refusal(osrm(sources=backwards), call=read)


def test_a_place_somewhat_off_the_road_is_named_and_kept(read, caplog):
    moved = [*osrm()["sources"][:2], {"location": [8, 50.033], "snapped_distance": 334}]
    assert len(read(osrm(sources=moved))) == 3 and "'C' (334 m)" in caplog.text
    assert read(osrm(sources=moved), snap="300 m").ids == ("A", "B")


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ({"error_code": 171, "error": "No suitable edges"}, "Valhalla answered 171"),
        ({"status": "REQUEST_DENIED", "rows": []}, "Google answered 'REQUEST_DENIED'"),
        ({"error": {"code": 6004, "message": "Too many"}}, "answered 6004: Too many"),
        ({"message": "Cannot find point 1"}, "Cannot find point 1"),
        ([routes_element(*leg) for leg in LEGS[:5]], "5 elements give 5 legs for 3 places"),
        ([{"originIndex": 7}], "are not those of 3 places"),
        (osrm(fallback_speed_cells=[[0, 9]]), "is no cell of the table"),
        (osrm(metadata={"query": {"units": "furlong"}}), "no unit of length"),
        ({"sources_to_targets": 3}, "0 entries for 3 places"),
        ({"weights": SECONDS.tolist()}, "no `durations`"),
    ],
)
def test_a_response_that_is_no_matrix_is_refused(read, refusal, body, expected):
    message = refusal(body, call=read)
    assert message.startswith("w.json") and expected in message
