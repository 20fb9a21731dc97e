"""A CVXPY problem as an MPS or LP file, with names that say what its rows and columns are."""

import re
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from opsw.backends._assembly import Assembly
from opsw.backends._compile import compile_block
from opsw.backends._conditioning import conditioned
from opsw.backends._matrix import Matrix
from opsw.backends._solvers.highs import highspy, loaded_with
from opsw.core._late import cvxpy as cp

COMMENT_MARKS = {".mps": "*", ".lp": "\\"}
"""The formats, by their suffix."""

_ROUNDING = 1e-8  # Of a row's largest term. Smaller ones are left over from the budget's tolerance.
_ROWS_AT_ONCE = 200  # CVXPY takes more than twice as long for twice as many constraints.


@dataclass(frozen=True, eq=False)
class Named:
    """A matrix with a name for each row and each column."""

    matrix: Matrix
    rows: list[str]
    columns: list[str]
    minimises: bool


def named(program: Any, entries: Mapping[int, Sequence[str]]) -> Named:
    """Compile a linear problem. `entries` names the entries of some variables, by their id.

    A row is named after its constraint's label, and any other column after the first rows it is in.
    """
    minimises = isinstance(program.objective, cp.Minimize)
    groups: dict[str, list[Any]] = {}
    for constraint in program.constraints:
        groups.setdefault(re.sub(r"\W+", "_", constraint.label or "row"), []).append(constraint)
    assembly, rows, columns = Assembly(), [], []
    for label, constraints in groups.items():
        first, height = assembly.width, 0
        for at in range(0, len(constraints), _ROWS_AT_ONCE):
            height += _add(assembly, constraints[at : at + _ROWS_AT_ONCE], 0)
        rows += [f"{label}_{number + 1}" for number in range(height)]
        columns += [f"aux_{label}_{number + 1}" for number in range(assembly.width - first)]
    height = _add(assembly, [], -program.objective.expr if minimises else program.objective.expr)
    rows += [f"objective_{number + 1}" for number in range(height)]
    columns += [f"aux_{number + 1}" for number in range(assembly.width - len(columns))]
    for key, (variable, first) in assembly.columns.items():
        if key in entries:
            columns[first : first + variable.size] = entries[key]
    return Named(conditioned(assembly.matrix(), _ROUNDING), rows, columns, minimises)


def _add(assembly: Assembly, constraints: Sequence[Any], objective: Any) -> int:
    """Add a block, and give its number of rows."""
    program = assembly.problem_of(constraints, objective)
    if not (variables := program.variables()):
        return 0
    assembly.place(block := compile_block(program), variables)
    return len(block.matrix.row_upper)


def as_file(program: Named, suffix: str, comments: Sequence[str]) -> bytes:
    """The content of a file in the format of this suffix. HiGHS writes it."""
    solver = loaded_with(program.matrix)
    model, senses = solver.getLp(), highspy.ObjSense
    model.model_name_, model.row_names_, model.col_names_ = "opsw", program.rows, program.columns
    model.sense_ = senses.kMinimize if program.minimises else senses.kMaximize
    model.col_cost_ = np.where(program.minimises, -1, 1) * program.matrix.objective + 0.0
    solver.passModel(model)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"model{suffix}")
        if solver.writeModel(str(path)) == highspy.HighsStatus.kError:
            raise OSError(f"HiGHS could not write {path}")
        head = "".join(f"{COMMENT_MARKS[suffix]} {line}\n" for line in comments)
        return head.encode("ascii", "backslashreplace") + path.read_bytes()
