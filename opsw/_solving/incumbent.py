"""The best checked route so far, and the best proven bound."""

import math
from collections.abc import Callable
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from opsw._solving.check import model_value
from opsw._solving.steps import common_step
from opsw._solving.task import Task
from opsw.core._arrays import Ints
from opsw.core._result import Status

Prover = Literal["bound", "backend"]

SCORE_RESOLUTION = 1e-9
"""Scores without a common step are told apart down to this share of their sum."""


class Incumbent:
    """Every stage hands its routes and bounds in here, so Ctrl-C at any moment loses nothing."""

    def __init__(self, task: Task, on_change: Callable[["Incumbent"], None] | None = None) -> None:
        self.task = task
        self.on_change = on_change
        problem = task.problem
        scores = problem.instance.scores[problem.candidates]
        self._base = problem.score(np.empty(0, dtype=np.int64))
        self._grid = 0.0 if task.model == "expected" else common_step(scores)
        self.step = self._grid or SCORE_RESOLUTION * float(scores.sum()) or 1.0
        """The least gain that makes a route better."""
        self._best: tuple[Ints | None, float] = (None, -math.inf)
        self.bound = problem.score(problem.candidates)
        """No route is worth more. It is minus infinity once no route can exist."""
        self.prover: Prover = "bound"

    @property
    def stops(self) -> Ints | None:
        return self._best[0]

    @property
    def value(self) -> float:
        return self._best[1]

    @property
    def target(self) -> float:
        """A bound below this leaves no room for a better route, rounding errors included."""
        if self.stops is None:
            return self._base - self.step / 2
        return self.value + self.step - self._noise(self.value)

    @property
    def settled(self) -> bool:
        """Whether the route is proven best, or it is proven that there is none."""
        return self.bound < self.target

    @property
    def status(self) -> Status:
        if self.stops is None:
            return "infeasible" if self.settled else "unknown"
        return "optimal" if self.settled else "feasible"

    def offer(self, stops: ArrayLike, *, ties: bool = False) -> bool:
        """Check a route and keep it if it is better, or with `ties` as good. Say if it was kept."""
        route = np.array(stops, dtype=np.int64)
        value = model_value(self.task, route)
        needed = self.value - self._noise(self.value) if ties else self.value + self.step / 2
        if value is None or (self.stops is not None and value < needed):
            return False
        self._best = (route, value)
        self.bound = value if self.settled else self.bound
        self._announce()
        return True

    def refuses(self, stops: Ints) -> bool:
        """Offer a route that scores more, and say whether the check denied it that score."""
        score = self.task.problem.score(stops)
        if score >= self.target:
            self.offer(stops)
        return score >= self.target

    def tighten(self, bound: float, prover: Prover) -> None:
        """Note a proof that no route better than the incumbent is worth more than `bound`."""
        if self.settled or not bound < self.bound:
            return
        if bound < self.target:
            bound = self.value
        elif self._grid:
            steps = (bound + self._noise(bound) - self._base) // self._grid
            bound = min(self.bound, self._base + max(steps, 0) * self._grid)
        self.bound, self.prover = bound, prover
        self._announce()

    def _noise(self, value: float) -> float:
        return min(self.step / 2, 1e-6 * self.step + 1e-9 * abs(value))

    def _announce(self) -> None:
        if self.on_change is not None:
            self.on_change(self)
