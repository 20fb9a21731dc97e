"""The robust model without recourse."""

from typing import Any, ClassVar

from opsw.core import Floats, Ints, Problem
from opsw.models import _sets as sets
from opsw.models._builder import ModelBuilder, ModelRows
from opsw.models._builtin.scoring import Scoring, way_home


class OneStage(Scoring):
    """The best route that fits, last leg included, in every scenario of the set."""

    measure = "score of a route that is always completed"
    uncertain_last_leg = True
    _weights: ClassVar[str] = "worst"

    def length(self, problem: Problem, stops: Ints) -> float:
        to_end = problem.return_leg == "expected"
        legs = problem.route_legs(stops, to_end=to_end)
        length = float(legs.expected.sum() + problem.worst_case(legs) @ legs.deviation)
        return length if to_end else length + way_home(problem, stops)

    def rows(self, builder: ModelBuilder) -> ModelRows:
        tour = builder.tour

        def weighted(weights: Floats) -> list[Any]:
            to_end = tour.problem.return_leg == "expected"
            return sets.robust_length(tour, weights if to_end else tour.charged(weights))

        return ModelRows(builder.score(tour), weighted=weighted)
