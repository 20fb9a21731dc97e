"""The protocol of a model."""

from abc import abstractmethod
from typing import Any, ClassVar

from opsw.core import Ints, Problem, RecourseRule
from opsw.core._plugin import Plugin
from opsw.core._settings import Formulation
from opsw.models._builder import ModelBuilder, ModelRows
from opsw.models._mission import Mission


class Model(Plugin):
    """What makes one route better than another.

    A model is stated twice, and each statement tests the other: `value` judges a given route in
    plain NumPy, and `rows` lets a backend search all routes. The package adds to both what makes
    links a route, the required places and the mission's constraints. Unless the model
    `turns_home`, it also holds the whole route to the windows, the breaks and the budget with its
    waits, for every ζ in the set if the model is `uncertain`.

    The class attributes from `collects_score` on are speed-ups. They tell search and bounding
    what they may assume, so a wrong one gives wrong proofs. Leave them out in case of doubt.
    `collects_score` says that the value is the score of the promised stops, and that a route is
    allowed just if it fits the budget. `uncertain`, `uncertain_last_leg`, `turns_home` and `adapts`
    say how it has to fit. `averages` says that the value is the mean score.
    """

    measure: ClassVar[str] = "objective"
    """What outputs call the value, as in "the lowest expected length"."""
    minimises: ClassVar[bool] = False
    """Whether a lower value is better."""

    collects_score: ClassVar[bool] = False
    """The value is the score of the promised stops, and a route is allowed just if it fits the
    budget as the next four attributes say. Search and bounding then stand in for the rows."""
    uncertain: ClassVar[bool] = True
    """The promised stops must fit for every ζ in the set, not only at the expected weights."""
    uncertain_last_leg: ClassVar[bool] = False
    """With `return_leg: expected`, the last leg is as uncertain as any other."""
    turns_home: ClassVar[bool] = False
    """The promised stops are those that the rule's checks keep. A tail may follow them."""
    adapts: ClassVar[bool] = False
    """Where to turn home is decided once the weights show, and not before."""
    averages: ClassVar[bool] = False
    """The value is `Mission.mean_score`, over the routes that `two-stage` allows."""

    _promises: ClassVar[bool] = False  # It is a `Reliable`, whose stops fit on a share of days.
    _formula: ClassVar[str] = ""  # The objective in LaTeX, for the reference.

    @abstractmethod
    def value(self, mission: Mission, stops: Ints) -> float | None:
        """The objective of the route with these stops, or None if the model does not allow it."""

    @abstractmethod
    def rows(self, builder: ModelBuilder) -> ModelRows:
        """The model as an integer program over `builder.tour`.

        The rows must let every allowed route reach its value. They may allow more: each route that
        a backend finds goes to `value`, and is cut off if that disagrees.
        """

    @abstractmethod
    def span(self, problem: Problem) -> tuple[float, float]:
        """Two finite numbers, the lower first, between which the value of any allowed route lies.

        Values are told apart down to a billionth of their distance, so keep it near the truth.
        """

    def promised_stops(self, mission: Mission, stops: Ints) -> int:
        """How many of the first stops must hold the required places and keep the constraints.

        By default all of them.
        """
        return len(stops)

    def refusal(self, mission: Mission, stops: Ints) -> str:
        """Why `value` is None for this route, as the end of a sentence for the user."""
        return "it does not meet the model's own conditions"

    @property
    def _sums_scores(self) -> bool:
        """Whether the value is the score of some stops, and so moves in the steps of the scores."""
        return self.collects_score or self._promises

    @property
    def _seeks_score(self) -> bool:
        """Whether the value is such a sum, or a mean of such sums."""
        return self._sums_scores or self.averages

    @property
    def _goes_all_the_way(self) -> bool:
        """Whether the whole route has to meet its windows, which the package then sees to."""
        return not (self.turns_home or self._promises)

    def _promised(self, mission: Mission, stops: Ints) -> int | None:
        """How many of the first stops it promises with a stated confidence, if it does."""
        return None

    def _stored(self) -> str | dict[str, Any]:
        """How a result's config asks for it: by its name alone, unless it has parameters."""
        return self.to_config() if type(self).model_fields else self.name

    def _promises_all(self, rule: RecourseRule, formulation: Formulation) -> bool:
        """Whether `rows` states one route, whose stops all count, with no copy of the recourse."""
        return self.collects_score and not self.turns_home
