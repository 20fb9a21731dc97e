"""Units, order and markers for "no road", held against the coordinates of made-up places."""

import numpy as np
import pandas as pd
import pytest

import opsw
from opsw._io.config import load_config
from opsw._io.reading import load_instance
from opsw._io.units import parse_speed

RANDOM = np.random.default_rng(0)
POINTS = np.array([8, 50]) + RANDOM.random((12, 2)) / 5
KM = opsw.Instance(np.ones(12), coordinates=POINTS, geographic=True).weights
KM = (KM * RANDOM.uniform(1.1, 1.6, KM.shape)).round(2)


@pytest.fixture
def read(write):
    def read(matrix, located=True, deviations=None, **keys):
        rows = (f"1,{lon},{lat}\n" if located else "1\n" for lon, lat in POINTS)
        places = write("p.csv", ("score,lon,lat\n" if located else "score\n") + "".join(rows))
        ids = range(1, 13)
        config = {"instance": {"file": places, "weights": "w.csv", **keys}}
        pd.DataFrame(matrix, ids, ids).to_csv("w.csv")
        if deviations is not None:
            pd.DataFrame(deviations, ids, ids).to_csv("d.csv")
            config["deviation"] = "d.csv"
        return load_instance(load_config(config))

    return read


def with_leg(value, matrix=KM):
    changed = matrix.copy()
    changed[2, 5] = value
    return changed


@pytest.mark.parametrize(
    ("scale", "unit"), [(1, "km"), (1000, "m"), (1.2, "min"), (900, "s"), (3, None)]
)
def test_sound_weights_raise_no_doubt(read, caplog, scale, unit):
    read(KM * scale, unit=unit)
    assert "w.csv" not in caplog.text


@pytest.mark.parametrize(
    ("scale", "unit", "fits"),
    [(1000, "km", "m"), (1, "m", "km"), (90, "min", "s"), (1.5, "s", "min")],
)
def test_a_wrong_unit_is_named_with_the_right_one(read, caplog, scale, unit, fits):
    read(KM * scale, unit=unit)
    assert f"read as {unit}," in caplog.text and f"would fit as {fits}" in caplog.text


def test_metres_beside_a_speed_in_kilometres_are_read_as_metres(read):
    assert read(KM * 1000, speed="60 km/h").weights == pytest.approx(KM)


def test_another_order_and_a_leg_under_its_straight_line_are_named(read, caplog):
    order = np.random.default_rng(1).permutation(12)
    read(KM[np.ix_(order, order)])
    assert "in the same order" in caplog.text
    read(with_leg(0.3), unit="km")
    assert "0.3 km from '3' to '6'" in caplog.text


@pytest.mark.parametrize("marker", [0, 999, 99999, 2**31 - 1, 1e9, np.inf])
def test_a_marker_that_leaves_no_doubt_is_a_missing_leg(read, marker):
    assert read(with_leg(marker)).weights[2, 5] == read(with_leg(np.nan)).weights[2, 5] > 0


@pytest.mark.parametrize("marker", [-1, 1e30, 77])
def test_any_number_can_be_named_as_the_marker(read, marker):
    filled = read(with_leg(np.nan)).weights[2, 5]
    assert read(with_leg(marker), no_leg=marker).weights[2, 5] == filled
    assert read(with_leg(99999), no_leg="none").weights[2, 5] == 99999


def test_a_doubtful_marker_stays_and_the_key_is_named(read, caplog):
    assert read(with_leg(0), located=False).weights[2, 5] == 0
    assert read(with_leg(999, KM * 10)).weights[2, 5] == 999
    assert "`instance.no_leg: 0`" in caplog.text and "`instance.no_leg: 999`" in caplog.text


def test_free_ways_home_and_doubled_places_keep_their_zeros(read, caplog):
    twice = [0, 0, *range(2, 12)]
    read(KM[np.ix_(twice, twice)], located=False)
    assert "w.csv" not in caplog.text
    assert not read(KM * (np.arange(12) > 0)).weights[:, 0].any()


def test_the_deviations_of_marked_legs_are_missing_too(read):
    instance = read(np.tril(KM), deviations=np.tril(KM) / 4, symmetric=True)
    assert instance.deviations == pytest.approx(instance.weights / 4)


@pytest.mark.parametrize(
    ("pace", "speed"),
    [
        ("5:00 min/km", "12 km/h"),
        ("7:30/km", "8 km/h"),
        ("7,5 Min per km", "8 km/h"),
        ("10 min/mile", "6 mph"),
        ("1 min 40 s/100 m", "1 m/s"),
    ],
)
def test_a_pace_equals_its_speed(pace, speed):
    assert parse_speed(pace) == pytest.approx(parse_speed(speed))


@pytest.mark.parametrize(
    "pace", ["0 min/km", "5:75/km", "6 min/h", "6/km", "-6 min/km", "6 min/0 km"]
)
def test_what_is_no_pace_is_refused(trio, refusal, pace):
    assert "or a pace such as" in refusal(trio, speed=pace)
