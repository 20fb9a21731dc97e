"""Worst cases that come from a set's constraints alone."""

import warnings

import cvxpy as cp
import numpy as np
import pytest

import opsw
from opsw.core import Legs, UncertaintySet
from opsw.plugins import Budget, Ellipsoid


def legs_of(count):
    places = np.zeros(count, dtype=np.int64)
    return Legs(opsw.Instance([0], [[0]]), places, places, np.ones(count), np.ones(count))


@pytest.mark.parametrize("count", [6, 700])
def test_the_same_legs_may_be_asked_about_again_and_by_another_set(count):
    legs, rng = legs_of(count), np.random.default_rng(0)
    for each in (Budget(gamma=1.5), Budget(gamma=3), Ellipsoid(omega=1.2)):
        for exposure in rng.random((2, count)):
            derived = UncertaintySet.worst_case(each, legs, exposure)
            assert exposure @ derived == pytest.approx(exposure @ each.worst_case(legs, exposure))


def test_missing_the_tight_tolerances_by_a_little_gives_no_warning(monkeypatch):
    monkeypatch.setattr("opsw.core._convex._TOLERANCES", {"tol_feas": 1e-30})
    zeta = cp.Variable(4)
    with warnings.catch_warnings(action="error"):
        worst = Ellipsoid(omega=1).maximise(np.array([1, 2, 3, 4]) @ zeta, zeta, legs_of(4))
    assert worst == pytest.approx(np.array([1, 2, 3, 4]) / 30**0.5, abs=1e-4)
