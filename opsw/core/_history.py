"""Observed weights, kept only for the legs that have some."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from opsw.core._arrays import Bools, Floats, Ints
from opsw.core._trips import Trips


@dataclass(frozen=True, eq=False)
class History:
    """Observed weight matrices: `values[s, k]` is leg `k` in matrix `s`, or NaN if unobserved."""

    size: int
    keys: Ints
    """`origin * size + destination` of each observed leg, ascending."""
    values: Floats
    trips: Trips
    """The log behind the matrices, with the outliers that they lack."""

    @classmethod
    def from_matrices(cls, matrices: Floats) -> History:
        flat = matrices.reshape(len(matrices), -1)
        keys = np.flatnonzero(~np.isnan(flat).all(axis=0))
        return cls(matrices.shape[1], keys, flat[:, keys], Trips.from_matrices(matrices))

    def among(self, kept: Bools) -> History:
        """The observations between the places that are kept, which are numbered anew."""
        origins, destinations = np.divmod(self.keys, self.size)
        stays, position, size = kept[origins] & kept[destinations], np.cumsum(kept) - 1, kept.sum()
        keys = (position[origins] * size + position[destinations])[stays]
        return History(int(size), keys, self.values[:, stays], self.trips.among(kept))

    def on(self, origins: Ints, destinations: Ints) -> Floats:
        """The observations of these legs, one row for each matrix."""
        wanted = origins * self.size + destinations
        if not len(self.keys):
            return np.full((len(self.values), len(wanted)), np.nan)
        at = np.minimum(np.searchsorted(self.keys, wanted), len(self.keys) - 1)
        return np.where(self.keys[at] == wanted, self.values[:, at], np.nan)
