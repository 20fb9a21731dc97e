"""The protocol through which a plugin reaches the package's own search."""

from __future__ import annotations

from typing import Protocol

from opsw.core._above import Problem
from opsw.core._arrays import Floats, Ints


class Planner(Protocol):
    """The package's own search. A plugin finds it at `Problem.planner`."""

    def revise(
        self,
        problem: Problem,
        stops: Ints,
        *,
        at: Ints,
        spent: Floats,
        ahead: Ints,
        closed: Ints,
        owed: Floats,
        iterations: int,
        visited: Ints | None = None,
        margin: float | None = None,
        breaks: Ints | None = None,
    ) -> Ints:
        """Plan the rest of many missions again, for a higher mean under sequential checks.

        A plan is replaced only by one that keeps the constraints, and guarantees the required
        places and what is owed as far as the old one did. A mission's answer does not depend on
        the other missions.

        Parameters
        ----------
        problem
            What the missions are judged against.
        stops
            The route that they all set out on.
        at
            The place where each mission is.
        spent
            The weight that each has used.
        ahead
            The stops that each still plans, one row a mission, filled up with -1.
        closed
            The places that each must not go to again, in the same form.
        owed
            The score that each has yet to collect.
        iterations
            The changes to try on each plan.
        visited
            The stops that each has made, in order and in the same form, which the constraints
            count. By default they are the `closed` places.
        margin
            The `RecourseRule.unseen_margin` of the checks.
        breaks
            How many breaks each has taken, by default none. A plan stays as it is until all are.

        Returns
        -------
        Ints
            The new `ahead`. Its rows may be longer or shorter than before.
        """
        ...

    def foresee(
        self, problem: Problem, weights: Floats, *, seconds: float, seed: int
    ) -> tuple[float, float]:
        """The best score found when all weights are known, and a proven upper bound on it.

        `weights` is a matrix over all places, without service. The way home is charged by
        `Problem.home`. Maxima and precedences hold, and no place or minimum is required. The two
        numbers are equal when the best score was proven within `seconds`.
        """
        ...
