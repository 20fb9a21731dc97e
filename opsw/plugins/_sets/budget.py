"""The budgeted uncertainty set."""

from __future__ import annotations

import numpy as np
from pydantic import Field

from opsw.core import Floats, Legs, Levels, UncertaintySet
from opsw.core._late import cvxpy as cp


class Budget(UncertaintySet):
    """Only so many legs go badly: ‖ζ‖₁ ≤ gamma."""

    name = "budget"

    gamma: float = Field(ge=0, le=1e9)
    """How many legs may take their whole deviation. Fractions are allowed."""

    def constraints(self, zeta: cp.Variable, legs: Legs) -> list[cp.Constraint]:
        return [cp.norm1(zeta) <= self.gamma]

    def worst_case(self, legs: Legs, exposure: Floats) -> Floats:
        zeta = np.empty(len(legs))
        zeta[np.argsort(-exposure, kind="stable")] = self.gamma - np.arange(len(legs))
        return np.clip(zeta, 0, 1) * (exposure > 0)

    def fixed_worst_case(self, legs: Legs) -> float | None:
        return None if self.gamma else 0.0

    def priced_worst_case(self, deviation: Floats, price: float) -> tuple[float, Floats]:
        return self.gamma * price, np.maximum(deviation - price, 0.0)

    def _priced_range(self, deviation: Floats, low: float, high: float) -> tuple[float, Floats]:
        # Legs above the best price are delayed in full, and the rest of gamma goes to legs at it.
        return self.gamma * low, np.where(deviation > high, deviation - low, 0.0)

    def allowance_levels(self, legs: int) -> Levels:
        """A level counts the legs that were delayed in full, and whether one took the fraction."""
        whole, part = divmod(self.gamma, 1)
        if whole >= legs:
            return Levels([(0, 0, 0.0), (0, 0, 1.0)], exact=True)
        size = int(whole) + 1
        levels = range(size * (2 if part else 1))
        moves = [(level, level, 0.0) for level in levels]
        moves += [(level - 1, level, 1.0) for level in levels if level % size]
        return Levels(moves + [(level - size, level, part) for level in levels[size:]], exact=True)
