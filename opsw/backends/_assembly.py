"""Blocks of rows, joined over the columns that they share."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from opsw.backends._compile import Block, is_plain
from opsw.backends._matrix import Matrix
from opsw.core._arrays import Floats, Ints
from opsw.core._late import cvxpy as cp
from opsw.core._late import sparse
from opsw.models._tour import check_size


class Assembly:
    """Gives each CVXPY variable its columns, one for each entry, in Fortran order."""

    def __init__(self) -> None:
        self.width = 0
        self.columns: dict[int, tuple[Any, int]] = {}
        """Each plain variable and its first column, by its id."""
        self._stand_ins: dict[int, tuple[Any, Any]] = {}
        """Each sparse, diagonal or symmetric variable and the plain one that equals it."""
        self._blocks: list[tuple[Matrix, Ints]] = []
        """Rows, and the whole program's column for each of theirs."""

    def problem_of(self, constraints: Sequence[Any], objective: Any) -> Any:
        """The CVXPY problem to compile for a block.

        CVXPY gives a variable with a structure fewer columns than entries, anew in each block.
        So it is tied to a plain stand-in, which the blocks share.
        """
        program = cp.Problem(cp.Maximize(objective), list(constraints))
        variables = program.variables()
        check_size(self.width + sum(v.size for v in variables if v.id not in self.columns))
        ties = [self._stand_in(each) == each for each in variables if not is_plain(each)]
        return cp.Problem(program.objective, [*constraints, *ties]) if ties else program

    def place(self, block: Block, variables: Sequence[Any]) -> None:
        """Add a block. Its new columns come after the known ones."""
        columns = np.full(len(block.matrix.objective), -1)
        for variable in variables:
            if (own := block.first_columns.get(variable.id)) is None:
                continue
            if variable.id not in self.columns:
                self.columns[variable.id] = variable, self.width
                self.width += variable.size
            first = self.columns[variable.id][1]
            columns[own : own + variable.size] = np.arange(first, first + variable.size)
        helpers = np.flatnonzero(columns < 0)
        columns[helpers] = self.width + np.arange(len(helpers))
        self.width += len(helpers)
        self._blocks.append((block.matrix, columns))

    def matrix(self) -> Matrix:
        objective, lower, upper = np.zeros((3, self.width))
        integer, parts = np.zeros(self.width, dtype=bool), []
        for block, columns in self._blocks:
            objective[columns] += block.objective
            lower[columns], upper[columns] = block.lower, block.upper
            integer[columns] = block.integer
            entries = block.rows.data, columns[block.rows.indices], block.rows.indptr
            parts.append(sparse.csr_array(entries, shape=(block.rows.shape[0], self.width)))
        row_lower = np.concatenate([block.row_lower for block, _ in self._blocks])
        row_upper = np.concatenate([block.row_upper for block, _ in self._blocks])
        rows = sparse.vstack(parts, format="csr")
        matrix = Matrix(objective, rows, row_lower, row_upper, lower, upper, integer)
        self._blocks = [(matrix, np.arange(self.width))]
        return matrix

    def assign(self, values: Floats) -> None:
        """Put a solution into the variables' `value`. Binary ones may get fractions."""
        for variable, first in self.columns.values():
            part = values[first : first + variable.size]
            variable.save_value(part.reshape(variable.shape, order="F"))
        for variable, stand_in in self._stand_ins.values():
            variable.save_value(stand_in.value)

    def _stand_in(self, variable: Any) -> Any:
        if variable.id not in self._stand_ins:
            plain = cp.Variable(variable.shape, name=variable.name())
            self._stand_ins[variable.id] = variable, plain
        return self._stand_ins[variable.id][1]
