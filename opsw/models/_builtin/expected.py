"""The sample-average model."""

from collections.abc import Iterator
from typing import Any, ClassVar

from opsw.core import Floats, Ints
from opsw.models import _sets as sets
from opsw.models._builder import ModelBuilder, ModelRows
from opsw.models._builtin.scoring import WithRecourse
from opsw.models._mission import Mission
from opsw.models._tour import check_size


class Expected(WithRecourse):
    """The route that collects the most on average, with a copy of the recourse for each sample.

    Scenarios of the set get a copy only to guarantee the required places and the constraints.
    """

    measure = "mean score on the training scenarios"
    collects_score = False
    averages = True
    _formula: ClassVar[str] = (
        r"\max \frac{1}{|S|} \sum_{\zeta \in S} \sum_{v \in N} s_v\, k_v^{\zeta}"
    )

    def value(self, mission: Mission, stops: Ints) -> float | None:
        return None if super().value(mission, stops) is None else mission.mean_score(stops)

    def rows(self, builder: ModelBuilder) -> ModelRows:
        tour, days = builder.tour, builder.mission.training
        check_size(len(days) * tour.graph.links)

        def samples() -> Iterator[tuple[list[Any], Any]]:
            for weights in days.weights(tour.legs):
                copy = builder.recourse()
                rows = copy.weighted(weights)
                yield [*copy.constraints, *rows], builder.score(copy.kept) / len(days)

        def weighted(weights: Floats) -> list[Any]:
            if not builder.promise(tour):
                return []
            copy = builder.recourse()
            return [*copy.constraints, *copy.weighted(weights), *builder.promise(copy.kept)]

        return ModelRows(0, sets.optimistic_length(tour), weighted, samples())
