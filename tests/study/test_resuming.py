import errno
import json
import os
import shutil
from pathlib import Path

import pytest

import opsw
from opsw import testing
from opsw._cli import main
from opsw._study.folder import locked_folder
from tests.study.sweeping import assert_each_once, contents, lines_of
from tests.windows import hold_open


def run(config, out, *more):
    return main(["sweep", str(config), "--out", str(out), "--no-report", "--jobs", "1", *more])


def edit(file, old, new):
    assert old in file.read_text()
    file.write_text(file.read_text().replace(old, new, 1))


def test_a_moved_and_reworded_sweep_solves_nothing_again(finished, capfd):
    config, out = finished
    before = (out / "results.jsonl").read_bytes()
    (config.parent / "places.csv").rename(config.parent / "sites.csv")
    edit(config, "places.csv}", "sites.csv}\nrecourse: sequential # as before")
    edit(config, "[12, 18]", "[18.0, 12]")
    assert run(config, out, "--json") == 0
    assert json.loads(capfd.readouterr().out)["resumed"] == 12
    assert (out / "results.jsonl").read_bytes() == before


def test_a_longer_list_adds_to_finished_lines_and_a_torn_one_is_solved_again(finished):
    config, out = finished
    *kept, last = (out / "results.jsonl").read_bytes().splitlines(keepends=True)
    (out / "results.jsonl").write_bytes(b"".join(kept) + last[:100])
    edit(config, "[12, 18]", "[12, 15, 18]")
    assert run(config, out) == 0
    assert (out / "results.jsonl").read_bytes().startswith(b"".join(kept))
    assert_each_once(out, 18)
    assert len((out / "results.csv").read_text().splitlines()) == 19


def test_a_line_that_lacks_only_its_end_is_kept(finished):
    config, out = finished
    whole = (out / "results.jsonl").read_bytes()
    (out / "results.jsonl").write_bytes(whole[:-1])
    assert run(config, out) == 0
    assert (out / "results.jsonl").read_bytes() == whole


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("study.yaml", "0.4", "0.3", "deviation 0.4, and now it is 0.3"),
        ("study.yaml", "200", "300", "evaluate.0.scenarios 200, and now it is 300"),
        ("study.yaml", "places.csv}", "places.csv, end: Dam}", "instance.end Base"),
        ("study.yaml", "[12, 18]", "[12]", "budget=18, which the sweep no longer has"),
        ("study.yaml", "  budget:", "  seed: [0]\n  budget:", "this one is over seed, budget"),
        ("places.csv", "Dam,4,0,30", "Dam,4,0,31", "before instance.file changed"),
        ("out/sweep.json", '"format": 1', '"format": 2', "Upgrade opsw"),
        ("out/sweep.json", "{", "", "not the manifest"),
        ("out/results.jsonl", '"result"', "", "line 1: this line is damaged"),
        ("out/results.jsonl", '"format": 1', '"format": 2', "Upgrade opsw"),
    ],
)
def test_a_change_is_refused_and_nothing_is_touched(finished, capfd, file, old, new, message):
    config, out = finished
    edit(config.parent / file, old, new)
    with (out / "results.jsonl").open("a") as lines:
        lines.write('{"settings": {"bud')
    before = contents(out)
    assert run(config, out) == 2
    assert message in capfd.readouterr().err
    assert contents(out) == before


def test_other_data_is_noticed_without_the_manifest(finished):
    config, out = finished
    (out / "sweep.json").unlink()
    edit(config.parent / "places.csv", "Dam,4,0,30", "Dam,4,0,31")
    with pytest.raises(opsw.InputError, match="other places or weights"):
        opsw.sweep(config, out=out)


def test_a_combination_that_is_there_twice_is_refused(finished):
    config, out = finished
    (out / "results.jsonl").write_bytes((out / "results.jsonl").read_bytes() * 2)
    with pytest.raises(opsw.InputError, match=r"line 13: .* twice"):
        opsw.sweep(config, out=out)


def test_a_users_own_results_csv_is_not_overwritten(config):
    (config.parent / "results.csv").write_text("mine")
    assert run(config, config.parent) == 2
    assert (config.parent / "results.csv").read_text() == "mine"


@pytest.mark.parametrize(
    "setting",
    [
        {"constraints": [{"name": "before", "first": "Mill", "then": "Weir"}]},
        {"distribution": "lognormal"},
    ],
)
def test_a_folder_of_release_1_is_refused_for_a_setting_that_it_never_had(tmp_path, setting):
    shutil.copytree(Path(__file__).parents[1] / "compatibility" / "format-1", tmp_path / "old")
    with pytest.raises(opsw.InputError, match=next(iter(setting))):
        opsw.sweep(tmp_path / "old" / "study.yaml", out=tmp_path / "old" / "sweep", **setting)


def test_two_sweeps_cannot_share_a_folder(finished, capfd):
    config, out = finished
    with locked_folder(out, 12):
        assert run(config, out) == 2
    assert "another sweep" in capfd.readouterr().err
    assert run(config, out) == 0


