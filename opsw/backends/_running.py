"""Run a backend and keep only what is sound of its answer."""

import math
import time
from importlib import import_module
from typing import Any

import numpy as np

from opsw.backends._backend import Backend
from opsw.backends._conditioning import conditioned
from opsw.backends._matrix import INFEASIBLE, Answer, Matrix, Report, is_solution
from opsw.backends._worker import NoAnswer, call
from opsw.core._clock import Clock

_LONGEST = 2e6  # Seconds. GLPK counts milliseconds in 32 bits.
_UNBOUNDED = 1e19  # Solvers write "no bound yet" as a number beyond this.


def run(backend: Backend, matrix: Matrix, deadline: float, report: Report) -> Answer | NoAnswer:
    """Solve until `time.time()` is `deadline`, reporting solutions. This runs in the worker."""
    matrix = conditioned(matrix)

    def report_if_sound(values: Any) -> None:
        if is_solution(matrix, point := np.array(values, dtype=np.float64)):
            report(point)

    try:
        if backend.package is not None:
            import_module(backend.package)
        seconds = min(max(deadline - time.time(), 1e-3), _LONGEST)
        return _sound(backend.solve(matrix, seconds, report_if_sound), matrix)
    except Exception as error:  # A missing licence must not cost the plan that is in hand.
        return NoAnswer(" ".join(f"{type(error).__name__}: {error}".split()))


def check_options(backend: Backend) -> None:
    """Raise `InputError` for an option that the solver does not take."""
    if backend.options:  # In the worker, because solvers print their complaints.
        call(type(backend).check_options, backend, clock=Clock(_LONGEST))


def _sound(answer: Answer, matrix: Matrix) -> Answer:
    if answer.finished and answer.values is None and answer.bound == -math.inf:
        return INFEASIBLE
    bound = answer.bound if abs(answer.bound) < _UNBOUNDED else math.inf
    values = None if answer.values is None else np.array(answer.values, dtype=np.float64)
    if values is None or not is_solution(matrix, values):
        return Answer(bound=math.inf if answer.finished else bound)
    value = float(matrix.objective @ values)
    if answer.finished and bound == math.inf:
        bound = value
    return Answer(values, max(bound, value), answer.finished)
