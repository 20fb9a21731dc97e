"""Rows that a solver can be trusted with.

Solvers' tolerances are absolute, and their presolvers divide by coefficients. One of 1e-9 beside
others near 1 makes GLPK call a solvable program infeasible. Such coefficients come from ordinary
missions: a leg that fills the budget exactly leaves only the budget's tolerance as room.
"""

from dataclasses import replace

import numpy as np

from opsw.backends._matrix import Matrix
from opsw.core._arrays import Floats

_NEGLIGIBLE = 1e-5  # Of a row's largest term.
_SIZES = 2.0**-4, 2.0**20  # A row whose largest coefficient lies outside is scaled.


def conditioned(matrix: Matrix, negligible: float = _NEGLIGIBLE) -> Matrix:
    """A relaxation of the program, without negligible terms and with no row far from 1 in size.

    A row's sides widen by the most that its dropped terms can add. So no solution is lost and
    every bound stays valid. The few solutions that are gained fail the check on routes.
    """
    rows, height = matrix.rows.copy(), len(matrix.row_upper)
    row_of = np.repeat(np.arange(height), np.diff(rows.indptr))
    ends = rows.data * np.array([matrix.lower[rows.indices], matrix.upper[rows.indices]])
    reach = np.abs(ends).max(axis=0, initial=0.0)
    largest = _largest(np.where(np.isfinite(reach), reach, np.abs(rows.data)), row_of, height)
    dropped = reach < negligible * largest[row_of]
    least, most = (
        np.bincount(row_of[dropped], side, height) for side in np.sort(ends[:, dropped], axis=0)
    )
    rows.data[dropped] = 0.0
    size = _largest(np.abs(rows.data), row_of, height)
    odd = (size > 0) & ((size < _SIZES[0]) | (size > _SIZES[1]))
    scale = np.where(odd, np.exp2(-np.frexp(size)[1] * 1.0), 1.0)  # Powers of 2 round nothing.
    rows.data *= scale[row_of]
    rows.eliminate_zeros()
    lower, upper = (matrix.row_lower - most) * scale, (matrix.row_upper - least) * scale
    return replace(matrix, rows=rows, row_lower=lower, row_upper=upper)


def _largest(sizes: Floats, row_of: np.ndarray, height: int) -> Floats:
    largest = np.zeros(height)
    np.maximum.at(largest, row_of, sizes)
    return largest
