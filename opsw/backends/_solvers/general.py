"""Every other mixed-integer solver that CVXPY knows, through CVXPY's own interface.

That interface gives no bound and no solution before the end, and its statuses differ in meaning at
a time limit. So only an `optimal` or `infeasible` that comes well before the limit counts.
"""

import warnings
from typing import Any, ClassVar

import numpy as np

from opsw.backends._backend import Backend
from opsw.backends._matrix import INFEASIBLE, Answer, Matrix, Report
from opsw.backends._solvers.countdown import Countdown
from opsw.core._errors import InputError
from opsw.core._late import cvxpy as cp


class ThroughCvxpy(Backend):
    """A solver is trusted only if its `_settings` rule out a gap."""

    _time_limit: ClassVar[str | None] = None  # Its option for seconds. Without one it is killed.
    _settings: ClassVar[dict[str, Any]] = {}
    _under: ClassVar[str | None] = None  # The keyword under which CVXPY wants all options.

    def solve(self, matrix: Matrix, seconds: float, report: Report) -> Answer:
        countdown = Countdown(seconds)
        program, columns = _program_of(matrix)
        program.get_problem_data(self.name)  # Compiles, so that the limit is the solver's alone.
        limit = {} if self._time_limit is None else {self._time_limit: countdown.left}
        try:
            self._run(program, limit | self.options)
        except cp.SolverError:
            if countdown.early:
                raise
            return Answer()  # This is how several of them say that the time ran out.
        bounded = np.isfinite([matrix.lower, matrix.upper])[:, matrix.objective != 0].all()
        empty = (cp.INFEASIBLE, "infeasible_or_unbounded") if bounded else (cp.INFEASIBLE,)
        if countdown.early and program.status in empty:
            return INFEASIBLE
        return Answer(columns.value, finished=countdown.early and program.status == cp.OPTIMAL)

    def check_options(self) -> None:
        """Try each option on a program of one column. Solvers refuse them in many ways."""
        usual = self._complaints({})
        for name, value in self.options.items():
            for complaint in self._complaints({name: value}) - usual:
                cause = f"the backend {self.name} refuses the option {name!r}: {complaint:.200}"
                fix = "Correct or remove it, as the solver's manual says"
                raise InputError(cause, fix, key=f"solver.options.{name}")

    def _complaints(self, options: dict[str, Any]) -> set[str]:
        column = cp.Variable(boolean=True)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            try:
                self._run(cp.Problem(cp.Maximize(column), [2 * column <= 3]), options)
            except Exception as error:
                return {" ".join(str(error).split())}
        return {" ".join(str(warning.message).split()) for warning in caught}

    def _run(self, program: Any, options: dict[str, Any]) -> None:
        options = self._settings | options
        program.solve(solver=self.name, **({self._under: options} if self._under else options))


def _program_of(matrix: Matrix) -> tuple[Any, Any]:
    integer = (np.flatnonzero(matrix.integer),) if matrix.integer.any() else False
    columns = cp.Variable(len(matrix.lower), integer=integer, bounds=[matrix.lower, matrix.upper])
    rows, lower, upper = matrix.rows, matrix.row_lower, matrix.row_upper
    equal = lower == upper
    above, below = ~equal & np.isfinite(lower), ~equal & np.isfinite(upper)
    constraints = [
        *([rows[equal] @ columns == upper[equal]] if equal.any() else []),
        *([rows[above] @ columns >= lower[above]] if above.any() else []),
        *([rows[below] @ columns <= upper[below]] if below.any() else []),
    ]
    return cp.Problem(cp.Maximize(matrix.objective @ columns), constraints), columns


class Scipy(ThroughCvxpy):
    """SciPy's `milp`, which is a copy of HiGHS."""

    name, package, trusted = "SCIPY", "scipy", False  # It has HiGHS's presolver.
    _time_limit, _under = "time_limit", "scipy_options"
    _settings: ClassVar[dict[str, Any]] = {"mip_rel_gap": 0.0}


class Gurobi(ThroughCvxpy):
    """Gurobi."""

    name, package, trusted = "GUROBI", "gurobipy", True
    _time_limit = "TimeLimit"
    _settings: ClassVar[dict[str, Any]] = {"MIPGap": 0.0, "MIPGapAbs": 0.0, "Threads": 1}


class Cplex(ThroughCvxpy):
    """CPLEX."""

    name, package, trusted = "CPLEX", "cplex", True
    _time_limit, _under = "timelimit", "cplex_params"
    _settings: ClassVar[dict[str, Any]] = {
        "mip.tolerances.mipgap": 0.0,
        "mip.tolerances.absmipgap": 0.0,
        "threads": 1,
    }


class Mosek(ThroughCvxpy):
    """MOSEK. HiGHS confirms its proofs."""

    name, package = "MOSEK", "mosek"
    _time_limit, _under = "MSK_DPAR_OPTIMIZER_MAX_TIME", "mosek_params"
    _settings: ClassVar[dict[str, Any]] = {
        "MSK_DPAR_MIO_TOL_REL_GAP": 0.0,
        "MSK_IPAR_NUM_THREADS": 1,
    }


class Xpress(ThroughCvxpy):
    """FICO Xpress. HiGHS confirms its proofs."""

    name, package = "XPRESS", "xpress"
    _time_limit = "timelimit"
    _settings: ClassVar[dict[str, Any]] = {"miprelstop": 0.0, "threads": 1}


class Copt(ThroughCvxpy):
    """COPT. HiGHS confirms its proofs."""

    name, package = "COPT", "coptpy"
    _time_limit = "TimeLimit"
    _settings: ClassVar[dict[str, Any]] = {"RelGap": 0.0, "AbsGap": 0.0, "Threads": 1}


class Knitro(ThroughCvxpy):
    """Knitro. HiGHS confirms its proofs."""

    name, package = "KNITRO", "knitro"


class Cuopt(ThroughCvxpy):
    """NVIDIA cuOpt. HiGHS confirms its proofs."""

    name, package = "CUOPT", "cuopt"
    _time_limit = "time_limit"


class Ecos(ThroughCvxpy):
    """The branch and bound of ECOS. HiGHS confirms its proofs."""

    name, package = "ECOS_BB", "ecos"


THROUGH_CVXPY = (Scipy, Gurobi, Cplex, Mosek, Xpress, Copt, Knitro, Cuopt, Ecos)