@pytest.mark.parametrize("code", [errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP])
def test_a_sweep_runs_on_a_disk_without_locks(finished, monkeypatch, capfd, code):
    def refuse(*_):
        raise OSError(code, os.strerror(code))

    monkeypatch.setattr(pytest.importorskip("fcntl"), "flock", refuse)
    assert run(*finished) == 0
    assert "without file locks" in capfd.readouterr().err


def test_a_table_that_is_open_elsewhere_gets_a_new_one_beside_it(finished, monkeypatch, capfd):
    config, out = finished
    hold_open(monkeypatch, "results.csv")
    assert run(config, out) == 0
    assert "results (2).csv" in capfd.readouterr().out
    assert (out / "results (2).csv").read_bytes() == (out / "results.csv").read_bytes()


def test_a_full_disk_loses_nothing(config, tmp_path, monkeypatch, capfd):
    out, write = tmp_path / "out", os.write

    def write_until_full(descriptor, content):
        if not (out / "results.jsonl").exists():
            return write(descriptor, content)
        status = os.fstat(descriptor)
        if not os.path.samestat(status, (out / "results.jsonl").stat()):
            return write(descriptor, content)
        if status.st_size >= 12_000:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        return write(descriptor, content[: 12_000 - status.st_size])

    with monkeypatch.context() as patch:
        patch.setattr(os, "write", write_until_full)
        assert run(config, out) == 1
    assert "results.jsonl: No space left on device" in capfd.readouterr().err
    assert 0 < len(lines_of(out)) < 12
    kept = (out / "results.jsonl").read_bytes()
    assert run(config, out) == 0
    assert (out / "results.jsonl").read_bytes().startswith(kept)
    assert_each_once(out, 12)


def test_a_folder_from_before_histories_were_drawn_from_goes_on_with_uniform_days(tmp_path):
    [instance] = testing.small_instances(1)
    settings = {
        "sweep": {"uncertainty.theta": [0.5, 1]},
        "out": tmp_path,
        "jobs": 1,
        "report": False,
    }
    opsw.sweep(instance, distribution="uniform", **settings)
    old = lines_of(tmp_path)[0]
    del old["result"]["config"]["distribution"]
    (tmp_path / "results.jsonl").write_text(json.dumps(old) + "\n")
    opsw.sweep(instance, **settings)
    kept, solved = lines_of(tmp_path)
    assert kept == old
    assert {each["distribution"] for each in solved["result"]["evaluations"]} == {"uniform"}


def as_of_release_1(out, digest):
    """Keeps the first line, as a version would have written it that had no `outliers`."""
    old = lines_of(out)[0]
    old["result"]["config"]["instance"].pop("outliers", None)
    old["result"]["input_digest"] = digest or old["result"]["input_digest"]
    (out / "results.jsonl").write_text(json.dumps(old) + "\n")
    return old


def test_a_folder_from_before_hours_were_read_goes_on_if_they_do_not_count(tmp_path):
    rows = ["id,x,y,score,opening_hours", "a,0,0,0,", "b,3,1,4,Mo-Fr 09:00-17:00", "c,1,4,6,"]
    (tmp_path / "places.csv").write_text("\n".join(rows))
    (tmp_path / "bare.csv").write_text("\n".join(row.rpartition(",")[0] for row in rows))
    config, out = tmp_path / "study.yaml", tmp_path / "out"
    config.write_text("instance: {file: places.csv}\nsweep: {budget: [9, 14]}\ndeviation: 0.1")
    assert run(config, out) == 0
    bare = opsw.solve(
        tmp_path / "bare.csv", budget=lines_of(out)[0]["settings"]["budget"], deviation=0.1
    )
    old = as_of_release_1(out, bare.input_digest)
    assert run(config, out) == 0
    assert lines_of(out)[0] == old
    assert_each_once(out, 2)


def test_a_folder_from_before_outliers_were_set_aside_goes_on_with_them(tmp_path, capfd):
    trips = [f"{leg},{2 + trip / 30}" for leg in ("a,b", "b,a") for trip in range(30)]
    (tmp_path / "log.csv").write_text("\n".join(["from,to,duration", *trips, "a,b,300"]))
    (tmp_path / "places.csv").write_text("id,score\na,0\nb,1")
    config, out = tmp_path / "study.yaml", tmp_path / "out"
    places = "{file: places.csv, history: log.csv, outliers: keep}"
    config.write_text(f"instance: {places}\nsweep: {{budget: [9, 14]}}")
    assert run(config, out) == 0
    old = as_of_release_1(out, None)
    edit(config, ", outliers: keep", "")
    for _ in range(2):
        assert run(config, out) == 0
        assert "goes on that way" in capfd.readouterr().err
    kept, solved = lines_of(out)
    assert kept == old
    assert solved["result"]["input_digest"] == old["result"]["input_digest"]
