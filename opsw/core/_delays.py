"""The worst case of a route on which waiting absorbs delay.

A wait wipes out what was lost before it. So the latest time at a stop is the greatest, over all
earlier moments at which one may have waited, of that moment plus the worst case of the way since.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from opsw.core._arrays import Floats
from opsw.core._legs import Legs
from opsw.core._uncertainty import UncertaintySet


class Origin(NamedTuple):
    """A moment from which the time may be counted: the departure, or the end of a wait."""

    first: int
    """The first leg after it."""
    time: float
    """The present time by this count, if no leg since was delayed."""


Origins = tuple[Origin, ...]
DEPARTURE: Origins = (Origin(0, 0.0),)


class Delays:
    """The worst delay of each stretch of a route's legs, under a set or at one ζ for all legs."""

    def __init__(self, legs: Legs, uncertainty: UncertaintySet | float) -> None:
        self.legs = legs
        self.days: dict[tuple[int, int], Floats] = {}
        """The worst ζ of each stretch that was asked for, unless one ζ is worst for all."""
        self._set: UncertaintySet | None = None
        if not isinstance(uncertainty, UncertaintySet):
            least: float | Floats = uncertainty
        elif (fixed := uncertainty.fixed_worst_case(legs)) is not None:
            least = fixed
        else:
            self._set = uncertainty
            # A set with a price never makes a delay on one leg depend on a gain on another.
            least = -1.0 * (uncertainty.priced_worst_case(np.zeros(0), 1.0) is None)
        self._least: list[float] = np.append(0.0, np.cumsum(least * legs.deviation)).tolist()
        self._worst: dict[tuple[int, int], float] = {}

    def worst(self, first: int, last: int) -> float:
        """Of the legs from `first` up to `last`, which is left out."""
        if self._set is None or last <= first:
            return self._least[last] - self._least[first]
        if (first, last) not in self._worst:
            exposure = np.zeros(len(self.legs))
            exposure[first:last] = self.legs.deviation[first:last]
            zeta = self.days[first, last] = self._set.worst_case(self.legs, exposure)
            self._worst[first, last] = float(zeta @ exposure)
        return self._worst[first, last]

    def latest(self, origins: Origins, last: int) -> float:
        """The latest that it can be once `last` legs are travelled."""
        return max(time + self.worst(first, last) for first, time in origins)

    def waited(self, origins: Origins, last: int, until: float) -> Origins:
        """The origins that still matter after a wait that follows `last` legs."""
        wait = Origin(last, until)
        if any(self._covers(origin, wait) for origin in origins):
            return origins
        return (*(origin for origin in origins if not self._covers(wait, origin)), wait)

    def no_later(self, origins: Origins, others: Origins) -> bool:
        """Whether the worst case of `origins` stays behind that of `others`, whatever follows."""
        return all(any(self._covers(other, origin) for other in others) for origin in origins)

    def _covers(self, late: Origin, early: Origin) -> bool:
        if early.first < late.first:
            return early.time + self.worst(early.first, late.first) <= late.time
        return early.time <= late.time + (self._least[early.first] - self._least[late.first])


def later(origins: Iterable[Origin], amount: float) -> Origins:
    return tuple(Origin(first, time + amount) for first, time in origins)
