"""The benchmark instances and reference values, which live outside the project."""

import csv
import json
import os
from pathlib import Path

import pytest

import opsw

ROOT = Path(__file__).parents[1]
DATA = Path(os.environ.get("OPSW_DATA", ROOT.parent / "shared"))
REFERENCE = ROOT / "benchmarks" / "reference"
PAPER_INSTANCE = "tsiligirides_problem_3_budget_080.txt"


def data_files(pattern):
    """The benchmark instances that match. Without them a test skips, unless OPSW_DATA is set."""
    if not (DATA / "data").is_dir():
        if "OPSW_DATA" in os.environ:
            pytest.fail(f"OPSW_DATA is {DATA}, which has no folder named data")
        pytest.skip("the benchmark instances are missing; set OPSW_DATA (see docs/contributing.md)")
    return sorted((DATA / "data").glob(f"*/{pattern}"))


def data_file(name):
    (path,) = data_files(name)
    return path


def reference_rows(name):
    with (REFERENCE / name).open(newline="") as file:
        return list(csv.DictReader(file))


def small_cases():
    return json.loads((REFERENCE / "small_cases.json").read_text())


def small_instance(case):
    return opsw.Instance(
        case["scores"], case["weights"], start=case["start"], end=case["end"], budget=case["budget"]
    )


def mission_cases(teams=False):
    """The cases for one vehicle, or those for several."""
    cases = json.loads((REFERENCE / "mission_cases.json").read_text())
    return [case for case in cases if (case["vehicles"] > 1) == teams]


def mission_instance(case):
    columns = {name: list(map(str, case[name])) for name in ("payload", "kind")}
    hours = [[window] for window in zip(case["open"], case["close"], strict=True)]
    return opsw.Instance(
        case["scores"],
        case["weights"],
        service=case["service"],
        columns=columns,
        budget=case["budget"],
        hours=hours if case["windows"] else None,
        closing="start",
    )
