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
from opsw.core._errors import InputError
from opsw.core._result import Status

Prover = Literal["bound", "backend"]

SCORE_RESOLUTION = 1e-9
"""Scores without a common step are told apart down to this share of their sum."""


class Incumbent:
    """Every stage hands its routes and bounds in here, so Ctrl-C at any moment loses nothing.

    More is always better here: the values of a model that minimises are held negated.
    """

    def __init__(self, task: Task, on_change: Callable[["Incumbent"], None] | None = None) -> None:
        self.task = task
        self.on_change = on_change
        problem, model = task.problem, task.model
        scores = problem.instance.scores[problem.candidates]
        self.sign = -1.0 if model.minimises else 1.0
        """Turns a value or a bound into the model's own, and back."""
        self._base, self._top = sorted(self.sign * end for end in _span(task))
        in_scores = model.collects_score or model.averages
        self.width = float(scores.sum()) if in_scores else self._top - self._base
        """The most by which the values of two routes can differ."""
        self._grid = common_step(scores) if model.collects_score else 0.0
        self.step = self._grid or SCORE_RESOLUTION * self.width or 1.0
        """The least gain that makes a route better."""
        self._best: tuple[Ints | None, float] = (None, -math.inf)
        self.bound = self._top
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
        value = self.value_of(route)
        needed = self.value - self._noise(self.value) if ties else self.value + self.step / 2
        if value is None or (self.stops is not None and value < needed):
            return False
        self._best = (route, value)
        self.bound = value if self.settled else self.bound
        self._announce()
        return True

    def value_of(self, stops: Ints) -> float | None:
        """The checked value of a route, or None if it is not allowed."""
        if (value := model_value(self.task, stops)) is None:
            return None
        slack = 1e-9 * max(abs(self._base), abs(self._top))
        if not self._base - slack <= self.sign * value <= self._top + slack:
            model = self.task.model
            cause = f"the model {model.name!r} values a route at {value:g}, outside its `span`"
            raise InputError(cause, f"Widen {model.span(self.task.problem)}", key="model")
        return self.sign * value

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


def _span(task: Task) -> tuple[float, float]:
    low, high = task.model.span(task.problem)
    if not -math.inf < low <= high < math.inf:
        cause = f"the `span` of the model {task.model.name!r} is from {low} to {high}"
        raise InputError(cause, "Give two finite numbers, the lower first", key="model")
    return float(low), float(high)
