"""No false proof: those that release 1 gave, awkward missions, and backends that are wrong."""

import json
import math
from dataclasses import replace

import numpy as np
import pytest

import opsw
from opsw._api.run import prepare
from opsw._solving.incumbent import Incumbent
from opsw.backends import Answer
from opsw.backends._solvers.highs import Highs
from tests.backends.harness import INSTALLED, proven
from tests.differential import case_of, judge
from tests.reference import REFERENCE

BARE = {"tie_break": "none", "evaluate": [], "time_limit": 600}
FALSE_PROOFS = [
    pytest.param(case, backend, id=f"{case['name']}-{backend}")
    for case in json.loads((REFERENCE / "false_proofs.json").read_text())
    for backend in case["backends"]
    if backend in INSTALLED
]


@pytest.mark.parametrize(("case", "backend"), FALSE_PROOFS)
def test_what_release_1_proved_falsely_is_proven_right(case, backend):
    instance = opsw.Instance(**case["instance"])
    result = opsw.solve(instance, backend=backend, **case["settings"], **BARE)
    assert (result.status, result.objective) == ("optimal", case["optimum"])


@pytest.mark.parametrize("seed", range(60))
def test_awkward_missions_meet_enumeration(seed):
    verdict, figures, faults = judge(case_of(seed))
    assert (verdict, faults) == ("proven", []), figures


@pytest.mark.parametrize(
    ("seed", "backend"),
    [
        pytest.param(23857, "SCIP", id="dual reductions"),
        pytest.param(22073, "SCIP", id="implied integers"),
        pytest.param(32494, "GLPK_MI", id="scores that differ in the eighth digit"),
        pytest.param(46512, "HIGHS", id="a route that is too long by a ten-millionth"),
        pytest.param(32076, "HIGHS", id="a direct way that is always below its expected weight"),
    ],
)
def test_awkward_missions_that_once_went_wrong_are_proven(seed, backend):
    if backend not in INSTALLED:
        pytest.skip(f"{backend} is not installed")
    verdict, figures, faults = judge(case_of(seed, [backend]))
    assert (verdict, faults) == ("proven", []), figures


@pytest.mark.parametrize(
    ("seed", "backend"),
    [
        pytest.param(68914, "GLPK_MI", id="a feasible program that is called infeasible"),
        pytest.param(74409, "SCIP", id="an optimum that probing drops"),
        pytest.param(69300, "HIGHS", id="an optimum that the presolver drops"),
        pytest.param(69300, "SCIPY", id="the same presolver in SciPy"),
    ],
)
def test_a_solvers_own_error_is_put_right_by_the_confirmation(seed, backend):
    if backend != "SCIPY" and backend not in INSTALLED:
        pytest.skip(f"{backend} is not installed")
    verdict, figures, _ = judge(case_of(seed, [backend]))
    assert verdict == "proven", figures


@pytest.mark.parametrize(("limit", "stops"), [({"max": 7 - 1e-7}, 6), ({"min": 7 + 1e-7}, None)])
def test_a_limit_missed_by_a_hair_is_not_tried_in_every_order(limit, stops):
    instance = opsw.Instance([0, *[1] * 7, 0], np.ones((9, 9)), budget=8)
    settings = {"constraints": [{"name": "limit", **limit}], "presolve": False}
    assert proven(instance, **settings) == stops


@pytest.mark.parametrize("presolve", [True, False])
def test_tiny_scores_beside_a_huge_one_at_the_start_are_proven(presolve):
    instance = opsw.Instance([1e9, np.pi * 1e-3, 4e-3], np.ones((3, 3)), budget=2)
    result = opsw.solve(instance, presolve=presolve, **BARE)
    assert (result.status, result.route) == ("optimal", ["1", "3", "1"])


class ShortSighted(Highs):
    """Overlooks every solution that is worth more than 5."""

    trusted = True

    def solve(self, matrix, seconds, report):
        upper = np.where(matrix.objective > 5, 0, matrix.upper)
        return super().solve(replace(matrix, upper=upper), seconds, report)


class Doubted(ShortSighted):
    trusted = False


class Denier(Highs):
    trusted = True

    def solve(self, matrix, seconds, report):
        return Answer(bound=-math.inf, finished=True)


class Unlicensed(Highs):
    def solve(self, matrix, seconds, report):
        raise RuntimeError("no licence")


def one_of_two(**settings):
    """Either stop fits, and the better one scores 9."""
    instance = opsw.Instance([0, 4, 9], np.ones((3, 3)), budget=2)
    return opsw.solve(instance, model="deterministic", presolve=False, **BARE | settings)


def test_the_claim_of_a_backend_that_is_not_trusted_is_put_to_highs(caplog):
    result = one_of_two(backend=Doubted)
    assert (result.status, result.objective, result.bound) == ("optimal", 9, 9)
    assert "reaches 9, although the backend had found nothing better than 4" in result.notes[0]
    assert result.notes[0] in caplog.text


def test_an_option_that_can_loosen_a_proof_has_it_confirmed():
    result = one_of_two(backend=ShortSighted, options={"mip_feasibility_tolerance": 1e-5})
    assert (result.status, result.objective) == ("optimal", 9)


def test_a_claim_below_a_route_in_hand_is_a_fault_and_no_proof():
    result = one_of_two(backend=Denier())
    assert (result.status, result.bound, result.proved_by) == ("feasible", 13, None)
    assert "had found no route at all" in result.notes[0]


def test_a_backend_that_fails_is_named_with_its_cause_and_the_route_in_hand_is_kept(caplog):
    assert one_of_two(backend=Unlicensed).status == "feasible"
    assert "unlicensed ended without a proof (RuntimeError: no licence)" in caplog.text


@pytest.mark.parametrize("prover", ["bound", "backend"])
def test_a_later_route_above_a_proven_bound_withdraws_it_for_good(prover):
    instance = opsw.Instance([0, 4, 9, 1], np.ones((4, 4)), budget=2)
    incumbent = Incumbent(prepare(instance, {}).task)
    incumbent.tighten(12.5, "backend" if prover == "bound" else "bound")
    incumbent.offer([1])
    incumbent.tighten(4, prover)
    assert incumbent.status == "optimal"
    incumbent.offer([2])
    incumbent.tighten(4, prover)
    assert (incumbent.status, incumbent.bound, len(incumbent.faults)) == ("feasible", 12, 1)


def test_a_claim_is_reported_as_a_bound_but_never_becomes_a_proof():
    incumbent = Incumbent(prepare(opsw.Instance([0, 4, 9], np.ones((3, 3)), budget=2), {}).task)
    incumbent.offer([1])
    incumbent.claim(9.5, above=-math.inf)
    assert incumbent.reported_bound == 9
    incumbent.offer([2])
    assert (incumbent.status, incumbent.reported_bound) == ("feasible", 13)
