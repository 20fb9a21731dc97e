import numpy as np
import pytest

import opsw
from opsw._io.places.shapes import centre
from opsw._io.tables.angles import parse_angle

HERE = [-10.1, 50.05]


def one_cell(write, header, cell, **options):
    return opsw.read(write("p.csv", f"name\t{header}\tscore\nA\t{cell}\t1\n"), **options)


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("Lat/Long", "50.05, -10.1"),
        ("lat_lon", "50,05; -10,1"),
        ("lat lng", "50,05 -10,1"),
        ("lonlat", "[-10.1,50.05]"),
        ("GPS", "50°03'00\"N 10°06'00\"W"),
        ("Coordinates", "N 50° 03.000 W 010° 06.000"),
        ("Position", "10.1W 50.05N"),
        ("location", "50 03 N, 10 06 W"),
        ("anything", "point z (-10.1 50.05 300)"),
        ("geom", "SRID=4326;MULTIPOINT ((-10.1 50.05))"),
        ("WKT", "POLYGON ((-10.2 50, -10 50, -10 50.1, -10.2 50.1, -10.2 50), (0 0, 1 1, 0 1))"),
    ],
)
def test_one_cell_may_hold_both_coordinates(write, caplog, header, cell):
    instance = one_cell(write, header, cell)
    assert instance.geographic and instance.coordinates[0] == pytest.approx(HERE)
    assert not caplog.text


def test_a_bare_pair_under_a_neutral_header_is_latitude_first_with_a_warning(write, caplog):
    assert one_cell(write, "coordinates", "50.05, -10.1").coordinates[0].tolist() == HERE
    assert "{lat_lon: coordinates}" in caplog.text
    caplog.clear()
    stated = one_cell(write, "coordinates", "-10.1, 50.05", columns={"lon_lat": "coordinates"})
    assert stated.coordinates[0].tolist() == HERE
    assert one_cell(write, "coordinates", "151.2, -33.9").coordinates[0].tolist() == [151.2, -33.9]
    assert not one_cell(write, "WKT", "POINT (500000 5540000)").geographic
    assert not caplog.text


@pytest.mark.parametrize(
    ("header", "cell", "expected"),
    [
        ("lat_lon", "151.2, -33.9", "is not on the globe"),
        ("WKT", "LINESTRING (0 0, 1 1)", "is not one position"),
        ("WKT", "POINT (nan 1)", "is not one position"),
        ("WKT", "SRID=3857;POINT (1 1)", "not in WGS 84"),
    ],
)
def test_a_cell_that_is_no_position_is_refused(write, refusal, header, cell, expected):
    assert expected in refusal(write, header, cell, call=one_cell)


@pytest.mark.parametrize(
    ("text", "degrees"),
    [
        ("33°51'36\"S", -33.86),
        ("s 33° 51,6′", -33.86),
        ("33 51 36 S", -33.86),
        ("-0°30'", -0.5),
        ("33:51:36", 33.86),
        ("33 deg 51' 36\" N", 33.86),
        ("33 51", None),
        ("33.5°30'", None),
        ("33°61'", None),
        ("-33 S", None),
        ("3351", None),
    ],
)
def test_degrees_may_have_minutes_and_seconds(text, degrees):
    angle = parse_angle(text)
    assert (angle and angle.degrees) == pytest.approx(degrees)


def test_the_centre_is_that_of_the_area_however_the_outline_runs():
    corner = [(0, 0), (2, 0), (2, 1), (1, 1), (1, 2), (0.5, 2), (0.25, 2), (0, 2)]
    for ring in (corner, corner[::-1]):
        assert centre([ring]) == pytest.approx((5 / 6, 5 / 6))
    building = [tuple(point) for point in np.array(corner) * 1e-5 + [170, 50]]
    assert centre([building]) == pytest.approx((170 + 5e-5 / 6, 50 + 5e-5 / 6), abs=1e-10)
    assert centre([[(179, 0), (-177, 0), (-177, 2), (179, 2)]]) == pytest.approx((-179, 1))


@pytest.mark.parametrize(
    "rows",
    ["0.1,0.2\n0.7,0.9", "10.5,14.4\n18,15.9\n4.6,7.1", "50,50\n51,52", "500.1,50.2\n500.3,50.1"],
)
def test_ordinary_planar_points_raise_no_doubt(write, caplog, rows):
    file = write("p.csv", "x,y,score\n" + rows.replace("\n", ",1\n") + ",1\n")
    assert not opsw.read(file, speed="5 km/h").geographic and "degrees" not in caplog.text
