"""The ellipsoidal uncertainty set."""

from __future__ import annotations

import numpy as np
from pydantic import Field

from opsw.core import Floats, Legs, Levels, UncertaintySet
from opsw.core._late import cvxpy as cp

_PARTS = 10


class Ellipsoid(UncertaintySet):
    """Independent delays partly cancel: ‖ζ‖₂ ≤ omega."""

    name = "ellipsoid"

    omega: float = Field(ge=0, le=1e9)
    """The radius. A path's worst delay is at most omega times the 2-norm of its deviations."""

    def constraints(self, zeta: cp.Variable, legs: Legs) -> list[cp.Constraint]:
        return [cp.norm2(zeta) <= self.omega]

    def worst_case(self, legs: Legs, exposure: Floats) -> Floats:
        squares = np.sort(exposure[exposure > 0] ** 2)[::-1]
        if np.count_nonzero(squares) <= self.omega**2:
            return np.where(exposure > 0, min(self.omega, 1.0), 0.0)
        # With the k largest capped at 1, the others share the room that is left in proportion
        # to their exposure. Take the least k at which the largest of those stays within 1.
        room = self.omega**2 - np.arange(len(squares))
        rest = np.cumsum(squares[::-1])[::-1]
        capped = np.argmax(squares * room <= rest)
        return np.minimum(exposure * np.sqrt(room[capped]) / np.sqrt(rest[capped]), 1.0)

    def fixed_worst_case(self, legs: Legs) -> float | None:
        return None if self.omega else 0.0

    def priced_worst_case(self, deviation: Floats, price: float) -> tuple[float, Floats]:
        # The most that d·ζ - price·ζ²/2 can be for ζ ≤ 1: the Huber function of d.
        below = np.minimum(deviation, price)
        return price * self.omega**2 / 2, deviation - below + below**2 / (2 * price or 1.0)

    def _priced_range(self, deviation: Floats, low: float, high: float) -> tuple[float, Floats]:
        # At a price p, a path whose best price is q is overstated by omega² (p - q)² / 2p at most.
        surcharges = self.priced_worst_case(deviation, (low + high) / 2)[1]
        return self.omega**2 * low * (high / (low + high or 1.0)), surcharges

    def allowance_levels(self, legs: int) -> Levels:
        """A level counts the parts of omega² that are used."""
        if self.omega**2 >= legs:
            return Levels([(0, 0, 0.0), (0, 0, 1.0)], exact=True)
        part = self.omega**2 / _PARTS
        moves = [
            (level, level + used, min(1.0, (used * part) ** 0.5))
            for used in range(_PARTS + 1)
            if (used - 1) * part < 1
            for level in range(_PARTS + 1 - used)
        ]
        return Levels(moves, exact=False)
