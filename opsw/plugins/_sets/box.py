"""The paper's uncertainty set."""

from __future__ import annotations

import numpy as np
from pydantic import Field

from opsw.core import Floats, Legs, UncertaintySet
from opsw.core._late import cvxpy as cp


class Box(UncertaintySet):
    """Every leg may go badly at once: ‖ζ‖∞ ≤ theta."""

    name = "box"

    theta: float = Field(default=1.0, ge=0, le=1)
    """The share of its deviation by which each leg may stray."""

    def constraints(self, zeta: cp.Variable, legs: Legs) -> list[cp.Constraint]:
        return [zeta >= -self.theta, zeta <= self.theta]

    def worst_case(self, legs: Legs, exposure: Floats) -> Floats:
        return np.full(len(legs), self.theta)

    def fixed_worst_case(self, legs: Legs) -> float:
        return self.theta
