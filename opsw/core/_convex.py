"""Convex programs over an uncertainty set, for what it gives no closed form of."""

from __future__ import annotations

import warnings
from typing import Any, Protocol
from weakref import WeakKeyDictionary

import numpy as np

from opsw.core._arrays import Floats
from opsw.core._errors import InputError
from opsw.core._late import cvxpy as cp
from opsw.core._legs import Legs


class ConvexSet(Protocol):
    """What these programs need of an `UncertaintySet`."""

    @property
    def name(self) -> str: ...

    def constraints(self, zeta: Any, legs: Legs) -> list[Any]: ...


_TOLERANCES = dict.fromkeys(("tol_gap_abs", "tol_gap_rel", "tol_feas"), 1e-10)
_MANY_LEGS = 500  # CVXPY is slow to compile a longer parameter, and HiGHS's defaults to solve.
_PRIMAL_SIMPLEX = {"simplex_strategy": 4, "presolve": "off"}  # Most of so many legs stay at 0.

_programs: WeakKeyDictionary[Legs, tuple[ConvexSet, Any, Any, Any]] = WeakKeyDictionary()
"""A route's legs are asked about once for each stop, and compiling costs more than solving."""


def most_exposed(owner: ConvexSet, legs: Legs, exposure: Floats) -> Floats:
    """The ζ in the set that maximises `exposure @ ζ`."""
    exposure = exposure / (exposure.max() or 1.0)
    if len(legs) > _MANY_LEGS:
        zeta = cp.Variable(len(legs))
        return solved(owner, program_over(owner, exposure @ zeta, zeta, legs), zeta)
    kept = _programs.pop(legs, None)  # Taken out while in use, so that no two threads share it.
    if kept is None or kept[0] is not owner:
        zeta, direction = cp.Variable(len(legs)), cp.Parameter(len(legs))
        kept = owner, program_over(owner, direction @ zeta, zeta, legs), zeta, direction
    _, program, zeta, direction = kept
    direction.value = exposure
    worst = solved(owner, program, zeta)
    _programs[legs] = kept
    return worst


def program_over(owner: ConvexSet, objective: Any, zeta: Any, legs: Legs) -> Any:
    """The CVXPY problem that maximises `objective` for `zeta` in the set."""
    inside = [zeta >= -1, zeta <= 1, *owner.constraints(zeta, legs)]
    program = cp.Problem(cp.Maximize(objective), inside)
    if not program.is_dcp():
        cause = f"the constraints of the set {owner.name!r} are not convex"
        raise InputError(cause, "Write them by CVXPY's rules", key="uncertainty")
    return program


def solved(owner: ConvexSet, program: Any, zeta: Any) -> Floats:
    """The best `zeta`. It does not depend on what was solved before."""
    if program.is_lp():  # A vertex is exact, which a route that just fits needs.
        options = _PRIMAL_SIMPLEX if zeta.size > _MANY_LEGS else {}
        program.solve(solver="HIGHS", warm_start=False, **options)
    else:
        with warnings.catch_warnings():  # Falling just short of so tight an aim is no fault.
            warnings.filterwarnings("ignore", "Solution may be inaccurate")
            program.solve(solver="CLARABEL", warm_start=False, **_TOLERANCES)
    if zeta.value is None:
        cause = f"the set {owner.name!r} holds no weights at all"
        raise InputError(cause, "Loosen its parameters", key="uncertainty")
    return np.clip(zeta.value, -1.0, 1.0)
