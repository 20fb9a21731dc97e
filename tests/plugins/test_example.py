"""The example package, found through the entry point that its pyproject.toml declares."""

import ast
import importlib
import runpy
import tomllib
from pathlib import Path

import pytest

import opsw

EXAMPLE = Path(__file__).parents[2] / "examples" / "plugin"
OWN_TESTS = EXAMPLE / "tests" / "test_zones.py"


@pytest.fixture(autouse=True)
def example(install, monkeypatch):
    project = tomllib.loads((EXAMPLE / "pyproject.toml").read_text())["project"]
    monkeypatch.syspath_prepend(EXAMPLE)
    install(project["name"], *project["entry-points"]["opsw"].values())


def test_a_yaml_run_uses_all_three_parts():
    result = opsw.solve(EXAMPLE / "run.yaml", time_limit=600)
    assert result.status == "optimal"
    assert result.config["uncertainty"]["name"] == "zone-budget"
    risk, *_, sampled = result.evaluations
    assert (risk["name"], risk["recourse"]) == ("cvar", "keep-margin")
    assert sampled["min"] <= risk["cvar"] <= sampled["mean"]
    boxed = opsw.solve(EXAMPLE / "run.yaml", uncertainty="box", tie_break="none", evaluate=[])
    assert result.guaranteed_score > boxed.guaranteed_score


def test_a_yaml_run_uses_the_model_and_the_constraint():
    result = opsw.solve(EXAMPLE / "profit.yaml", time_limit=600)
    assert result.status == "optimal"
    assert 0 < result.objective < result.guaranteed_score == result.planned_score
    assert result.config["model"] == {"name": "profit", "rate": 2}
    assert result.config["constraints"] == [{"name": "enter-once", "zone": "hills"}]


@pytest.mark.parametrize(
    "name", [n.name for n in ast.parse(OWN_TESTS.read_text()).body if type(n) is ast.FunctionDef]
)
def test_its_own_tests_pass(name):
    runpy.run_path(str(OWN_TESTS))[name]()


def test_it_imports_only_public_names():
    for path in (EXAMPLE / "opsw_zones").glob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("opsw"):
                public = importlib.import_module(node.module).__all__
                assert {alias.name for alias in node.names} <= set(public)
