"""The robust model whose recourse is chosen before the weights show."""

from functools import partial
from typing import Any, ClassVar

import numpy as np

from opsw.core import Floats, Ints, RecourseRule
from opsw.core._settings import Formulation
from opsw.models import _sets as sets
from opsw.models._builder import ModelBuilder, ModelRows
from opsw.models._builtin.scoring import WithRecourse
from opsw.models._checks import every_check, last_check
from opsw.models._mission import Mission
from opsw.models._recourse_rows import stops_of


class Static(WithRecourse):
    """The best stops to keep, chosen once and allowed by the rule in every scenario of the set.

    Under a rule that decides by the checks alone, the tight formulation needs no tail: it is the
    best route whose checks pass.
    """

    _formula: ClassVar[str] = r"\max \sum_{v \in N} s_v\, k_v"

    def promised_stops(self, mission: Mission, stops: Ints) -> int:
        """The most stops that can be chosen before ζ is known and are then always all kept."""
        checks = mission.rule.checks
        if checks == "last":
            return int(np.flatnonzero(np.append(True, mission.problem.robust_checks(stops)))[-1])
        kept = mission.guaranteed_stops(stops)
        while checks is None and mission.guaranteed_stops(stops[:kept]) < kept:
            kept -= 1
        return kept

    def rows(self, builder: ModelBuilder) -> ModelRows:
        tour = builder.tour
        if self._promises_all(builder.mission.rule, tour.formulation):
            return _by_checks(builder)
        copy = builder.recourse()
        builder._counted.append(stops_of(copy.kept))
        rows = [*sets.optimistic_length(tour), *copy.constraints, *builder.promise(copy.kept)]
        return ModelRows(builder.score(copy.kept), rows, copy.weighted)

    def _promises_all(self, rule: RecourseRule, formulation: Formulation) -> bool:
        return rule.checks is not None and formulation == "tight"


def _by_checks(builder: ModelBuilder) -> ModelRows:
    tour = builder.tour

    if (margin := builder.mission.rule.unseen_margin) is not None:
        return ModelRows(builder.score(tour), weighted=partial(every_check, tour, margin=margin))

    def weighted(weights: Floats) -> list[Any]:
        rows = sets.robust_length(tour, tour.charged(weights))
        if builder.mission.rule.checks == "every" and tour.graph.directed:
            rows += every_check(tour, weights)
        elif tour.problem._timed:
            rows += last_check(tour, weights)
        return rows

    return ModelRows(builder.score(tour), weighted=weighted)
