import json
import pickle
from pathlib import Path

import pytest

import opsw
from opsw._io.config import load_config, parse_override
from opsw._io.plans import read_plan
from opsw._io.units import parse_budget
from opsw.core._plugin import Plugin

CONFIG = """\
instance:
  file: places.csv
  start: 007
  required: [NO, 1e3, 1.10]
budget: 1e3
uncertainty: {name: budget, gamma: 2}
sweep:
  instance.end: [007, 1.10]
  deviation: [0.1, wide.csv]
"""


@pytest.fixture
def config(write):
    write("in/places.csv", "id,x,y,score\nNO,0,0,1\n007,1,0,1\n1e3,2,0,1\n1.10,3,0,1\n")
    return load_config(write("in/mission.yaml", CONFIG))


def test_ids_are_text_as_typed_and_other_values_are_numbers(config):
    instance = opsw.read(config.file)
    assert (instance.start, instance.required) == ("007", ("NO", "1e3", "1.10"))
    assert config.data["sweep"]["instance.end"] == ["007", "1.10"]
    assert config.settings == {"budget": 1000, "uncertainty": {"name": "budget", "gamma": 2}}
    assert pickle.loads(pickle.dumps(config)) == config


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("instance.end=007", "007"),
        ("instance.end=#1: a=b", "#1: a=b"),
        ("instance.required=[NO, 1.10]", ["NO", "1.10"]),
        ("instance={start: 007}", {"start": "007"}),
        ("sweep.instance.start=[01, 02]", ["01", "02"]),
        ("budget=1e3", 1000),
        ("budget=90 min", "90 min"),
        ("solver.presolve=false", False),
        ("evaluate=[]", []),
    ],
)
def test_overrides_are_typed_as_in_a_config(text, value):
    assert parse_override(text) == (text.partition("=")[0], value)


@pytest.mark.parametrize(
    ("before", "dotted", "after"),
    [
        (None, {"uncertainty.theta": 0.5}, {"name": "box", "theta": 0.5}),
        ("budget", {"uncertainty.gamma": 2}, {"name": "budget", "gamma": 2}),
        ({"name": "box", "theta": 0}, {"uncertainty.name": "box"}, {"name": "box", "theta": 0}),
        ({"name": "box", "theta": 0}, {"uncertainty": {"name": "x"}}, {"name": "x"}),
        (
            {"name": "box", "theta": 0},
            {"uncertainty.gamma": 2, "uncertainty.name": "budget"},
            {"name": "budget", "gamma": 2},
        ),
        (None, {"evaluate.0.scenarios": 9}, [{"name": "monte-carlo", "scenarios": 9}]),
        (["a", "b"], {"evaluate.1.k": 9}, ["a", {"name": "b", "k": 9}]),
        ({"seed": 1}, {"solver": {"threads": 2}}, {"seed": 1, "threads": 2}),
    ],
)
def test_overrides_change_a_copy(before, dotted, after):
    top = next(iter(dotted)).partition(".")[0]
    config, kept = load_config({top: before}), json.dumps(before)
    assert config.with_overrides(dotted).data[top] == after
    assert json.dumps(config.data[top]) == kept


def test_a_parameter_of_a_plugin_object_can_be_overridden(refusal):
    class Mine(Plugin):
        name = "mine"
        width: float = 1

    config = load_config({"uncertainty": Mine()})
    assert config.with_overrides({"uncertainty.width": 2}).data["uncertainty"] == Mine(width=2)
    assert "Did you mean 'width'?" in refusal({"uncertainty.widht": 2}, call=config.with_overrides)


def test_paths_follow_the_config_but_typed_ones_the_working_directory(config):
    typed = load_config(config.file, {"instance.weights": "w.csv"})
    names = ["in/mission.yaml", "in/places.csv", "w.csv", "in/wide.csv"]
    assert typed.input_files() == list(map(Path, names))
    assert "deviation" not in config.with_overrides({"deviation": "wide.csv"}).settings
    assert config.with_overrides({"deviation": "20%"}).settings["deviation"] == 0.2


