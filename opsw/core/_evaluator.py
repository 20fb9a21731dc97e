"""The protocol of an evaluator."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any, ClassVar, Literal, Self, get_args

from pydantic import Field, PrivateAttr, field_serializer

from opsw.core._arrays import Ints
from opsw.core._distribution import USUAL_SHOCK, Distribution, Shape, WeightDistribution
from opsw.core._errors import InputError
from opsw.core._limits import MAX_SCENARIOS
from opsw.core._plugin import Plugin
from opsw.core._problem import Problem
from opsw.core._recourse import RecourseRule
from opsw.core._scenarios import SampledScenarios, Scenarios


@dataclass(frozen=True, eq=False)
class Trial:
    """A checked plan, and the means to try it out."""

    problem: Problem
    """What the plan is judged against."""
    stops: Ints
    """The planned stops."""
    guaranteed_stops: int
    """How many of them are reached for every ζ in the set."""
    recourse: RecourseRule
    """The run's own rule."""
    seed: int
    """The run's seed."""
    find_rule: Callable[[Any], RecourseRule]
    """Turns a rule's name, mapping or object into the rule."""
    distribution: WeightDistribution = field(default_factory=Distribution, kw_only=True)
    """How the run draws days."""
    promised_stops: int | None = field(default=None, kw_only=True)
    """How many of the first stops the model `reliable` promises. None under other models."""
    confidence: float | None = field(default=None, kw_only=True)
    """On which share of days it promises them."""

    def sample(
        self, count: int, distribution: WeightDistribution | None = None, *, legs: int | None = None
    ) -> Iterator[Scenarios]:
        """`count` scenarios in batches of bounded size. One seed gives every route the same.

        `legs` is how many legs a batch will be asked about at once. Default: the route's.
        The default `distribution` is the run's.
        """
        drawn = SampledScenarios(self.problem, count, self.seed, distribution or self.distribution)
        return drawn.batches(len(self.stops) if legs is None else legs)


class Evaluator(Plugin):
    """Measures a plan after it is made. For a team it measures each route."""

    _adds_up: ClassVar[str | None] = None  # The field of its records that a team has the sum of.

    @abstractmethod
    def evaluate(self, trial: Trial) -> list[dict[str, Any]]:
        """Records for the result's `evaluations`, of JSON's types. The name is added to each."""

    def training_distribution(self) -> WeightDistribution | None:
        """What this evaluator samples. Without the key `distribution` plans train on the first."""
        return None

    def named_rules(self) -> list[Any]:
        """The rules that its parameter `recourse` names. They are looked up before any solve."""
        return []


class SamplingEvaluator(Evaluator):
    """An evaluator with the usual parameters for drawing scenarios."""

    scenarios: int = Field(default=1000, ge=1, le=MAX_SCENARIOS)
    """How many scenarios to draw."""
    distribution: Shape | Literal["common-shock"] | Any = "uniform"
    """How days are drawn, as under the config key `distribution`. Left out, it is the run's."""
    shock: float | None = Field(default=None, ge=0, le=1)
    """How much the legs of a day have in common. It replaces the distribution's own `shock`."""

    _found: WeightDistribution | None = PrivateAttr(default=None)

    @field_serializer("distribution")
    def _distribution_as_config(self, asked: Any) -> Any:
        built = asked() if isinstance(asked, type) else asked
        return built.to_config() if isinstance(built, WeightDistribution) else built

    def training_distribution(self) -> WeightDistribution:
        if self.distribution == "common-shock":
            return Distribution(shock=USUAL_SHOCK if self.shock is None else self.shock)
        if self.distribution in get_args(Shape):
            return Distribution(shape=self.distribution, shock=self.shock or 0.0)
        if self._found is None:
            cause = f"the distribution {self.distribution!r:.60} has not been looked up"
            raise InputError(cause, "Give the evaluator to a run, under `evaluate`")
        return self._found

    def sample(self, trial: Trial, *, legs: int | None = None) -> Iterator[Scenarios]:
        """The scenarios that the parameters ask for, in the batches of `Trial.sample`."""
        return trial.sample(self.scenarios, self.training_distribution(), legs=legs)

    def sampling(self) -> dict[str, Any]:
        """The fields by which a record says how its scenarios were drawn."""
        drawn = self.training_distribution().to_config()
        name = self.distribution if isinstance(self.distribution, str) else drawn["name"]
        return {"scenarios": self.scenarios, "distribution": name, "shock": drawn.get("shock")}

    def _drawing(self, asked: Any, found: WeightDistribution) -> Self:
        """A copy whose parameter `distribution` is `asked`, which the registry found as `found`."""
        other = self.model_copy(
            update={} if asked is self.distribution else {"distribution": asked}
        )
        other._found = found
        return other
