"""The trips of a log, one by one."""

from __future__ import annotations

from dataclasses import dataclass, fields, replace
from datetime import date
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from opsw.core._arrays import Bools, Floats, Ints

Dates = NDArray[np.datetime64]

ENOUGH_TRIPS = 3
"""With fewer trips than this, a leg's own spread says too little."""
TRIPS_FOR_TAIL = 30
"""With fewer trips than this, a leg may have missed the long ones by chance."""


class DateRange(NamedTuple):
    """Both ends count. None leaves an end open."""

    since: date | None
    until: date | None

    def __str__(self) -> str:
        ends = {"from": self.since, "until": self.until}
        return " ".join(f"{word} {day}" for word, day in ends.items() if day)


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
    dates: Dates | None = None
    """The date of each trip, or NaT where the log leaves it open. None if no trip has one."""

    def __len__(self) -> int:
        return len(self.weights)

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
            None if self.dates is None else self.dates[chosen],
        )

    def among(self, kept: Bools) -> Trips:
        """The trips between the places that are kept, which are numbered anew."""
        position = np.cumsum(kept) - 1
        rest = self.where(kept[self.origins] & kept[self.destinations])
        ends = position[rest.origins], position[rest.destinations]
        return replace(rest, origins=ends[0], destinations=ends[1])

    def followed_by(self, other: Trips) -> Trips:
        """These trips and then others of the same log."""
        pairs = ((getattr(self, each.name), getattr(other, each.name)) for each in fields(self))
        parts: list[Any] = [None if pair[0] is None else np.concatenate(pair) for pair in pairs]
        return Trips(*parts)

    def within(self, days: DateRange) -> Bools:
        """Whether each trip is known to lie in this range."""
        if self.dates is None:
            return np.zeros(len(self), dtype=bool)
        first, last = np.datetime64(days.since or date.min), np.datetime64(days.until or date.max)
        return (first <= self.dates) & (self.dates <= last)


@dataclass(frozen=True, eq=False)
class HeldOut:
    """The trips of a backtest."""

    trips: Trips
    planned_on: int
    """How many of them the instance's weights rest on all the same."""


class Groups:
    """Values grouped by a whole number, and ascending within each group."""

    def __init__(self, labels: Ints, values: Floats) -> None:
        self.labels, self.group_of, self.counts = np.unique(labels, False, True, True)
        self.values = values[np.lexsort((values, self.group_of))]
        self._starts = np.cumsum(self.counts) - self.counts

    def ranked(self, ranks: Ints) -> Floats:
        """For each group, its value of this rank. The least has rank 0."""
        return self.values[self._starts + ranks]

    def medians(self) -> Floats:
        return (self.ranked((self.counts - 1) // 2) + self.ranked(self.counts // 2)) / 2

    def find(self, labels: Ints) -> tuple[Ints, Ints]:
        """For each label, a group's position and its count, which is 0 if the label has none."""
        at = np.minimum(np.searchsorted(self.labels, labels), len(self.labels) - 1)
        return at, np.where(self.labels[at] == labels, self.counts[at], 0)

    def draw(self, labels: Ints, shares: Floats) -> Floats:
        """For each label, the value at this share of its group, or NaN if it has none."""
        if not len(self.labels):
            return np.full(shares.shape, np.nan)
        at, counts = self.find(labels)
        ranks = np.clip((shares * counts).astype(np.int64), 0, self.counts[at] - 1)
        return np.where(counts > 0, self.values[self._starts[at] + ranks], np.nan)
