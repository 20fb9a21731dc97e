"""The robust model whose recourse answers the weights."""

from typing import Any, ClassVar

from opsw.core import Floats
from opsw.core._late import cvxpy as cp
from opsw.models import _sets as sets
from opsw.models._builder import ModelBuilder, ModelRows
from opsw.models._builtin.scoring import WithRecourse
from opsw.models._recourse_rows import RecourseRows, stops_of


class TwoStage(WithRecourse):
    """The route that collects the most in its worst scenario, turning home as it must."""

    adapts = True
    _formula: ClassVar[str] = r"\max g"

    def rows(self, builder: ModelBuilder) -> ModelRows:
        tour, scores = builder.tour, builder._scores
        # Not integer even where scores are: CBC would branch on it, one value after the other.
        guarantee = cp.Variable(bounds=[0, scores.sum()])
        # Where every check counts, what the worst scenario keeps can be kept in all the others.
        one_copy = builder.mission.rule.checks == "every" and tour.formulation == "tight"
        copies: list[RecourseRows] = []

        def weighted(weights: Floats) -> list[Any]:
            if one_copy and copies:
                return list(copies[0].weighted(weights))
            copies.append(copy := builder.recourse())
            builder._counted.append(stops_of(copy.kept))
            return [
                *copy.constraints,
                *copy.weighted(weights),
                *builder.promise(copy.kept),
                *sets.least_score(guarantee, scores, stops_of(copy.kept)),
            ]

        return ModelRows(builder._in_full(guarantee), sets.optimistic_length(tour), weighted)
