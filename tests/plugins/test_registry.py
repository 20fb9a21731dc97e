import ast
import importlib
import json
import subprocess
import sys
from pathlib import Path

import pytest

import opsw
from opsw import plugins
from opsw.core import RecourseRule, UncertaintySet
from opsw.plugins import Box, Budget, MonteCarlo, Sequential, Skip
from opsw.plugins._registry import catalogue, find_evaluators, find_rule, find_set, guarantor_of


@pytest.mark.parametrize("spec", ["box", {"name": "box"}, {"theta": 1}, {}, Box, Box()])
def test_a_plugin_can_be_asked_for_in_every_way(spec):
    assert find_set(spec) == Box(theta=1)


def test_parameters_apply_to_a_class_or_an_object_in_place_of_the_name():
    assert find_set({"name": Budget, "gamma": 2}) == Budget(gamma=2)
    assert find_set({"name": Budget(gamma=1), "gamma": 2}) == Budget(gamma=2)


@pytest.mark.parametrize(
    ("find", "spec", "key", "message"),
    [
        (find_set, "elipsoid", "uncertainty", "Did you mean 'ellipsoid'"),
        (find_set, {"name": "Box"}, "uncertainty.name", "Did you mean 'box'"),
        (find_set, {"theta": 1.5}, "uncertainty.theta", "less than or equal to 1"),
        (find_set, {"theta": float("nan")}, "uncertainty.theta", "finite"),
        (find_set, {"theta": True}, "uncertainty.theta", "no switch"),
        (find_set, {"thetta": 1}, "uncertainty.thetta", "Did you mean 'theta'"),
        (find_set, {"gamma": 1}, "uncertainty.gamma", "give `name: budget`"),
        (find_set, "budget", "uncertainty.gamma", "missing"),
        (find_set, {"name": "ellipsoid", "omega": -1}, "uncertainty.omega", "or equal to 0"),
        (find_set, {1: 2}, "uncertainty.1", "string"),
        (find_set, 0.5, "uncertainty", "Give a name"),
        (find_set, None, "uncertainty", "an empty value"),
        (find_set, Skip(), "uncertainty", "is no uncertainty set"),
        (find_set, Skip, "uncertainty", "not a subclass of opsw.core.UncertaintySet"),
        (find_set, UncertaintySet, "uncertainty", "does not define constraints"),
        (find_rule, "sequental", "recourse", "Did you mean 'sequential'"),
        (find_evaluators, None, "evaluate", r"`\[\]` for none"),
        (find_evaluators, ["worst-case", "montecarlo"], "evaluate.1", "'monte-carlo'"),
        (find_evaluators, [{"scenarios": 0}], "evaluate.0.scenarios", "or equal to 1"),
        (find_evaluators, [{"scenarios": 10**12}], "evaluate.0.scenarios", "less than"),
        (find_evaluators, [{"distribution": "truncated"}], "evaluate.0.distribution", "-normal"),
        (find_evaluators, [{"recourse": ["skip", "skp"]}], "evaluate.0.recourse", "'skip'"),
        (find_evaluators, [MonteCarlo(recourse="skp")], "evaluate.0.recourse", "'skip'"),
        (find_evaluators, [{"recourse": []}], "evaluate.0.recourse", "no rule"),
    ],
)
def test_a_bad_spec_names_its_key_and_the_fix(find, spec, key, message):
    with pytest.raises(opsw.InputError, match=message) as caught:
        find(spec)
    assert caught.value.key == key


def test_an_evaluator_s_config_asks_for_the_same_rules_again():
    config = MonteCarlo(recourse=[Skip(), Sequential, "concurrent"]).to_config()
    [again] = find_evaluators(json.loads(json.dumps(config)))
    assert [find_rule(rule).name for rule in again.recourse] == ["skip", "sequential", "concurrent"]


def test_plans_are_made_for_the_rule_at_the_end_of_at_least():
    class Bolder(Skip):
        at_least = "skip"

    assert Bolder.name == "bolder"
    assert guarantor_of(Bolder()) == guarantor_of(Sequential()) == Sequential()


@pytest.mark.parametrize(
    ("floor", "message"), [(None, "no guarantee to plan for"), ("skp", "`at_least`.*'skip'")]
)
def test_a_rule_without_a_guarantee_is_refused(floor, message):
    class Wander(RecourseRule):
        at_least = floor
        walk = Skip.walk

    with pytest.raises(opsw.InputError, match=message):
        guarantor_of(Wander())


def test_the_catalogue_describes_every_default_plugin_in_json():
    listing = catalogue()
    assert json.loads(json.dumps(listing)) == listing
    assert {"uncertainty_sets", "recourse_rules", "constraints", "evaluators"} <= set(listing)
    own = {e["name"]: e for kind in listing.values() for e in kind if e["package"] == "opsw"}
    models = {entry["name"] for entry in listing["models"]}  # They are asked for by name only.
    assert models >= {"deterministic", "one-stage", "static", "two-stage", "expected"}
    assert set(own) - models == {getattr(plugins, name).name for name in plugins.__all__}
    for entry in own.values():
        assert all(each["description"] for each in [entry, *entry["parameters"]])
    assert own["box"]["parameters"][0].items() >= {"type": "number", "default": 1.0}.items()


def test_the_default_sets_rules_and_evaluators_import_only_public_names_from_below():
    folders = [
        Path(plugins.__file__).with_name(name) for name in ("_sets", "_recourse", "_evaluators")
    ]
    # The backtest reads trip logs, which are not public.
    paths = [path for folder in folders for path in folder.glob("*.py") if path.stem != "backtest"]
    assert len(paths) > 12
    conveniences = ("opsw.plugins", "opsw.core._late", "opsw.core._arrays")
    for path in paths:
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            module = node.module if isinstance(node, ast.ImportFrom) else ""
            if module.startswith("opsw") and not module.startswith(conveniences):
                public = getattr(importlib.import_module(module), "__all__", [])
                assert {alias.name for alias in node.names} <= set(public), (path.name, module)


def python(code, **options):
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, **options)
    assert done.returncode == 0, done.stderr.decode()
    return done.stdout


def test_listing_the_plugins_loads_no_heavy_library():
    python(
        "import sys; from opsw.plugins import _registry, _discovery\n"
        "_discovery.metadata.entry_points = lambda group: []\n"
        "_registry.catalogue(); assert not {'cvxpy', 'scipy', 'numba'} & set(sys.modules)"
    )


NOTEBOOK = '''
import sys, cloudpickle
from opsw.core import UncertaintySet

class HalfBox(UncertaintySet):
    share: float = 0.5
    """Its source is in no file."""

    def constraints(self, zeta, legs):
        return [zeta <= self.share]

unused_class = cloudpickle.dumps(HalfBox)
sys.stdout.buffer.write(cloudpickle.dumps((unused_class, HalfBox(share=0.25))))
'''
WORKER = """
import pickle, sys
from opsw.plugins._registry import find_set

unused_class, made = pickle.load(sys.stdin.buffer)
assert find_set(made).to_config() == {"name": "half-box", "share": 0.25}
assert find_set(made).constraints(0.3, None) == [False]
assert find_set(pickle.loads(unused_class)).to_config() == {"name": "half-box", "share": 0.5}
"""


def test_a_plugin_made_in_a_notebook_works_in_another_process():
    python(WORKER, input=python(NOTEBOOK))
