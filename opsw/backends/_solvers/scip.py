"""SCIP, through PySCIPOpt."""

from typing import Any

import numpy as np

from opsw._late import LateModule
from opsw.backends._backend import Backend, refused_value, unknown_option
from opsw.backends._matrix import INFEASIBLE, Answer, Matrix, Report, is_solution
from opsw.backends._solvers.countdown import Countdown
from opsw.core._arrays import Floats

scip: Any = LateModule("pyscipopt")

_SETTINGS = {
    "limits/gap": 0,
    "misc/catchctrlc": False,
    # These reductions drop solutions on the word that one as good is left. Beside coefficients
    # near 1e-5 they have dropped the only optimum.
    "misc/allowstrongdualreds": False,
}
_ENDED = ("optimal", "gaplimit")


class Scip(Backend):
    """SCIP."""

    name = "SCIP"
    package = "pyscipopt"
    trusted = False  # Its presolver's probing has dropped the optimum.
    _extra = "scip"

    def solve(self, matrix: Matrix, seconds: float, report: Report) -> Answer:
        countdown = Countdown(seconds)
        answer = self._solve(matrix, countdown, report, presolve=bool(matrix.integer.any()))
        if answer.finished and answer.values is not None and not is_solution(matrix, answer.values):
            # Its presolver may take a column for implicitly whole and leave a fraction in it.
            return self._solve(matrix, countdown, report, presolve=False)
        return answer

    def _solve(
        self, matrix: Matrix, countdown: Countdown, report: Report, presolve: bool
    ) -> Answer:
        model, columns = _model_of(matrix)

        def best() -> Floats:
            solution = model.getBestSol()
            return np.array([model.getSolVal(solution, column) for column in columns])

        found = [scip.SCIP_EVENTTYPE.BESTSOLFOUND]
        model.attachEventHandlerCallback(lambda *_: report(best()), found)
        model.setParams(_SETTINGS | {"limits/time": countdown.left})
        if not presolve:
            model.setPresolve(scip.SCIP_PARAMSETTING.OFF)
        if not matrix.integer.any():
            model.setHeuristics(scip.SCIP_PARAMSETTING.OFF)
        self._set_options(model)
        model.optimizeNogil()
        status = model.getStatus()
        if status == "infeasible":
            return INFEASIBLE
        if status not in _ENDED and not status.endswith("limit"):
            return Answer()
        return Answer(best() if model.getNSols() else None, -model.getDualbound(), status in _ENDED)

    def check_options(self) -> None:
        self._set_options(scip.Model())

    def _set_options(self, model: Any) -> None:
        defaults = model.getParams() if self.options else {}
        for name, value in self.options.items():
            if name not in defaults:
                raise unknown_option(self, name, defaults)
            try:
                model.setParam(name, value)
                taken = model.getParam(name) == value  # It would make a 0 of 0.5, and true of "no".
            except (ValueError, TypeError, OverflowError):
                taken = False
            if not taken:
                raise refused_value(
                    self, name, f"Give one in its range, such as {defaults[name]!r}"
                )


def _model_of(matrix: Matrix) -> tuple[Any, list[Any]]:
    model, rows = scip.Model(), matrix.rows
    model.hideOutput()
    columns = [
        model.addVar(vtype="I" if integer else "C", lb=lower, ub=upper, obj=-objective)
        for objective, lower, upper, integer in zip(
            matrix.objective, matrix.lower, matrix.upper, matrix.integer, strict=True
        )
    ]
    terms = [scip.scip.Term(column) for column in columns]
    for row, sides in enumerate(zip(matrix.row_lower, matrix.row_upper, strict=True)):
        span = slice(rows.indptr[row], rows.indptr[row + 1])
        entries = zip(rows.indices[span].tolist(), rows.data[span].tolist(), strict=True)
        linear = scip.Expr({terms[column]: value for column, value in entries})
        model.addCons(scip.ExprCons(linear, *sides))
    return model, columns
