import re

import numpy as np
import pytest

import opsw
from tests.reference import PAPER_INSTANCE, data_file, data_files

MATRIX = np.array([[0, 1, 2, 3], [1, 0, 4, 5], [2, 4, 0, 6], [3, 5, 6, 0]])
LAYOUTS = {
    "FULL_MATRIX": "0 1 2 3 1 0 4 5 2 4 0 6 3 5 6 0",
    "UPPER_ROW": "1 2 3 4 5 6",
    "LOWER_ROW": "1 2 4 3 5 6",
    "UPPER_DIAG_ROW": "0 1 2 3 0 4 5 0 6 0",
    "LOWER_DIAG_ROW": "0 1 0 2 4 0 3 5 6 0",
    "UPPER_COL": "1 2 4 3 5 6",
    "LOWER_COL": "1 2 3 4 5 6",
    "UPPER_DIAG_COL": "0 1 0 2 4 0 3 5 6 0",
    "LOWER_DIAG_COL": "0 1 2 3 0 4 5 0 6 0",
}


def oplib(size, weights):
    scores = "".join(f"{node} {node}\n" for node in range(1, size + 1))
    return (
        f"NAME: t\nDIMENSION : {size}\nCOST_LIMIT : 9\n{weights}\n"
        f"NODE_SCORE_SECTION\n{scores}DEPOT_SECTION\n2\n-1\nEOF\n"
    )


def two_nodes(kind, first, second):
    return oplib(2, f"EDGE_WEIGHT_TYPE: {kind}\nNODE_COORD_SECTION\n1 {first}\n2 {second}")


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_matrix_layout_is_read(write, layout):
    head = f"EDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {layout}\nEDGE_WEIGHT_SECTION\n"
    instance = opsw.read(write("t.oplib", oplib(4, head + LAYOUTS[layout].replace("4 ", "4\n"))))
    assert instance.weights.tolist() == MATRIX.tolist()
    assert (instance.start, instance.end, instance.budget) == ("2", "2", 9)


@pytest.mark.parametrize(
    ("kind", "first", "second", "weight"),
    [
        ("EUC_2D", "0 0", "1.5 2", 3),  # A half rounds up, not to the even number.
        ("EUC_3D", "0 0 0", "2 3 6", 7),
        ("MAN_2D", "0 0", "1.3 -2.3", 4),
        ("MAN_3D", "0 0 0", "1 2 3", 6),
        ("MAX_2D", "0 0", "1 -2.5", 3),
        ("MAX_3D", "0 0 0", "1 2 3.4", 3),
        ("CEIL_2D", "0 0", "3 4.01", 6),
        ("ATT", "6734 1453", "2233 10", 1495),
        ("GEO", "16.47 96.10", "16.47 94.44", 153),
        ("XRAY1", "359 0 0", "1 1.5 1", 200),
        ("XRAY2", "0 0 0", "1 3 1", 200),
    ],
)
def test_every_weight_type_rounds_as_tsplib_does(write, kind, first, second, weight):
    instance = opsw.read(write("t.oplib", two_nodes(kind, first, second)))
    assert instance.weights.tolist() == [[0, weight], [weight, 0]]


@pytest.mark.parametrize(
    ("name", "length"), [("att532", 309_636), ("gr666", 423_710), ("pcb442", 221_440)]
)
def test_the_tour_in_file_order_has_the_length_that_tsplib_documents(name, length):
    instance = opsw.read(data_file(f"{name}-gen1-50.oplib"))
    places = np.arange(len(instance))
    assert instance.weights[places, np.roll(places, -1)].sum() == length


def test_an_oplib_file_cut_anywhere_before_its_depot_ends_is_refused_or_reported(write, caplog):
    whole = two_nodes("EUC_2D", "0 0", "30 40")
    for length in range(whole.index("-1") + 2):
        caplog.clear()
        try:
            opsw.read(write("t.oplib", whole[:length]))
        except opsw.InputError as error:
            assert error.file
        else:
            assert "may be cut off" in caplog.text


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (two_nodes("EUC2D", "0 0", "1 1"), "line 4: opsw knows no EDGE_WEIGHT_TYPE 'EUC2D'. Did"),
        (two_nodes("EUC_2D", "0 0", "1 nan"), "line 7: 'nan' is not a number"),
        (oplib(2, "").replace(": 2", ": 10001"), "line 2: there are more places than the limit"),
        ("15 1\n0 0 0\n1 1 0\n2 2", "line 4: a row needs 3 values"),
        ("15 1\n0 0 0\n1 1 -5\n", "line 3: -5 is out of range"),
        ("15 2.5\n0 0 0\n1 1 0\n", "line 1: the file asks for 2.5 routes"),
    ],
)
def test_a_broken_benchmark_file_is_refused_at_its_line(write, refusal, content, expected):
    assert expected in refusal(write("t.txt", content))


