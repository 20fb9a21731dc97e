"""Small missions whose optima were found by trying every route."""

import pytest

import opsw
from tests.reference import mission_cases, mission_instance

CASES = [case for case in mission_cases() if case["margin"] is None]
WAYS = [{}, *({"presolve": False, "backend": b} for b in ("HIGHS", "SCIP", "CBC", "GLPK_MI"))]


@pytest.mark.parametrize("way", WAYS, ids=lambda way: way.get("backend", "default"))
def test_every_case_is_proven_right(way):
    assert len(CASES) >= 12
    for case in CASES:
        settings = {key: case[key] for key in ("deviation", "uncertainty", "constraints")}
        result = opsw.solve(mission_instance(case), **settings, **way, evaluate=[], threads=1)
        assert (result.status, result.objective) == ("optimal", case["objective"])
