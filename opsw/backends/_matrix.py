"""An integer program as arrays, and what a solver says about it."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from opsw.core._arrays import Bools, Floats

_TOLERANCE = 1e-4  # Well above every solver's own, so that only nonsense is refused.

Report = Callable[[Floats], None]
"""Takes the value of each column in a solution."""


@dataclass(frozen=True, eq=False)
class Matrix:
    """Maximise `objective @ x` with `row_lower <= rows @ x <= row_upper` and `lower <= x <= upper`.

    A side that does not bind is infinite.
    """

    objective: Floats
    """What one unit of each column is worth."""
    rows: Any
    """The coefficients, as a `scipy.sparse.csr_array`."""
    row_lower: Floats
    """The least that each row may add up to."""
    row_upper: Floats
    """The most that each row may add up to."""
    lower: Floats
    """The least value of each column."""
    upper: Floats
    """The greatest value of each column."""
    integer: Bools
    """The columns that take whole numbers only. In a linear relaxation there are none."""


@dataclass(frozen=True, eq=False)
class Answer:
    """What a solve found out. `Answer()` says that nothing is known."""

    values: Floats | None = None
    """The best solution found, if any."""
    bound: float = math.inf
    """No solution is worth more. Minus infinity says that there is none."""
    finished: bool = False
    """Whether the solver came to its end. Without a `bound` this says that `values` is best."""


INFEASIBLE = Answer(bound=-math.inf, finished=True)


def is_solution(matrix: Matrix, values: Floats) -> bool:
    """Whether a point keeps the rows. At a time limit solvers hand out points that do not."""
    if values.shape != matrix.objective.shape or not np.isfinite(values).all():
        return False
    sums, sizes = matrix.rows @ values, 1 + abs(matrix.rows) @ np.ones(len(values))
    errors = [
        np.maximum(matrix.row_lower - sums, sums - matrix.row_upper) / sizes,
        np.maximum(matrix.lower - values, values - matrix.upper) / (1 + np.abs(values)),
        np.abs(values - np.rint(values))[matrix.integer],
    ]
    return all((error <= _TOLERANCE).all() for error in errors)
