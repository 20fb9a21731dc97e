"""Output that meets a file in use, or a folder that takes no files."""

import errno
import os

import pytest

import opsw
from opsw._report.folders import writable_folder
from tests.missions import on_a_line, on_earth, read_csv
from tests.windows import hold_open


def test_a_sheet_that_is_open_elsewhere_costs_no_output(tmp_path, monkeypatch, caplog):
    on_earth([(5, 50), (5.1, 50)]).save(tmp_path)
    old = (tmp_path / "plan.csv").read_bytes()
    (tmp_path / "plan (2).csv").write_text("mine")
    hold_open(monkeypatch, "plan.csv")
    hold_open(monkeypatch, "route.gpx")
    written = on_a_line("AB").save(tmp_path)
    assert [path.name for path in written] == ["result.json", "plan (3).csv", "report.html"]
    assert len(read_csv(written[1])) == 4
    assert (tmp_path / "plan.csv").read_bytes() == old
    assert (tmp_path / "plan (2).csv").read_text() == "mine"
    assert "The new one is plan (3).csv" in caplog.text
    assert "route.gpx is from an earlier run" in caplog.text
    assert not list(tmp_path.glob(".*"))


def test_a_folder_that_takes_no_files_is_tried_once(tmp_path, monkeypatch):
    attempts = []

    def refuse(path, *_, **__):
        attempts.append(path)
        raise PermissionError(errno.EACCES, "Access is denied")

    with monkeypatch.context() as patch, pytest.raises(opsw.InputError, match="access is denied"):
        patch.setattr(os, "open", refuse)
        writable_folder(tmp_path)
    assert len(attempts) == 1
