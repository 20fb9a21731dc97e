import numpy as np
import pytest

import opsw
from tests.reference import data_file
from tests.timetables import windows

CORDEAU = "4 1 2 1\n0 200\n0 0 0 0 0 0 0 0 99\n1 1 3 9 10 1 1 1 5 20\n2 3 4 9 30 1 2 1 2 40 60\n"
SOLOMON = """MADE UP

VEHICLE
NUMBER     CAPACITY
  25         200

CUSTOMER
CUST NO.  XCOORD.   YCOORD.    DEMAND   READY TIME  DUE DATE   SERVICE   TIME

    0      0         0          0          0         99          0
    1      1         3         10          5         20          9
    2      3         4         30         40         60          9
"""


def test_both_layouts_give_the_same_instance(write, caplog):
    instance = opsw.read(write("p.txt", CORDEAU))
    assert (instance.ids, instance.end, instance.budget) == (("0", "1", "2"), "0", 99)
    assert (instance.scores.tolist(), instance.service.tolist()) == ([0, 10, 30], [0, 9, 9])
    assert windows(instance, "2") == [(40, 60)]
    assert not caplog.text
    assert opsw.read(write("p.txt", SOLOMON)).digest == instance.digest
    assert "DEMAND is taken as the score" in caplog.text


@pytest.mark.parametrize(("head", "distances"), [("4 1 2 1", [3.1, 5]), ("6 1 2 4", [3.16, 5])])
def test_distances_are_cut_off(write, head, distances):
    instance = opsw.read(write("p.txt", CORDEAU.replace("4 1 2 1", head, 1)))
    assert instance.weights[0, 1:].tolist() == distances


def test_a_damaged_file_is_refused(write, refusal):
    assert "line 5: the row has 10 values" in refusal(write("p.txt", CORDEAU[:-4]))
    assert "3 places should follow" in refusal(write("p.txt", CORDEAU.replace("1 2 1", "1 3 1", 1)))
    assert "line 4: the window closes" in refusal(write("p.txt", CORDEAU.replace("5 20", "25 20")))


def test_all_published_files_load(caplog):
    files = sorted(data_file("c101.txt").parent.glob("*.txt"))
    assert len(files) == 76
    for file in files:
        rows = [line.split() for line in file.read_text().splitlines()[2:] if line.strip()]
        instance = opsw.read(file)
        assert (len(instance), instance.budget) == (len(rows), float(rows[0][-1]))
        assert np.array_equal(instance.scores, [float(row[4]) for row in rows])
        assert windows(instance, rows[-1][0]) == [tuple(map(float, rows[-1][-2:]))]
    assert not caplog.text


def test_a_vrplib_file_gives_its_windows(write):
    sections = {"NODE_COORD": "1 0 0\n2 3 4", "PRIZE": "1 0\n2 7", "TIME_WINDOW": "1 0 50\n2 8 20"}
    body = "".join(f"{name}_SECTION\n{rows}\n" for name, rows in sections.items())
    file = write("p.vrp", f"DIMENSION: 2\nSERVICE_TIME: 5\nEDGE_WEIGHT_TYPE: EUC_2D\n{body}EOF\n")
    assert windows(file, "2", budget=50) == [(8, 20)]
