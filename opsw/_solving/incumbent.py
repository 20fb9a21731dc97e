"""The best checked plan so far, and the best proven bound."""

import logging
import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, Generic, Literal, TypeVar

import numpy as np

from opsw._solving.check import model_value
from opsw._solving.steps import common_step
from opsw._solving.task import Task
from opsw.core._arrays import Floats, Ints
from opsw.core._errors import InputError
from opsw.core._result import Status
from opsw.models import Model

Prover = Literal["bound", "backend"]
Plan = TypeVar("Plan")

SCORE_RESOLUTION = 1e-9
"""Scores without a common step are told apart down to this share of their sum."""

_PRECISION = 1e-14  # Of a value. A finer step would be lost in rounding when it is added.
_SOURCES = {"bound": "opsw's own bounding", "backend": "the backend"}


class Best(ABC, Generic[Plan]):
    """Every stage hands its routes and bounds in here, so Ctrl-C at any moment loses nothing.

    More is always better here: the values of a model that minimises are held negated.
    """

    def __init__(
        self,
        model: Model,
        span: tuple[float, float],
        scores: Floats,
        on_change: Callable[[Any], None] | None,
    ) -> None:
        """Values lie within `span`. `scores` are those that a plan may or may not collect."""
        self.on_change = on_change
        self.sign = -1.0 if model.minimises else 1.0
        """Turns a value or a bound into the model's own, and back."""
        self._base, self._top = sorted(self.sign * end for end in span)
        self.width = float(scores.sum()) if model._seeks_score else self._top - self._base
        """The most by which the values of two routes can differ."""
        self._grid = common_step(scores) if model._sums_scores else 0.0
        finest = _PRECISION * max(abs(self._base), abs(self._top))
        self._grid *= self._grid >= finest
        self.step = self._grid or max(SCORE_RESOLUTION * self.width or 1.0, finest)
        """The least gain that makes a route better."""
        self._best: tuple[Plan | None, float] = (None, -math.inf)
        self.bound = self._top
        """No route is worth more. It is minus infinity once no route can exist."""
        self.prover: Prover = "bound"
        self.faults: list[str] = []
        """A sentence for each bound that a checked route has shown to be wrong."""
        self.refuted: set[Prover] = set()
        """Those who gave such a bound as a proof. None of their bounds counts, then or later."""
        self._proofs: dict[Prover, float] = {}  # The least bound of each.
        self._claims: list[float] = []  # Bounds that are no proof until they are confirmed.

    @abstractmethod
    def value_of(self, stops: Plan) -> float | None:
        """The checked value of a plan, or None if it is not allowed."""

    @abstractmethod
    def _copy_of(self, stops: Any) -> Plan: ...

    @property
    def stops(self) -> Plan | None:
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
    def awaits_confirmation(self) -> bool:
        """Whether a bound that is no proof would settle the task."""
        return min(self._claims, default=math.inf) < self.target

    @property
    def reported_bound(self) -> float:
        """The proven bound, or a lower claim that leaves room and stands uncontradicted."""
        claims = [] if self.faults else [claim for claim in self._claims if claim >= self.target]
        return min([self.bound, *map(self._rounded, claims)])

    @property
    def status(self) -> Status:
        if self.stops is None:
            return "infeasible" if self.settled else "unknown"
        return "optimal" if self.settled else "feasible"

    def offer(self, stops: Any, *, ties: bool = False) -> bool:
        """Check a route and keep it if it is better, or with `ties` as good. Say if it was kept."""
        route = self._copy_of(stops)
        value = self.value_of(route)
        needed = self.value - self._noise(self.value) if ties else self.value + self.step / 2
        if value is None or (self.stops is not None and value < needed):
            return False
        before, self._best = self.value, (route, value)
        for prover, bound in list(self._proofs.items()):
            if self._exceeds(value, bound):
                self._refute(prover, bound)
        claim = min(self._claims, default=math.inf)
        if self._exceeds(value, claim) and not self._exceeds(before, claim):
            self._say_fault("backend", claim)
        self.bound = value if self.settled else self.bound
        self._announce()
        return True

    def tighten(self, bound: float, prover: Prover, *, above: float | None = None) -> None:
        """Note a proof that no route better than the incumbent is worth more than `bound`.

        A proof that covers all routes worth more than `above` is held against the incumbent, too.
        """
        if prover in self.refuted:
            return
        if above is not None and self._exceeds(self.value, max(bound, above)):
            self._refute(prover, max(bound, above))
        elif self.settled or not bound < self.bound:
            return
        else:
            bound = self.value if bound < self.target else min(self.bound, self._rounded(bound))
            self.bound = self._proofs[prover] = bound
            self.prover = prover
        self._announce()

    def claim(self, bound: float, *, above: float) -> None:
        """Note a bound from a backend whose word is no proof. It never settles the task."""
        self._claims.append(bound := max(bound, above))
        if self._exceeds(self.value, bound):
            self._say_fault("backend", bound)
        self._announce()

    def _rounded(self, bound: float) -> float:
        """Down to a value that a route can have."""
        if not self._grid or bound == math.inf:
            return bound
        steps = (bound + self._noise(bound) - self._base) // self._grid
        return self._base + max(steps, 0) * self._grid

    def _exceeds(self, value: float, bound: float) -> bool:
        least = max(self.step - self._noise(value), 1e-13 * abs(value))
        return value > -math.inf and value - bound >= least

    def _refute(self, prover: Prover, bound: float) -> None:
        self._say_fault(prover, bound)
        self.refuted.add(prover)
        self._proofs.pop(prover, None)
        self.prover = min(self._proofs, key=self._proofs.__getitem__, default="bound")
        self.bound = self._proofs.get(self.prover, self._top)
        self.bound = self.value if self.settled else self.bound

    def _say_fault(self, prover: Prover, bound: float) -> None:
        said = "no route at all"
        if bound > -math.inf:
            said = f"nothing better than {self.sign * self._rounded(bound):.12g}"
        self.faults.append(
            f"A checked route reaches {self.sign * self.value:.12g}, although {_SOURCES[prover]} "
            f"had found {said} to be possible. That is a fault, and its bounds were set aside."
        )
        logging.getLogger("opsw").warning(self.faults[-1])

    def _noise(self, value: float) -> float:
        return min(self.step / 2, 1e-6 * self.step + 1e-9 * abs(value))

    def _announce(self) -> None:
        if self.on_change is not None:
            self.on_change(self)


class Incumbent(Best[Ints]):
    """The best route of one vehicle."""

    def __init__(self, task: Task, on_change: Callable[["Incumbent"], None] | None = None) -> None:
        scores = task.problem.instance.scores[task.problem.candidates]
        super().__init__(task.model, span_of(task), scores, on_change)
        self.task = task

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

    def _copy_of(self, stops: Any) -> Ints:
        return np.array(stops, dtype=np.int64)


def span_of(task: Task) -> tuple[float, float]:
    low, high = task.model.span(task.problem)
    if not -math.inf < low <= high < math.inf:
        cause = f"the `span` of the model {task.model.name!r} is from {low} to {high}"
        raise InputError(cause, "Give two finite numbers, the lower first", key="model")
    return float(low), float(high)
