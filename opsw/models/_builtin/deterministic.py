"""The orienteering problem without uncertainty."""

from typing import ClassVar

from opsw.core import Ints, Problem
from opsw.models import _sets as sets
from opsw.models._builder import ModelBuilder, ModelRows
from opsw.models._builtin.scoring import Scoring, way_home


class Deterministic(Scoring):
    """The best route that fits at the expected weights."""

    measure = "score that fits the budget at the expected weights"
    uncertain = False
    _weights: ClassVar[str] = "expected"

    def length(self, problem: Problem, stops: Ints) -> float:
        return float(problem.route_legs(stops).expected.sum()) + way_home(problem, stops)

    def rows(self, builder: ModelBuilder) -> ModelRows:
        return ModelRows(builder.score(builder.tour), sets.expected_length(builder.tour))