def test_an_error_is_traced_to_where_its_value_was_given(config):
    def place(config, key):
        located = config.locate(config.locate(opsw.InputError("wrong", key=key)))
        return str(located).removesuffix(f"{key}: wrong.")

    assert place(config, "uncertainty.gamma") == f"{config.file}, line 6, "
    assert place(config.with_overrides({"deviation": 2}), "deviation") == f"{config.file}, line 9, "
    assert place(load_config(config.file, {"budget": -1}), "budget") == "command line, "
    assert place(load_config(config.file, {"budget": -1}, command_line=False), "budget") == ""


ALIASES = "a0: &a0 [1]\n" + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n},' * 9}]\n" for n in range(9))


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("budget: 1\ninstanse: {}\n", "line 2, instanse: unknown key. Did you mean 'instance'?"),
        ("time_limit: 1\n", "Did you mean 'time_limit' under `solver:`?"),
        ("instance:\n  file: p.csv\n  strat: A\n", "line 3, instance.strat: unknown key. Did"),
        ("instance:\n  file: p.csv\n  start: Bsae\n", "line 3, instance.start: there is no place"),
        ("instance:\n  file: p.csv\n  speed: 45\n", "line 3, instance.speed"),
        ("budget: 1\nbudget: 2\n", "line 2: the key 'budget' is given twice"),
        ("budget: [1,\n", "line 2: this is not valid YAML"),
        ("budget: !!python/object/apply:print [1]\n", "line 1: the tag"),
        ("budget: &a [*a]\n", "nested more than 32 deep"),
        pytest.param("budget: " + "[" * 2000, "nested more than 32 deep", id="nesting"),
        pytest.param(ALIASES, "with its aliases expanded", id="aliases"),
        pytest.param("#" * 1_000_001, "larger than the limit of 1 MB", id="size"),
        ("- a\n", "a config is a mapping"),
    ],
)
def test_a_bad_config_is_refused_at_its_line(write, refusal, content, expected):
    write("p.csv", "id,x,y,score\nBase,0,0,0\n")
    message = refusal(write("m.yaml", content))
    assert message.startswith("m.yaml") and expected in message


@pytest.mark.parametrize(
    ("value", "unit", "budget"),
    [
        (80, None, 80),
        ("80", "km", 80),
        ("1.5 h", "min", 90),
        ("1,5 Hours", "min", 90),
        ("1h30min", "s", 5400),
        ("12 km", "m", 12_000),
    ],
)
def test_a_budget_is_turned_into_the_unit_of_the_weights(value, unit, budget):
    assert parse_budget(value, unit) == budget


@pytest.mark.parametrize("value", [-1, float("nan"), True, None, "soon", "1,500", "1:30", "9 km"])
def test_an_unclear_budget_is_refused(refusal, value):
    assert refusal(value, "min", call=parse_budget).startswith("budget: ")


def test_a_stored_plan_is_read_back_and_a_damaged_one_refused(write, refusal):
    result = opsw.Result(status="optimal", route=["007", "Café"], objective=3)
    assert vars(read_plan(write("r.json", result.to_json().encode("utf-16")))) == vars(result)
    assert "cut off" in refusal(write("r.json", result.to_json()[:50]), call=read_plan)
    numbers = result.to_json().replace('"007"', "7")
    assert "r.json, route: " in refusal(write("r.json", numbers), call=read_plan)


def test_a_vehicles_names_and_times_stay_as_they_are_typed(write):
    text = "vehicles: [{name: 007, start: 1.10, depart: 0830, constraints: [{first: 01}]}]"
    assert load_config(write("team.yaml", text)).data["vehicles"] == [
        {"name": "007", "start": "1.10", "depart": "0830", "constraints": [{"first": "01"}]}
    ]
