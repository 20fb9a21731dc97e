"""The trips of a log, one by one."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from opsw.core._arrays import Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class Trips:
    """Every usable trip of a log, outliers included, as parallel arrays in the log's order."""

    origins: Ints
    destinations: Ints
    """Positions among the instance's places. No trip ends where it began."""
    weights: Floats
    """In the instance's unit, without service."""
    days: Ints | None
    """A whole number that the trips of one day share, or None if the log names no days."""
    set_aside: Bools
    """The outliers, on which no expected weight and no deviation rests."""

    def __len__(self) -> int:
        return len(self.weights)

    @classmethod
    def from_matrices(cls, matrices: Floats) -> Trips:
        """The trips in stacked matrices with NaN for no trip. Each matrix is a day."""
        seen = ~np.isnan(matrices) & ~np.eye(matrices.shape[1], dtype=bool)
        days, origins, destinations = np.nonzero(seen)
        return cls(origins, destinations, matrices[seen], days, np.zeros(len(days), dtype=bool))

    def keys(self, size: int) -> Ints:
        """`origin * size + destination` of each trip."""
        return self.origins * size + self.destinations

    def where(self, chosen: Bools | Ints) -> Trips:
        """The trips that a mask or an array of positions chooses."""
        return Trips(
            self.origins[chosen],
            self.destinations[chosen],
            self.weights[chosen],
            None if self.days is None else self.days[chosen],
            self.set_aside[chosen],
        )

    def among(self, kept: Bools) -> Trips:
        """The trips between the places that are kept, which are numbered anew."""
        position = np.cumsum(kept) - 1
        rest = self.where(kept[self.origins] & kept[self.destinations])
        ends = position[rest.origins], position[rest.destinations]
        return Trips(*ends, rest.weights, rest.days, rest.set_aside)
