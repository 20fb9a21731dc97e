"""Observed weights, as whole matrices and as single trips."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from opsw.core._arrays import Bools, Floats, Ints
from opsw.core._errors import InputError
from opsw.core._limits import MAX_HISTORY_VALUES
from opsw.core._trips import Trips

_VALUES_PER_BLOCK = 1 << 20


class History(ABC):
    """Observed weight matrices, kept only for the legs that have some weights."""

    size: int
    keys: Ints
    """`origin * size + destination` of each observed leg, ascending."""
    values: Floats
    """`values[s, k]` is leg `k` in matrix `s`, or NaN if unobserved."""
    trips: Trips
    """The same observations one by one, with any outliers, which the matrices lack."""

    @abstractmethod
    def contents(self) -> Iterator[NDArray[np.generic]]:
        """Arrays whose bytes tell this history from any other."""

    @abstractmethod
    def among(self, kept: Bools) -> History:
        """The observations between the places that are kept, which are numbered anew."""

    def on(self, origins: Ints, destinations: Ints) -> Floats:
        """The observations of these legs, one row for each matrix."""
        wanted = origins * self.size + destinations
        if not len(self.keys):
            return np.full((len(self.values), len(wanted)), np.nan)
        at = np.minimum(np.searchsorted(self.keys, wanted), len(self.keys) - 1)
        return np.where(self.keys[at] == wanted, self.values[:, at], np.nan)


class GivenHistory(History):
    """Stacked matrices with NaN for no observation. Each is a day."""

    def __init__(self, size: int, keys: Ints, values: Floats) -> None:
        self.size, self.keys, self.values = size, keys, values

    @classmethod
    def from_matrices(cls, matrices: Floats) -> GivenHistory:
        flat = matrices.reshape(len(matrices), -1)
        keys = np.flatnonzero(~np.isnan(flat).all(axis=0))
        return cls(matrices.shape[1], keys, flat[:, keys])

    def among(self, kept: Bools) -> GivenHistory:
        origins, destinations = np.divmod(self.keys, self.size)
        stays, position, size = kept[origins] & kept[destinations], np.cumsum(kept) - 1, kept.sum()
        keys = (position[origins] * size + position[destinations])[stays]
        return GivenHistory(int(size), keys, self.values[:, stays])

    @cached_property
    def trips(self) -> Trips:  # type: ignore[override]
        origins, destinations = np.divmod(self.keys, self.size)
        seen = ~np.isnan(self.values) & (origins != destinations)
        days, legs = np.nonzero(seen)
        none = np.zeros(len(days), dtype=bool)
        return Trips(origins[legs], destinations[legs], self.values[seen], days, none)

    def contents(self) -> Iterator[NDArray[np.generic]]:
        yield from (self.keys, self.values)


class LoggedHistory(History):
    """A log. Its matrices are mostly empty, so they are built only for a set that asks."""

    def __init__(
        self, size: int, trips: Trips, matrices: Ints, count: int, left_out: Trips
    ) -> None:
        """`matrices` says to which of `count` matrices each trip belongs."""
        self.size, self.trips = size, trips
        self.left_out = left_out
        """The trips that are kept apart for a backtest. Nothing else sees them."""
        self._matrices, self._count = matrices, count
        self.keys = np.unique(trips.keys(size)[~trips.set_aside])

    def among(self, kept: Bools) -> LoggedHistory:
        if kept.all():
            return self
        matrices = self._matrices[kept[self.trips.origins] & kept[self.trips.destinations]]
        trips, left_out = self.trips.among(kept), self.left_out.among(kept)
        return LoggedHistory(int(kept.sum()), trips, matrices, self._count, left_out)

    @cached_property
    def values(self) -> Floats:  # type: ignore[override]
        if self._too_large:
            cause = (
                f"the log's {len(self.keys):,} legs in {self._count:,} matrices exceed "
                f"{MAX_HISTORY_VALUES:,} values"
            )
            fix = "Keep only the recent trips, or choose another set"
            raise InputError(cause, fix, key="uncertainty")
        return self._block(0, self._count)

    def contents(self) -> Iterator[NDArray[np.generic]]:
        trips = self.trips
        if self._too_large or trips.set_aside.any():
            yield from (trips.keys(self.size), trips.weights, trips.set_aside, self._matrices)
            return
        # The matrices themselves, so that equal observations have one digest in either form.
        yield self.keys
        step = max(1, _VALUES_PER_BLOCK // max(1, len(self.keys)))
        for first in range(0, self._count, step):
            yield self._block(first, min(first + step, self._count))

    @property
    def _too_large(self) -> bool:
        return self._count * len(self.keys) > MAX_HISTORY_VALUES

    def _block(self, first: int, stop: int) -> Floats:
        chosen = (first <= self._matrices) & (self._matrices < stop) & ~self.trips.set_aside
        trips = self.trips.where(chosen)
        block = np.full((stop - first, len(self.keys)), np.nan)
        legs = np.searchsorted(self.keys, trips.keys(self.size))
        block[self._matrices[chosen] - first, legs] = trips.weights
        return block
