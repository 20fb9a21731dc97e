import csv
import io
import json
import os
import stat

import pytest

import opsw
from opsw._io.atomic import write_atomically
from opsw._io.tables.writing import csv_text
from opsw._report.files import write_outputs
from tests.missions import HOSTILE, on_a_line, on_earth, read_csv, with_hostile_names


def names(folder):
    return sorted(path.name for path in folder.iterdir())


def test_the_sheet_has_arrivals_chances_unit_and_reserve(tmp_path):
    result = on_a_line()
    write_outputs(result, tmp_path)
    assert names(tmp_path) == ["plan.csv", "report.html", "result.json"]
    assert json.loads((tmp_path / "result.json").read_text()) == result.to_dict()
    rows = read_csv(tmp_path / "plan.csv")
    assert [row["id"] for row in rows] == result.route
    assert [row["guaranteed"] for row in rows] == ["", "yes", "yes", "yes", "no", ""]
    columns = ("expected_arrival", "worst_case_arrival", "latest_arrival", "unit", "chance")
    assert [rows[3][column] for column in columns] == ["34", "41.5", "52", "min", "1"]
    assert float(rows[4]["chance"]) == result.evaluations[0]["reach"]["D"] < 0.5
    assert "Keep 10 min in reserve" in rows[-1]["note"]


def test_names_stay_text_in_the_sheet_and_exact_in_json(tmp_path):
    write_outputs(with_hostile_names(), tmp_path)
    ids = [row["id"] for row in read_csv(tmp_path / "plan.csv")]
    assert ids[:6] == [HOSTILE[0], "'=1+1", *HOSTILE[2:4], r"\x1b[31mred\x07\x9b", HOSTILE[5]]
    assert json.loads((tmp_path / "result.json").read_bytes())["route"][:6] == HOSTILE


@pytest.mark.parametrize(
    ("cell", "written"),
    [
        ("=1+1", "'=1+1"),
        ("+A1", "'+A1"),
        ("-2+3", "'-2+3"),
        ("@SUM(A1)", "'@SUM(A1)"),
        (" =1", "' =1"),
        ("a;=1", "a;'=1"),
        ("-2.5", "-2.5"),
        (-2.5, "-2.5"),
        ('a-b, "c"', 'a-b, "c"'),
        (None, ""),
    ],
)
def test_no_cell_becomes_a_formula(cell, written):
    assert list(csv.reader(io.StringIO(csv_text([["x", cell]])))) == [["x", written]]


def test_only_text_beyond_ascii_brings_a_byte_order_mark():
    assert (csv_text([["a"]]), csv_text([["ä"]])) == ("a\r\n", "\ufeffä\r\n")


def test_files_of_an_earlier_plan_do_not_outlive_it(tmp_path):
    write_outputs(on_earth([(5, 50), (6, 51)]), tmp_path)
    assert len(names(tmp_path)) == 5
    write_outputs(opsw.Result(status="infeasible"), tmp_path)
    assert names(tmp_path) == ["report.html", "result.json"]


def test_a_file_that_opsw_did_not_write_is_not_removed(tmp_path):
    (tmp_path / "route.gpx").write_text("<gpx>my own</gpx>")
    write_outputs(opsw.Result(status="unknown"), tmp_path)
    assert (tmp_path / "route.gpx").read_text() == "<gpx>my own</gpx>"


@pytest.mark.parametrize("link", ["symlink_to", "hardlink_to"])
def test_an_input_is_not_overwritten_under_another_name(tmp_path, link):
    places, out = tmp_path / "places.csv", tmp_path / "out"
    places.write_text("mine")
    out.mkdir()
    getattr(out / "plan.csv", link)(places)
    with pytest.raises(opsw.InputError, match="would overwrite"):
        write_outputs(on_a_line(), out, [places])
    assert (places.read_text(), names(out)) == ("mine", ["plan.csv"])


def test_the_files_of_the_config_count_as_inputs(tmp_path):
    (tmp_path / "plan.csv").write_text("id,x,y,score\nA,0,0,0\nB,1,1,1\n")
    (tmp_path / "mission.yaml").write_text("instance: {file: plan.csv}\nbudget: 9")
    with pytest.raises(opsw.InputError, match="would overwrite"):
        opsw.evaluate(tmp_path / "mission.yaml", ["B"]).save(tmp_path)
    with pytest.raises(opsw.InputError, match="would overwrite"):
        opsw.evaluate(opsw.read(tmp_path / "plan.csv"), ["B"], budget=9).save(tmp_path)


def test_a_result_saves_itself_and_lists_its_files(tmp_path):
    written = on_a_line().save(tmp_path / "new")
    assert sorted(path.name for path in written) == names(tmp_path / "new")
    assert names(tmp_path / "new") == ["plan.csv", "report.html", "result.json"]


def test_a_stored_result_says_how_to_get_its_places_back(tmp_path):
    with pytest.raises(opsw.InputError, match=r"opsw\.evaluate"):
        write_outputs(opsw.Result.from_dict(on_a_line().to_dict()), tmp_path)


def test_a_failed_write_leaves_the_old_file_and_no_other(tmp_path, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    write_atomically(tmp_path / "plan.csv", "old")
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(OSError, match=r"plan\.csv"):
        write_atomically(tmp_path / "plan.csv", "new")
    assert ((tmp_path / "plan.csv").read_text(), names(tmp_path)) == ("old", ["plan.csv"])


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX files")
def test_a_reader_keeps_the_whole_old_file_and_the_new_one_keeps_its_mode(tmp_path):
    path = tmp_path / "result.json"
    path.write_text("old")
    path.chmod(0o600)
    with path.open() as reader:
        write_atomically(path, b"new")
        assert (reader.read(), path.read_text()) == ("old", "new")
    assert stat.S_IMODE(path.stat().st_mode) == 0o600
