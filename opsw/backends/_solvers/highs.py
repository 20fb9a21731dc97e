"""HiGHS, through highspy."""

import math
from typing import Any

import numpy as np

from opsw._late import LateModule
from opsw.backends._backend import Backend, refused_value, unknown_option
from opsw.backends._matrix import INFEASIBLE, Answer, Matrix, Report
from opsw.backends._solvers.countdown import Countdown

highspy: Any = LateModule("highspy")

_SETTINGS = {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0, "mip_abs_gap": 0.0}
# At its default of 1e-6, a route that was too long by 1e-7 made the presolver drop the optimum.
_SETTINGS["mip_feasibility_tolerance"] = 1e-8


class Highs(Backend):
    """HiGHS, which comes with opsw. `auto` stands for it."""

    name = "HIGHS"
    package = "highspy"
    trusted = False  # Its presolver now and then drops the optimum.

    def solve(self, matrix: Matrix, seconds: float, report: Report) -> Answer:
        countdown = Countdown(seconds)
        highspy.Highs.resetGlobalScheduler(True)  # Else it keeps the last solve's threads.
        solver = loaded_with(matrix)
        solver.cbMipImprovingSolution += lambda event: report(event.data_out.mip_solution)
        solver.setOptionValue("time_limit", countdown.left)
        self._set_options(solver)
        solver.run()
        status, statuses = solver.getModelStatus(), highspy.HighsModelStatus
        if status == statuses.kInfeasible:
            return INFEASIBLE
        if status not in (statuses.kOptimal, statuses.kTimeLimit, statuses.kSolutionLimit):
            return Answer()
        info = solver.getInfo()  # Before the search has begun, its bound reads 0.
        searched = matrix.integer.any() and info.mip_node_count >= 0
        bound = -info.mip_dual_bound if searched else math.inf
        return Answer(np.array(solver.getSolution().col_value), bound, status == statuses.kOptimal)

    def check_options(self) -> None:
        self._set_options(_quiet_solver())

    def _set_options(self, solver: Any) -> None:
        for name, value in self.options.items():
            status, default = solver.getOptionValue(name)
            if status != highspy.HighsStatus.kOk:
                raise unknown_option(self, name, dir(highspy.HighsOptions))
            if isinstance(default, str) and isinstance(value, bool):
                value = "on" if value else "off"  # YAML reads these two words as truth values.
            # As text, HiGHS converts a value to the option's own type and checks its range.
            if solver.setOptionValue(name, str(value)) != highspy.HighsStatus.kOk:
                raise refused_value(self, name, f"Give one in its range, such as {default!r}")


class ConfirmingHighs(Highs):
    """HiGHS without its presolver, which has to agree before another run's word is a proof."""

    trusted = True

    def _set_options(self, solver: Any) -> None:
        solver.setOptionValue("presolve", "off")


def loaded_with(matrix: Matrix) -> Any:
    """A HiGHS that minimises the negated objective."""
    solver, rows = _quiet_solver(), matrix.rows
    solver.passModel(
        *(rows.shape[1], rows.shape[0], rows.nnz),
        *(int(highspy.MatrixFormat.kRowwise), int(highspy.ObjSense.kMinimize), 0.0),
        *(-matrix.objective, matrix.lower, matrix.upper, matrix.row_lower, matrix.row_upper),
        *(rows.indptr, rows.indices, rows.data, matrix.integer.astype(np.int32)),
    )
    return solver


def _quiet_solver() -> Any:
    solver = highspy.Highs()
    for name, value in _SETTINGS.items():
        solver.setOptionValue(name, value)
    return solver
