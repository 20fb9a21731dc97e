"""What the report is told about a sweep."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

_CHOICES = ("model", "uncertainty", "recourse", "formulation", "tie_break", "solver")


@dataclass(frozen=True, eq=False)
class Dimension:
    """One swept key."""

    key: str
    labels: list[str]
    numbers: list[float] | None
    """The values, if all are numbers."""
    unit: str = ""

    @property
    def name(self) -> str:
        return self.key.removeprefix("uncertainty.") if self.numbers else self.key

    @property
    def heading(self) -> str:
        """The name with the unit, for an axis or a column."""
        return f"{self.name} ({self.unit})" if self.unit else self.name

    @property
    def is_confidence(self) -> bool:
        return self.key in ("confidence", "model.confidence")

    @property
    def is_protection(self) -> bool:
        """Whether it changes the uncertainty set, and so what a guarantee means."""
        return self.key.partition(".")[0] == "uncertainty"

    @property
    def is_circumstance(self) -> bool:
        """Whether it changes what is asked or how it is scored, and not just how it is planned."""
        asks = self.is_confidence or self.key.startswith("model.")
        return asks or self.key.partition(".")[0] not in _CHOICES

    def value(self, position: int) -> str:
        """A value with its unit: `90 min`."""
        return f"{self.labels[position]} {self.unit}".rstrip().replace(" %", "%")

    def says(self, position: int) -> str:
        """A value in words that can stand alone: `theta 0.5`, `two-stage`."""
        label = self.value(position)
        return (
            label
            if self.key in ("model", "uncertainty", "instance.file")
            else f"{self.name} {label}"
        )


@dataclass(frozen=True)
class Score:
    mean: float
    std: float | None
    source: str = ""
    """Where it is from, in words that follow "Means": `by monte-carlo under skip recourse`."""


@dataclass(frozen=True)
class Promise:
    """The stops that a plan promises with a confidence."""

    confidence: float | None
    stops: int
    score: float
    on_time: float | None
    interval: tuple[float, float] | None


@dataclass(frozen=True)
class Plan:
    """One combination's figures."""

    status: str
    objective: float | None = None
    guaranteed: float | None = None
    scores: dict[str, Score] = field(default_factory=dict)
    """By recourse rule, or by evaluator."""
    own: str | None = None
    """The one of `scores` that the figures draw."""
    route: str = ""
    on_the_worst_day: Callable[[], float] | None = None
    """Works out the guaranteed score if every leg may stray by its whole deviation."""
    reference: Plan | None = None
    promise: Promise | None = None
    punctuality: dict[str, float] = field(default_factory=dict)
    """Shares of days in time by a trip log and by backtests, under their columns' names."""

    @property
    def score(self) -> Score | None:
        return self.scores.get(self.own or "")


@dataclass(frozen=True)
class Findings:
    """A finished sweep."""

    name: str
    dimensions: list[Dimension]
    shared: dict[str, str]
    """The settings that all combinations have in common."""
    statuses: dict[str, int]
    failures: list[tuple[str, str]]
    plan_at: Callable[[Sequence[int]], Plan]
    """The plan at a position on each dimension."""
    reference: str | None
    """What the reference figures are called, if there are any."""
    source: str
