"""CVXPY constraints as rows of a matrix.

This file and the use of `save_value` rest on parts of CVXPY that it does not promise to keep: its
counter of ids, and the layout of a problem's data. That is why its version has an upper bound.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from opsw.backends._matrix import Matrix
from opsw.core._errors import InputError
from opsw.core._late import cvxpy as cp
from opsw.core._late import sparse

_FEWER_COLUMNS = ("sparsity", "diag", "symmetric", "hermitian", "complex", "imag", "PSD", "NSD")
"""A variable with one of these attributes does not have one column for each entry."""


@dataclass(frozen=True, eq=False)
class Block:
    """Some rows, over columns of their own."""

    matrix: Matrix
    first_columns: dict[int, int]
    """Where each plain variable begins, by its id. Other columns are CVXPY's own helpers."""


def is_plain(variable: Any) -> bool:
    """Whether the variable has one column for each entry, in Fortran order."""
    attributes = variable.attributes
    return all(attributes[name] is False or attributes[name] is None for name in _FEWER_COLUMNS)


def compile_block(program: Any) -> Block:
    """The matrix of a CVXPY problem that maximises."""
    _skip_ids([*program.variables(), *program.parameters(), *program.constraints])
    try:
        data = program.get_problem_data(cp.HIGHS)[0]
    except (cp.DCPError, cp.SolverError):
        cause = "the rows of a rule, a constraint or the model are not linear"
        raise InputError(cause, "Write them with linear expressions only") from None
    width = len(data["c"])
    lower, upper = (
        np.full(width, default) if data[side] is None else np.array(data[side])
        for side, default in (("lower_bounds", -np.inf), ("upper_bounds", np.inf))
    )
    binary, integer = data["bool_vars_idx"], np.zeros(width, dtype=bool)
    lower[binary], upper[binary] = np.maximum(lower[binary], 0), np.minimum(upper[binary], 1)
    integer[[*binary, *data["int_vars_idx"]]] = True
    rows, sides = sparse.csr_array(data["A"]), data["b"]
    rows.eliminate_zeros()
    least = np.where(np.arange(len(sides)) < data["dims"].zero, sides, -np.inf)
    matrix = Matrix(-data["c"], rows, least, sides, lower, upper, integer)
    columns = data[cp.settings.PARAM_PROB].var_id_to_col
    plain = [variable.id for variable in program.variables() if is_plain(variable)]
    return Block(matrix, {known: columns[known] for known in plain if known in columns})


def _skip_ids(parts: Iterable[Any]) -> None:
    """A problem from another process brings ids that this one has not handed out yet."""
    counter = cp.lin_ops.lin_utils.ID_COUNTER
    counter.count = max(counter.count, max(part.id for part in parts) + 1)
