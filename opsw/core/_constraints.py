"""A mission's own rules, as a problem and the fast paths see them."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from opsw.core._above import Problem
from opsw.core._arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Resource:
    """An amount that adds up over the stops of a route, such as a load or a count."""

    demands: Floats
    """What a stop at each place of the instance adds: 0 or more."""
    minimum: float = -np.inf
    """The least that the promised stops must add up to. Any tolerance is already in it."""
    maximum: float = np.inf
    """The most that the whole route may add up to. Any tolerance is already in it."""

    def allows(self, stops: Ints) -> bool:
        """Whether the sum over these stops lies within the limits."""
        return bool(self.minimum <= self.demands[stops].sum() <= self.maximum)


class RouteTest(Protocol):
    """What a problem asks of an `opsw.models.Constraint`."""

    def allows(self, problem: Problem, stops: Ints) -> bool: ...

    def resource(self, problem: Problem) -> Resource | None: ...

    def precedence(self, problem: Problem) -> tuple[int, int] | None: ...


def in_order(precedences: Ints, stops: Ints) -> bool:
    """Whether the second place of each pair is no stop, or comes after the first."""
    position = {stop: at for at, stop in enumerate(stops.tolist())} if len(precedences) else {}
    return all(
        position.get(first, len(stops)) < position[then]
        for first, then in precedences.tolist()
        if then in position
    )
