"""The package's own search, as plugins see it."""

from typing import Any

from opsw.core import Problem
from opsw.core._arrays import Floats, Ints
from opsw.core._clock import Clock
from opsw.core._late import LateModule

_catalogue = LateModule("opsw.backends._catalogue")
_hindsight = LateModule("opsw._solving.mean.hindsight")
_revision = LateModule("opsw._solving.mean.revision")


class SearchPlanner:
    """The `Planner` of every run. It holds nothing, and loads the search on first use."""

    def revise(self, problem: Problem, stops: Ints, **missions: Any) -> Ints:
        revised: Ints = _revision.revise(problem, stops, **missions)
        return revised

    def foresee(
        self, problem: Problem, weights: Floats, *, seconds: float, seed: int
    ) -> tuple[float, float]:
        backend, clock = _catalogue.default_backend(), Clock(seconds)
        found, bound = _hindsight.solve_in_hindsight(
            problem, weights, problem.home, backend, clock, seed
        )
        return found, bound
