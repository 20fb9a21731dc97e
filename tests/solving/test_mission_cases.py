"""Small missions whose optima were found by trying every route."""

import os

import pytest

import opsw
from tests.reference import mission_cases, mission_instance

CASES = [case for case in mission_cases() if case["margin"] is None]
BLIND = [case for case in mission_cases() if case["margin"] is not None]
EXHAUSTIVE = bool(os.environ.get("OPSW_EXHAUSTIVE"))
WAYS = [{}, *({"presolve": False, "backend": b} for b in ("HIGHS", "SCIP", "CBC", "GLPK_MI"))]


def assert_proven_right(case, **way):
    settings = {key: case[key] for key in ("deviation", "uncertainty", "constraints")}
    result = opsw.solve(mission_instance(case), **settings, **way, evaluate=[], threads=1)
    assert (result.status, result.objective) == ("optimal", case["objective"])


@pytest.mark.parametrize("way", WAYS, ids=lambda way: way.get("backend", "default"))
def test_every_case_is_proven_right(way):
    """Unless the run is exhaustive, the backends share the cases with windows."""
    timed = [case for case in CASES if case["windows"]]
    assert min(len(timed), len(CASES) - len(timed)) >= 12
    others = [case for case in timed if case not in timed[WAYS.index(way) - 1 :: 4]]
    for case in CASES if EXHAUSTIVE or not way else (c for c in CASES if c not in others):
        assert_proven_right(case, **way)


@pytest.mark.parametrize("way", WAYS, ids=lambda way: way.get("backend", "default"))
def test_every_blind_case_is_proven_right(way):
    """Unless the run is exhaustive, the backends share the cases, and each gets every set."""
    assert sum(case["windows"] for case in BLIND) >= 6
    for case in BLIND[WAYS.index(way) - 1 :: 4] if way and not EXHAUSTIVE else BLIND:
        rule = {"name": "blind", "margin": case["margin"]}
        assert_proven_right(case, **way, recourse=rule, time_limit=120)
