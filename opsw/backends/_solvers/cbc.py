"""CBC, through CyLP."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from opsw._late import LateModule
from opsw.backends._backend import Backend, refused_value, unknown_option
from opsw.backends._matrix import INFEASIBLE, Answer, Matrix, Report, is_solution
from opsw.backends._solvers.countdown import Countdown

cylp: Any = LateModule("cylp.cy")

_OPTIONS = {
    "allowableFractionGap": float,
    "allowableGap": float,
    "allowablePercentageGap": float,
    "integerTolerance": float,
    "maximumNodes": int,
    "maximumSeconds": float,
    "maximumSolutions": int,
    "numberThreads": int,
}
"""All that CyLP lets one set."""


class Cbc(Backend):
    """CBC. HiGHS confirms its proofs."""

    name = "CBC"
    package = "cylp"
    # Its preprocessing and cuts now and then remove the optimum of a well-scaled program, and
    # CyLP has no way to switch them off.
    trusted = False
    _extra = "cbc"

    def solve(self, matrix: Matrix, seconds: float, report: Report) -> Answer:
        countdown, simplex = Countdown(seconds), _simplex_of(matrix)
        if not matrix.integer.any():
            return _solve_linear(simplex)
        simplex.copyInIntegerInformation(matrix.integer.astype(np.uint8))
        model = simplex.getCbcModel()
        model.logLevel = 0
        settings = {"allowableGap": 0.0, "allowableFractionGap": 0.0}
        for name, value in (settings | {"maximumSeconds": countdown.left} | self.options).items():
            setattr(model, name, value)
        model.solve()
        # A time-out during preprocessing comes back as "infeasible", so only an early word counts.
        early, values = countdown.early, np.array(model.primalColumnSolution)
        if early and model.status in ("relaxation infeasible", "problem proven infeasible"):
            return INFEASIBLE
        if early and model.status == "solution":
            if is_solution(matrix, values):
                return Answer(values, finished=True)
            return _mended(matrix, values, -model.objectiveValue)
        branched = model.status.startswith("stopped on") and model.nodeCount > 0
        return Answer(values, -model.bestPossibleObjValue if branched else math.inf)

    def check_options(self) -> None:
        for name, value in self.options.items():
            if name not in _OPTIONS:
                raise unknown_option(self, name, _OPTIONS)
            if type(value) not in (int, _OPTIONS[name]) or not 0 <= value < 2**31:
                whole = "whole " if _OPTIONS[name] is int else ""
                raise refused_value(self, name, f"Give a {whole}number from 0 to 2e9")


def _simplex_of(matrix: Matrix) -> Any:
    simplex, entries = cylp.CyClpSimplex(), matrix.rows.tocoo()
    simplex.logLevel = 0
    # The last entry is there to give the matrix its full shape.
    packed = cylp.CyCoinPackedMatrix(
        True,
        np.append(entries.row, entries.shape[0] - 1).astype(np.int32),
        np.append(entries.col, entries.shape[1] - 1).astype(np.int32),
        np.append(entries.data, 0.0),
    )
    sides = matrix.row_lower, matrix.row_upper
    simplex.loadProblem(packed, matrix.lower, matrix.upper, -matrix.objective, *sides)
    return simplex


def _solve_linear(simplex: Any) -> Answer:
    status = simplex.initialSolve()
    if status == "primal infeasible":
        return INFEASIBLE
    return Answer(np.array(simplex.primalColumnSolution), finished=status == "optimal")


def _mended(matrix: Matrix, values: Any, bound: float) -> Answer:
    """Undoing the preprocessing can garble the continuous columns. The whole ones give them."""
    sides = matrix.lower, matrix.upper
    lower, upper = (np.where(matrix.integer, np.rint(values), side) for side in sides)
    mended = _solve_linear(_simplex_of(replace(matrix, lower=lower, upper=upper))).values
    as_good = mended is not None and float(matrix.objective @ mended) > bound - 1e-6
    return Answer(mended, bound, as_good)
