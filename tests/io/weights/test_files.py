import json

import numpy as np
import pytest

import opsw
from opsw._io.config import load_config
from opsw._io.reading import load_instance

WEIGHTS = [[0, 1.5, 2], [3, 0, 4], [5, 6, 0]]
MATRIX = ",A,B,C\nA,0,1.5,2\nB,3,0,4\nC,5,6,0\n"
LIST = "from,to,weight\nA,B,1.5\nA,C,2\nB,A,3\nB,C,4\nC,A,5\nC,B,6\n"


@pytest.fixture
def places(write):
    return write("p.csv", "id,score\nA,0\nB,1\nC,2\n")


def with_deviations(places, weights, deviation, **keys):
    section = {"file": places, "weights": weights, **keys}
    return load_instance(load_config({"instance": section, "deviation": deviation}))


@pytest.mark.parametrize(
    "content",
    [
        MATRIX,
        LIST,
        "Times\n\nfrom\\to;C;a;B;Remark\nB;4;3;-;ok\nC;inf;5;6;\nA;2;;1,5;\n",
        "A,B,C\nA,0,1.5,2\nB,3,0,4\nC,5,6,0\n",
        LIST.replace("from,to,weight", "Origin,Destination,Travel time"),
        json.dumps({"code": "Ok", "durations": (60 * np.array(WEIGHTS)).tolist()}),
    ],
)
def test_every_form_gives_the_same_weights(write, places, content):
    assert opsw.read(places, weights=write("w.txt", content)).weights.tolist() == WEIGHTS


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (MATRIX.replace("\nC,", "\nD,"), "row 4: 'D' is not among the places"),
        (MATRIX.replace("\nC,", "\nB,"), "row 4: 'B' has a second row"),
        (",A,B\nA,0,1\nB,1,0\n", "row 1: the matrix has no column for 'C'"),
        (MATRIX[:-8], "row 3: the matrix has no row for 'C'"),
        (MATRIX[:-4], "row 4: the row has 3 of the header's 4 cells"),
        (MATRIX.replace("4", "-4"), "row 3, column C: -4 is negative"),
        (MATRIX.replace("4", "nan"), "row 3, column C: 'nan' is not a number"),
        ("0,1,2\n3,0,4\n5,6,7\n", "no row of the places' ids"),
        (LIST + "A,B,9\n", "row 8: the leg from 'A' to 'B' was already given as 1.5"),
        ("from,to,time,distance\nA,B,1,2\n", "could each be 'weight'"),
        ("from,to,weight\nA,B,1\nA,C,1\n", "instance.symmetric"),
        ('{"durations": [[0, 1], [1, 0]]}', "there are 2 entries for 3 places"),
        ('{"code": "TooBig"}', "OSRM answered 'TooBig'"),
    ],
)
def test_weights_that_do_not_fit_are_refused(write, places, refusal, content, expected):
    message = refusal(places, weights=write("w.csv", content))
    assert message.startswith("w.csv") and expected in message


def test_an_osrm_table_for_another_order_is_refused(write, refusal):
    places = write("p.csv", "lat,lon,score\n50,8,0\n50.1,8,1\n")
    sources = [{"location": [8, 50.0001], "distance": 11}, {"location": [8, 50.1], "distance": 0}]
    table = {"durations": [[0, 60], [90, 0]], "sources": sources}
    assert opsw.read(places, weights=write("t.json", json.dumps(table))).unit == "min"
    sources.reverse()
    assert "sources, entry 1" in refusal(places, weights=write("t.json", json.dumps(table)))


def test_units_come_from_the_header_the_cells_or_the_config(write, places):
    in_km = write("w.csv", LIST.replace("weight", "distance (km)"))
    assert opsw.read(places, weights=in_km, speed="30 km/h").weights[0, 2] == 4
    assert opsw.read(places, weights=in_km, unit="m").weights[0, 2] == 2000
    clocks = write("w.csv", "from,to,time\nA,B,0:01:30\nA,C,1 h\n")
    instance = opsw.read(places, weights=clocks, symmetric=True)
    assert (instance.unit, instance.weights[1, 2]) == ("min", 61.5)


@pytest.mark.parametrize("seed", range(10))
def test_missing_legs_are_shortest_paths_and_unreachable_places_are_dropped(write, caplog, seed):
    random, size = np.random.default_rng(seed), 9
    given = np.where(random.random((size, size)) < 0.2, random.integers(0, 9, (size, size)), np.inf)
    given[0, 1], given[1, 0], given[:, -1] = 3, 0, np.inf
    np.fill_diagonal(given, 0)
    paths = given.copy()
    for via in range(size):
        paths = np.minimum(paths, paths[:, [via]] + paths[[via]])
    kept = np.flatnonzero(np.isfinite(paths[0] + paths[:, 0]))

    def legs(amounts):
        rows = (f"{i + 1},{j + 1},{amounts[i, j]}\n" for i, j in np.argwhere(np.isfinite(given)))
        return "from,to,weight\n" + "".join(rows)

    places = write("p.csv", "score\n" + "1\n" * size)
    instance = with_deviations(places, write("w.csv", legs(given)), write("d.csv", legs(given / 4)))
    assert instance.ids == tuple(map(str, kept + 1))
    expected = np.where(np.isfinite(given), given, paths)[np.ix_(kept, kept)]
    assert instance.weights.tolist() == expected.tolist()
    assert instance.deviations.tolist() == (expected / 4).tolist()
    assert "'9': dropped as unreachable" in caplog.text


def test_a_place_that_is_needed_is_never_dropped(write, places, refusal):
    weights = write("w.csv", "from,to,weight\nA,B,1\nB,A,1\nC,A,1\n")
    assert "the required 'C'" in refusal(places, weights=weights, required=["C"])
    assert "from 'A' to 'C'" in refusal(places, weights=weights, end="C")


def test_one_way_legs_serve_an_open_end(write, places, caplog):
    weights = write("w.csv", "from,to,weight\nA,B,1\nB,C,2\n")
    instance = opsw.read(places, weights=weights, end="anywhere")
    assert instance.weights[0, 2] == 3 and instance.weights[2, 1] >= 1e9
    assert "1 filled" in caplog.text and "3 with no path" in caplog.text


def test_deviations_are_in_the_unit_of_the_weights_file(write, places):
    file = write("w.csv", MATRIX)
    instance = with_deviations(places, file, file, unit="km", speed="30 km/h")
    assert instance.deviations.tolist() == (2 * np.array(WEIGHTS)).tolist()


@pytest.mark.parametrize(
    ("cell", "cause"), [("4.5", "the deviation 4.5 is above its weight 4"), ("", "is missing")]
)
def test_a_wrong_deviation_is_refused_at_its_row(write, places, refusal, cell, cause):
    files = write("w.csv", MATRIX), write("d.csv", MATRIX.replace("4", cell))
    message = refusal(places, *files, call=with_deviations)
    assert message.startswith("d.csv, row 3, from 'B' to 'C'") and cause in message
