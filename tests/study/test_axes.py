import json
from pathlib import Path

import numpy as np
import pytest

import opsw
from opsw._cli import main
from opsw._study.axes import Grid, read_axes
from opsw._study.study import Study


def values(given, key="budget", folder=Path()):
    return read_axes({key: given}, folder)[0].values


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ({"from": 0, "to": 1, "step": 0.1}, [tenth / 10 for tenth in range(11)]),
        ({"from": 80, "to": 105, "step": 10}, [80, 90, 100]),
        ({"from": 0.3, "to": 0, "step": -0.1}, [0.3, 0.2, 0.1, 0.0]),
        ({"from": 0, "to": 1, "step": 1 / 3}, [0.0, 1 / 3, 2 / 3, 1.0]),
        ([5, {"from": 1, "to": 2, "step": 1}], [5, 1, 2]),
        ([1, 1.0, 2], [1, 2]),
        (np.arange(3), [0, 1, 2]),
        ("90 min", ["90 min"]),
    ],
)
def test_values_come_once_and_without_dust(given, expected):
    assert repr(values(given)) == repr(expected)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ([], "no values"),
        (None, "no values"),
        ({"from": 0, "to": 1}, "no `step`"),
        ({"from": 0, "to": 1, "stop": 1}, "Did you mean 'step'"),
        ({"from": 0, "to": 1, "step": 0}, "never lead"),
        ({"from": 1, "to": 0, "step": 0.1}, "step below 0"),
        ({"from": 0, "to": float("inf"), "step": 1}, "`to` is inf"),
        ({"from": "a", "to": 1, "step": 1}, "`from` is 'a'"),
        ({"from": 0, "to": 1e300, "step": 1e-300}, "at most 100,000"),
        (range(10**12), "at most 100,000"),
    ],
)
def test_bad_values_are_refused(given, message):
    with pytest.raises(opsw.InputError, match=message):
        values(given)


def test_the_limit_holds_for_the_product():
    assert Grid(read_axes({"budget": range(1000), "seed": range(100)}, Path())).size == 100_000
    with pytest.raises(opsw.InputError, match="1,000 × 101 = 101,000"):
        Grid(read_axes({"budget": range(1000), "seed": range(101)}, Path()))


def test_a_pattern_gives_files_in_natural_order(tmp_path):
    for name in ("b10.txt", "b9.txt", ".b1.txt", "odd[1].csv"):
        (tmp_path / name).touch()
    assert values("*.txt", "instance.file", tmp_path) == ["b9.txt", "b10.txt"]
    assert values(["odd[1].csv"], "instance.file", tmp_path) == ["odd[1].csv"]
    with pytest.raises(opsw.InputError, match="no file matches"):
        values("*.oplib", "instance.file", tmp_path)


def test_the_combinations_of_one_instance_run_together():
    grid = Grid(read_axes({"budget": [1, 2, 3], "instance": {"file": ["a", "b"]}}, Path()))
    order = list(grid.in_working_order())
    assert sorted(order) == list(range(6))
    assert [grid.settings(number)["instance.file"] for number in order] == list("aaabbb")


def test_a_whole_mapping_replaces_the_configs_own(config):
    sets = [{"name": "budget", "gamma": 2}, {"name": "ellipsoid", "omega": 1.5}]
    study = Study(config, {"budget": 9, "theta": 0.5, "sweep": {"uncertainty": sets}})
    assert [study.run(number).config["uncertainty"] for number in range(2)] == sets


def test_an_override_reaches_into_a_swept_mapping(config):
    config.write_text("instance: places.csv\nsweep: {uncertainty: [box, {name: box, theta: 0}]}")
    study = Study(config, {"budget": 9, "theta": 0.5})
    assert [study.run(number).config["uncertainty"]["theta"] for number in range(2)] == [0.5, 0.5]


def test_threads_are_one_unless_they_are_given(config):
    assert Study(config, {}).run(0).task.solver.threads == 1
    assert Study(config, {"threads": 3}).run(0).task.solver.threads == 3


def test_a_dry_run_counts_and_writes_nothing(config, tmp_path, capfd):
    command = ["sweep", str(config), "--out", str(tmp_path / "out"), "--dry-run", "--json"]
    assert main(command) == 0
    assert json.loads(capfd.readouterr().out)["combinations"] == 12
    assert main([*command, "--budget", "15"]) == 0
    assert json.loads(capfd.readouterr().out)["values"]["budget"] == 1
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("to: 1,", "to: 1.5,", ["line 7", "uncertainty.theta=1.5"]),
        ("two-stage]", "two-stag]", ["line 8", "Did you mean 'two-stage'?"]),
        ("  budget:", "  budgte:", ["line 6", "Did you mean 'budget'?"]),
        ("  model:", "  theta:", ["line 8", "swept twice"]),
        ("  budget:", "  instance.file: [places.csv, gone.csv]\n  budget:", ["gone.csv"]),
    ],
)
def test_one_bad_combination_stops_the_sweep_before_it_starts(config, capfd, old, new, words):
    config.write_text(config.read_text().replace(old, new))
    assert main(["sweep", str(config), "--out", str(config.parent / "out")]) == 2
    error = capfd.readouterr().err
    assert all(word in error for word in words), error
    assert not (config.parent / "out").exists()


def test_a_range_of_departures_goes_by_the_clock():
    def times(first, last, step):
        return values({"from": first, "to": last, "step": step}, "depart")

    assert times("8:00", "9am", "30 min") == ["08:00", "08:30", "09:00"]
    assert times("2027-03-02 8:00", "2027-03-03 8:00", "24 h")[1] == "2027-03-03 08:00"
    assert times(0, 20, 10) == [0, 10, 20]
    for wrong in [
        ("8:00", "9:00", 30),
        ("9:00", "8:00", "1 h"),
        ("8:00", "2027-03-02 9:00", "1 h"),
    ]:
        with pytest.raises(opsw.InputError, match="step with its unit"):
            times(*wrong)
