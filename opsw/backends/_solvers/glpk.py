"""GLPK, through CVXOPT."""

import math
import warnings
from typing import Any

import numpy as np

from opsw._late import LateModule
from opsw.backends._backend import Backend, refused_value, unknown_option
from opsw.backends._matrix import INFEASIBLE, Answer, Matrix, Report
from opsw.backends._solvers.countdown import Countdown
from opsw.core._late import sparse

cvxopt: Any = LateModule("cvxopt")
glpk: Any = LateModule("cvxopt.glpk")

_SETTINGS = {"msg_lev": "GLP_MSG_OFF", "mip_gap": 0.0, "tol_obj": 1e-11, "br_tech": "GLP_BR_PCH"}
_EXAMPLES: dict[str, Any] = {
    **dict.fromkeys(["clq_cuts", "cov_cuts", "gmi_cuts", "mir_cuts"], "GLP_ON"),
    **dict.fromkeys(["binarize", "fp_heur"], "GLP_ON"),
    "br_tech": "GLP_BR_DTH",
    "bt_tech": "GLP_BT_BLB",
    "pp_tech": "GLP_PP_ROOT",
    "mip_gap": 0.01,
    "tol_int": 1e-5,
    "tol_obj": 1e-7,
    "tm_lim": 60_000,
}
"""The options that CVXOPT passes on, each with a value. It would skip others in silence."""


class Glpk(Backend):
    """GLPK, under the GPL. HiGHS confirms its proofs."""

    name = "GLPK_MI"
    package = "cvxopt"
    trusted = False  # It has called a program infeasible that was not.
    _extra = "glpk"
    _error = 1e-6  # Its tolerance of 1e-7 on reduced costs is relative to the largest cost.

    def solve(self, matrix: Matrix, seconds: float, report: Report) -> Answer:
        countdown = Countdown(seconds)
        # CVXOPT takes no bounds on columns. They become rows, which GLPK's presolver turns back.
        unit = sparse.eye_array(len(matrix.objective), format="csr")
        equal = matrix.row_lower == matrix.row_upper
        unequal = matrix.rows[~equal]
        rows = sparse.vstack([unequal, -unequal, unit, -unit], format="csr")
        sides = np.concatenate(
            [matrix.row_upper[~equal], -matrix.row_lower[~equal], matrix.upper, -matrix.lower]
        )
        program = (
            cvxopt.matrix(-matrix.objective),
            *_converted(rows[np.isfinite(sides)], sides[np.isfinite(sides)]),
            *_converted(matrix.rows[equal], matrix.row_upper[equal]),
            set(np.flatnonzero(matrix.integer).tolist()),
        )
        options = _SETTINGS | {"tm_lim": math.ceil(1000 * countdown.left)} | self.options
        status, values = glpk.ilp(*program, options=options)
        if status in ("infeasible problem", "LP relaxation is primal infeasible"):
            return INFEASIBLE
        point = None if values is None else np.array(values).ravel()
        return Answer(point, finished=status == "optimal")

    def check_options(self) -> None:
        for name, value in self.options.items():
            if name not in _EXAMPLES:
                raise unknown_option(self, name, _EXAMPLES)
            if not _takes(name, value):
                raise refused_value(self, name, f"Give one such as {_EXAMPLES[name]!r}")


def _converted(rows: Any, sides: Any) -> tuple[Any, Any]:
    entries = rows.tocoo()
    places = (cvxopt.matrix(index.astype(int), tc="i") for index in (entries.row, entries.col))
    left = cvxopt.spmatrix(cvxopt.matrix(entries.data, tc="d"), *places, size=rows.shape)
    return left, cvxopt.matrix(sides, tc="d")


def _takes(name: str, value: Any) -> bool:
    """GLPK aborts on a number out of range, and CVXOPT warns of a word that it does not know."""
    if type(value) is not type(_EXAMPLES[name]):
        return False
    if not isinstance(value, str):
        return bool(0 < value < (2**31 if isinstance(value, int) else 1))
    one = cvxopt.matrix([1.0])
    with warnings.catch_warnings(record=True) as complaints:
        warnings.simplefilter("always")
        glpk.ilp(-one, one, one, I={0}, options=_SETTINGS | {name: value})
    return not complaints
