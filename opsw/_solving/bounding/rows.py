"""Sparse rows over a tour's columns: the links, then the stops."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from opsw.core._arrays import Floats
from opsw.models._constraint_set import Between
from opsw.models._tour import Tour


class Rows(NamedTuple):
    """`lower <= matrix @ columns <= upper`, with the matrix in compressed rows."""

    starts: NDArray[np.int32]
    columns: NDArray[np.int32]
    values: Floats
    lower: Floats
    upper: Floats

    @property
    def height(self) -> int:
        return len(self.upper)

    @classmethod
    def single(cls, columns: Iterable[int], values: Floats | float, upper: float) -> Rows:
        """The row `values @ columns <= upper`."""
        at = np.asarray(columns, dtype=np.int32)
        starts = np.array([0, len(at)], dtype=np.int32)
        return cls(
            starts, at, np.full(len(at), values), np.array([-np.inf]), np.array([upper * 1.0])
        )

    @classmethod
    def of(cls, between: Between) -> Rows:
        """The rows of a constraint that was built over a `coefficient_tour`."""
        if not sparse.issparse(between.linear):
            at = np.flatnonzero(between.linear)
            row = cls.single(at, between.linear[at], between.upper)
            return row._replace(lower=np.array([between.lower]))
        matrix = between.linear.tocsr()
        lower, upper = (np.full(matrix.shape[0], side) for side in (between.lower, between.upper))
        starts, columns = matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32)
        return cls(starts, columns, matrix.data, lower, upper)

    @classmethod
    def join(cls, parts: Sequence[Rows]) -> Rows:
        if len(parts) == 1:
            return parts[0]
        starts, offset = [np.zeros(1, dtype=np.int32)], 0
        for part in parts:
            starts.append(part.starts[1:] + offset)
            offset += len(part.columns)
        nothing = np.empty(0)
        return cls(
            np.concatenate(starts),
            np.concatenate([np.empty(0, dtype=np.int32), *(part.columns for part in parts)]),
            np.concatenate([nothing, *(part.values for part in parts)]),
            np.concatenate([nothing, *(part.lower for part in parts)]),
            np.concatenate([nothing, *(part.upper for part in parts)]),
        )

    def over(self, tour: Tour) -> Between:
        """The same rows over a tour's variables."""
        links = tour.graph.links
        shape = (self.height, links + len(tour.graph.stops))
        matrix = sparse.csr_array((self.values, self.columns, self.starts), shape=shape)
        linear = matrix[:, :links] @ tour.used + matrix[:, links:] @ tour.visited
        return Between(linear, self.lower, self.upper)
