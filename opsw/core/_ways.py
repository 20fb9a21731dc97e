"""What a leg passes on its way: other places, or streets."""

from dataclasses import dataclass, field
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from opsw.core._arrays import Bools, Floats, Ints


class Streets(Protocol):
    """The roads that an instance's weights were found on. Points are `(lon, lat)`."""

    def line(self, origin: Floats, destination: Floats) -> Floats | None:
        """The way along the streets between two places' coordinates, if it can be had."""

    def around(self, low: Floats, high: Floats) -> dict[str, list[Floats]]:
        """By layer, the map's lines that come near the box between two corners."""


@dataclass
class Passages:
    """The places that legs lead through, where their weights are those of shortest paths."""

    _trees: dict[int, tuple[NDArray[np.int16], NDArray[np.uint8]]] = field(default_factory=dict)

    def add(self, origin: int, before: Ints, filled: Bools) -> None:
        """Keep each place's predecessor on the way from `origin`, and which legs follow them."""
        self._trees[origin] = before.astype(np.int16), np.packbits(filled)

    def between(self, origin: int, destination: int) -> list[int]:
        """The places that a leg passes, in order. Most legs pass none."""
        if origin not in self._trees:
            return []
        before, filled = self._trees[origin]
        if not np.unpackbits(filled)[destination]:
            return []
        passed = []
        while (destination := int(before[destination])) != origin:
            passed.append(destination)
        return passed[::-1]

    def among(self, kept: Bools) -> "Passages | None":
        """The passages between the places that are kept, or None if one passes another place."""
        position, rest = np.cumsum(kept) - 1, Passages()
        for origin, (before, packed) in self._trees.items():
            if kept[origin]:
                filled = np.unpackbits(packed)[: len(kept)].astype(bool) & kept
                passed = np.flatnonzero(filled & (before >= 0))
                while len(passed := np.setdiff1d(before[passed], [origin])):
                    if not kept[passed].all():
                        return None
                earlier = np.where(before < 0, before, position[np.maximum(before, 0)])
                rest.add(int(position[origin]), earlier[kept], filled[kept])
        return rest

    def way(self, route: list[int]) -> list[int]:
        """A route with the places that its legs pass."""
        way = route[:1]
        for place in route[1:]:
            way += [*self.between(way[-1], place), place]
        return way
