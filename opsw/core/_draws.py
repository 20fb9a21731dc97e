"""The random numbers from which a batch of days is made."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from opsw.core._arrays import Floats, Ints
from opsw.core._late import LateModule
from opsw.core._legs import Legs

_hashing: Any = LateModule("opsw.core._hashing")

_PER_NUMBER = 1 << 40  # More than there are legs, so that numbered draws share no key.


@dataclass(frozen=True)
class Draws:
    """Independent uniform numbers in (0, 1), one row for each day of a batch.

    Each is a hash of the seed, the day and the leg. So routes that are compared under one seed
    meet the same weights, and nothing is stored.
    """

    _stream: int
    _first: int
    _count: int

    def __len__(self) -> int:
        return self._count

    def own(self, legs: Legs, number: int = 0) -> Floats:
        """A draw for each day and leg. Another `number` gives other draws."""
        return self._of(np.atleast_2d(keys_of(legs)) + number * _PER_NUMBER)

    def common(self, number: int = 0) -> Floats:
        """One column, with a draw for each day that all legs share."""
        return self._of(np.full((1, 1), number * _PER_NUMBER - 1))

    def _of(self, keys: Ints) -> Floats:
        return _hashing.uniform_draws(np.uint64(self._stream), self._first, self._count, keys)


def keys_of(legs: Legs) -> Ints:
    """A number for each leg, which no other leg of the instance has."""
    return legs.origins * len(legs.instance) + legs.destinations
