"""The plain orienteering problem that search and bounding work on."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from opsw.core._arrays import Bools, Floats, Ints
from opsw.core._constraints import Resource, in_order


@dataclass(frozen=True, eq=False)
class Plain:
    """Collect the most score on a path from `start` whose cost, with the way home, fits `limit`.

    Arrays are indexed by the instance's places. The costs are in a unit of their own, so that the
    instance's matrix can serve without a copy.
    """

    cost: Floats
    """Each directed leg between two places, without service. It is shared: never write to it."""
    service: Floats
    home: Floats
    """The last leg from each place. It need not be a column of `cost`."""
    scores: Floats
    limit: float
    """The greatest length that fits, tolerance included."""
    start: int
    candidates: Ints
    """The places that may be stops."""
    required: Ints
    every_check: bool = False
    """Whether the way home must fit from every stop, not only from the last."""
    resources: tuple[Resource, ...] = ()
    precedences: Ints = field(default_factory=lambda: np.empty((0, 2), dtype=np.int64))
    """Rows of two candidates, of which the second is visited only after the first."""
    check_cost: Floats | None = None
    """Where a check cannot see the leg to its own stop: what it charges for each leg instead of
    `cost`, once multiplied by `check_factor`. It is shared like `cost`."""
    check_factor: float = 1.0

    def lengths(self, stops: Ints) -> Floats:
        """The length of the route that turns home at the start, and at each stop."""
        places = np.append(self.start, stops)
        legs = self.cost[places[:-1], stops] + self.service[stops]
        return np.append(0.0, np.cumsum(legs)) + self.home[places]

    def check_extra(self, origins: Ints, stops: Ints) -> Floats:
        """What the check at each stop charges for the leg to it beyond its cost, or below."""
        if self.check_cost is None:
            return np.zeros(np.broadcast(origins, stops).shape)
        return self.check_factor * self.check_cost[origins, stops] - self.cost[origins, stops]

    def checks(self, stops: Ints) -> Floats:
        """The `lengths` as the checks charge them."""
        lengths = self.lengths(stops)
        if self.check_cost is not None:
            lengths[1:] += self.check_extra(np.append(self.start, stops)[:-1], stops)
        return lengths

    def allows(self, stops: Ints) -> bool:
        fits: Bools = self.checks(stops) <= self.limit
        complete = np.isin(self.required, stops).all() and in_order(self.precedences, stops)
        complete = complete and all(resource.allows(stops) for resource in self.resources)
        return bool(complete and fits[-1] and (not self.every_check or fits[1:].all()))

    @cached_property
    def symmetric(self) -> bool:
        """Whether every leg costs the same both ways."""
        size, block = len(self.cost), 256  # In tiles: a whole transpose is slow on a large matrix.
        return all(
            np.array_equal(
                self.cost[row : row + block, column : column + block],
                self.cost[column : column + block, row : row + block].T,
            )
            for row in range(0, size, block)
            for column in range(row, size, block)
        )
