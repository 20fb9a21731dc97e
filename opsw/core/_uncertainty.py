"""The protocol of an uncertainty set."""

from __future__ import annotations

from abc import abstractmethod
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from opsw.core._above import Problem
from opsw.core._arrays import Floats
from opsw.core._convex import most_exposed, program_over, solved
from opsw.core._legs import Legs
from opsw.core._plugin import Plugin

if TYPE_CHECKING:
    import cvxpy as cp


class Levels(NamedTuple):
    """A set's allowance in parts. A path begins at any level, and each leg makes one of the moves.

    Every ζ that this gives a path lies in the set.
    """

    moves: list[tuple[int, int, float]]
    """The level before a leg, the level after it, and the leg's ζ. The first is (0, 0, 0)."""
    exact: bool
    """Whether the path's worst case is among them."""


class UncertaintySet(Plugin):
    """A convex set of ζ, where a leg's realised weight is `expected + ζ * deviation`.

    Only `constraints` is needed. The three kinds of worst case are speed-ups.
    """

    @abstractmethod
    def constraints(self, zeta: cp.Variable, legs: Legs) -> list[cp.Constraint]:
        """CVXPY constraints on `zeta`, which has one entry for each of `legs`.

        The legs are only some of the instance's, so allow every value that the whole set allows
        on them. The framework adds ``-1 <= zeta <= 1``.
        """

    def check(self, problem: Problem) -> None:
        """Raise `opsw.InputError`, before any solve, if the set cannot serve this problem."""

    def worst_case(self, legs: Legs, exposure: Floats) -> Floats:
        """The ζ in the set that maximises ``exposure @ ζ``, for an `exposure` of 0 or more.

        The default solves a convex program over `constraints`. Override it with a closed form.
        """
        if not len(legs):
            return np.zeros(0)
        return most_exposed(self, legs, exposure)

    def fixed_worst_case(self, legs: Legs) -> float | Floats | None:
        """The one ζ that is worst for every route, if the set has one.

        A single number stands for every leg of the instance.
        """
        return None

    def priced_worst_case(self, deviation: Floats, price: float) -> tuple[float, Floats] | None:
        """A fixed charge and a surcharge for each leg, if all legs share one allowance.

        At any `price` of 0 or more, the charge plus a path's surcharges must be at least its worst
        delay, and at the best price equal to it. As the price rises the charge may not fall, and no
        surcharge may rise or go below 0; their sum must be convex in the price. This turns the
        robust problem into a few plain ones.
        """
        return None

    def _priced_range(self, deviation: Floats, low: float, high: float) -> tuple[float, Floats]:
        """A charge and surcharges that overstate no path whose best price lies in this range.

        The default's error grows with the width of the range. A set can do better by its formula.
        """
        lowest = self.priced_worst_case(deviation[:0], low)
        highest = self.priced_worst_case(deviation, high)
        assert lowest is not None
        assert highest is not None
        return lowest[0], highest[1]

    def _corners(self, legs: Legs) -> Floats | None:
        """One ζ in each row, if the set is the convex hull of a few."""
        return None

    def allowance_levels(self, legs: int) -> Levels | None:
        """For paths of up to so many legs, if all legs share one allowance."""
        return None

    def maximise(self, objective: cp.Expression, zeta: cp.Variable, legs: Legs) -> Floats:
        """The value of `zeta` in the set that maximises a concave `objective`."""
        return solved(self, program_over(self, objective, zeta, legs), zeta)
