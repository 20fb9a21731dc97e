"""A constraint on the legs of a route."""

import numpy as np

from opsw import InputError
from opsw.core import Ints, Problem
from opsw.models import Constraint, Tour


class EnterOnce(Constraint):
    """The route enters a zone at most once, as where each entry costs a toll or a permit."""

    zone: str
    """A value of the places' column `zone`."""

    def check(self, problem: Problem) -> None:
        if not self._inside(problem).any():
            raise InputError(f"no place lies in {self.zone!r}", "Name a zone", key="zone")

    def rows(self, tour: Tour) -> list:
        inside, legs = self._inside(tour.problem), tour.legs
        entering = ~inside[legs.origins] & inside[legs.destinations]
        return [entering @ tour.used <= 1]

    def allows(self, problem: Problem, stops: Ints) -> bool:
        inside, legs = self._inside(problem), problem.route_legs(stops, to_end=True)
        return (~inside[legs.origins] & inside[legs.destinations]).sum() <= 1

    def _inside(self, problem: Problem) -> np.ndarray:
        zones = problem.instance.columns.get("zone", [""] * len(problem.instance))
        return np.array(zones) == self.zone