@pytest.mark.parametrize(
    "content",
    [
        "15\t1\r\n0\t0\t0\r\n1.5\t2\t0\r\n\r\n3\t4\t6",
        "15 1\n0 0 0\n1.5 2 0\n3 4 6\n".encode("utf-16"),
        "sep=;\nMy instance\n15;1;\n0;0;0\n1,5;2;0\n3;4;6\n",
        "15,1\n0,0,0\n1.5,2,0\n3,4,6\n",
    ],
)
def test_a_chao_file_runs_from_row_1_to_row_2(write, content):
    instance = opsw.read(write("t.txt", content))
    assert (instance.start, instance.end, instance.budget) == ("1", "2", 15)
    assert instance.weights[0].tolist() == [0, 2.5, 5]


def test_the_paper_s_closed_tour_is_end_1():
    instance = opsw.read(data_file(PAPER_INSTANCE), end=1)
    assert (len(instance), instance.start, instance.end, instance.budget) == (33, "1", "1", 80)


def test_all_tsiligirides_and_chao_files_load(caplog):
    files = [*data_files("tsiligirides*.txt"), *data_files("set_*.txt")]
    assert len(files) == 89
    for file in files:
        instance = opsw.read(file)
        assert instance.budget == int(file.stem.rpartition("_")[2])
        assert 3 * len(instance) + 2 == len(file.read_text().split())
    assert not caplog.text


def test_all_oplib_files_load(caplog):
    files = data_files("*.oplib")
    assert len(files) == 344
    for file in files:
        size = int(re.search(r"\d+", file.name)[0])
        # The four generations of an instance differ only in scores and budget.
        if size < 1000 or "-gen2-" in file.name:
            instance = opsw.read(file)
            assert len(instance) == size and instance.budget > 0
    assert not caplog.text


def test_a_file_that_states_several_routes_is_planned_for_a_team_unless_a_run_says_otherwise(write):
    file = write("t.txt", "9 2\n0 0 0\n0 0 0\n4 0 5\n-4 0 7\n")
    assert [opsw.solve(file, **given).objective for given in ({}, {"vehicles": 1})] == [12, 7]


def test_every_team_file_has_the_vehicles_that_its_name_states():
    files = sorted(data_file("p1.2.a.txt").parent.glob("p*.txt"))
    assert len(files) == 387
    assert all(opsw.read(file)._vehicles == int(file.name[3]) for file in files)


def test_a_team_file_for_one_vehicle_ends_at_its_last_row(write, refusal):
    text = data_file("p1.2.a.txt").read_text().replace("m 2", "m 1")
    instance = opsw.read(write("p.txt", text))
    assert (instance.start, instance.end, instance.budget) == ("1", "32", 2.5)
    assert "n is 33, but there are 32" in refusal(write("p.txt", text.replace("n 32", "n 33")))


def test_a_vrplib_file_gives_prizes_service_and_demands(write, caplog):
    head = "DIMENSION: 2\nVEHICLES: 3\nCAPACITY: 9\nVEHICLES_MAX_DISTANCE: 40\n"
    sections = {"NODE_COORD": "1 0 0\n2 3 4", "PRIZE": "1 0\n2 7", "DEMAND": "1 0\n2 4"}
    sections |= {"SERVICE_TIME": "1 0\n2 6", "DEPOT": "1"}
    body = "".join(f"{name}_SECTION\n{rows}\n" for name, rows in sections.items())
    instance = opsw.read(write("p.vrp", f"{head}EDGE_WEIGHT_TYPE: EUC_2D\n{body}EOF\n"))
    assert (instance.scores[1], instance.service[1], instance.budget) == (7, 6, 40)
    assert instance.columns == {"demand": ("0", "4")}
    assert "VEHICLES is 3" in caplog.text and "column: demand, max: 9" in caplog.text
