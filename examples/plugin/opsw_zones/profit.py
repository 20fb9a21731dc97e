"""A model with an objective of its own."""

from pydantic import Field

from opsw.core import Ints, Problem
from opsw.models import Mission, Model, ModelBuilder, ModelRows, every_check


class Profit(Model):
    """The most score less the cost of travel, on a route whose stops are all guaranteed."""

    measure = "profit"

    rate: float = Field(default=1.0, ge=0)
    """The cost of one unit of expected weight, in score."""

    def value(self, mission: Mission, stops: Ints) -> float | None:
        problem = mission.problem
        length = problem.route_legs(stops, to_end=True).expected.sum()
        if not (problem.fits(length) and problem.robust_checks(stops).all()):
            return None
        return problem.score(stops) - self.rate * length

    def rows(self, builder: ModelBuilder) -> ModelRows:
        tour = builder.tour
        length = tour.legs.expected @ tour.used
        return ModelRows(
            objective=builder.score(tour) - self.rate * length,
            constraints=[length / tour.unit <= tour.problem.limit / tour.unit],
            weighted=lambda weights: every_check(tour, weights),
        )

    def span(self, problem: Problem) -> tuple[float, float]:
        return -self.rate * problem.limit, problem.score(problem.candidates)
