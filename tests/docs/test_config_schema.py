from pathlib import Path

import pytest
import yaml
from jsonschema import Draft7Validator

from docs._tools.config_schema import config_schema
from opsw._io.config import _KEYS

ROOT = Path(__file__).parents[2]
CONFIGS = [*sorted(ROOT.glob("examples/*/*.yaml")), ROOT / "opsw/_cli/starter/mission.yaml"]
VALIDATOR = Draft7Validator(config_schema())


def test_the_schema_is_one_and_has_every_key():
    Draft7Validator.check_schema(VALIDATOR.schema)
    assert set(VALIDATOR.schema["properties"]) == set(_KEYS)


@pytest.mark.parametrize("path", CONFIGS, ids=lambda path: path.parent.name)
def test_the_examples_are_valid(path):
    VALIDATOR.validate(yaml.safe_load(path.read_text("utf-8")))


@pytest.mark.parametrize(
    "text",
    [
        "instance: places.csv",
        "instance: {start: 7, required: Dam}",
        "deviation: 20%",
        "uncertainty: {theta: 0.5}",
        "evaluate: [worst-case, {recourse: skip}]",
        "evaluate: []",
    ],
)
def test_short_forms_are_valid(text):
    VALIDATOR.validate(yaml.safe_load(text))


@pytest.mark.parametrize(
    "text",
    [
        "buget: 80",
        "budget: -1",
        "instance: {flie: places.csv}",
        "model: {name: static, theta: 1}",
        "constraints: [{name: limit, most: 3}]",
        "formulation: loose",
        "solver: {time_limit: 0}",
        "uncertainty: {theta: 2}",
        "uncertainty: {name: budget, theta: 1}",
        "evaluate: [{name: monte-carlo, shock: 2}]",
        "distribution: {name: lognormal, theta: 1}",
    ],
)
def test_mistakes_are_marked(text):
    assert not VALIDATOR.is_valid(yaml.safe_load(text))
