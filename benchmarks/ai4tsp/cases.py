"""The competition's instances: read from its files, or made up after its recipe."""

import csv
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

import opsw
from opsw.core import Floats, Ints

STEPS = 100
"""A leg takes 1, 2, ... or this many hundredths of its rounded distance, each as likely."""


@dataclass(frozen=True, eq=False)
class Case:
    """One instance. Its first place is the depot, and all times are whole numbers."""

    points: Floats
    opens: Ints
    closes: Ints
    prizes: Floats
    budget: int

    def __len__(self) -> int:
        return len(self.prizes)

    @cached_property
    def distances(self) -> Ints:
        return _distances(self.points)

    @cached_property
    def instance(self) -> opsw.Instance:
        """The case for opsw. A leg's expected weight and deviation span the times it can take."""
        distances = self.distances
        return opsw.Instance(
            self.prizes,
            distances * (1 + 1 / STEPS) / 2,
            deviations=distances * (1 - 1 / STEPS) / 2,
            budget=self.budget,
            hours=[[each] for each in zip(self.opens.tolist(), self.closes.tolist(), strict=True)],
            closing="start",
        )


def read(path: Path) -> Case:
    with path.open(newline="") as file:
        rows = list(csv.DictReader(file))
    column = {name: np.array([float(row[name]) for row in rows]) for name in rows[0]}
    return Case(
        np.column_stack([column["XCOORD"], column["YCOORD"]]),
        column["TW_LOW"].astype(np.int64),
        column["TW_HIGH"].astype(np.int64),
        column["PRIZE"],
        int(column["MAXTIME"][0]),
    )


def made_up(size: int, seed: int) -> Case:
    """Windows lie around a tour to each second-nearest place, and far places have high prizes."""
    random = np.random.default_rng([size, seed])
    points = random.integers((200, 50), size=(size, 2)).astype(np.float64)
    distances, width = _distances(points), 20 * random.integers(1, 6)
    times, length = _greedy_tour(distances, rank=1)
    opens = random.integers(np.maximum(times - width, 0), np.maximum(times, 1))
    closes = times + random.integers(width, size=size)
    closes[0] = length + width
    farthest = distances[0].max()
    prizes = (1 + 99 * distances[0] // farthest) / 100
    prizes[0] = 0
    most = max(4 * farthest, (_greedy_tour(distances, rank=0)[1] + 1) // 2)
    return Case(points, opens, closes, prizes, int(random.integers(2 * farthest, most)))


def _distances(points: Floats) -> Ints:
    return (np.linalg.norm(points[:, None] - points, axis=2) + 0.5).astype(np.int64)


def _greedy_tour(distances: Ints, rank: int) -> tuple[Ints, int]:
    """When a tour that passes over the `rank` nearest places reaches each, and its length."""
    times, left, at = np.zeros(len(distances), np.int64), list(range(1, len(distances))), 0
    while left:
        left.sort(key=distances[at].tolist().__getitem__)
        place = left.pop(min(rank, len(left) - 1))
        times[place], at = times[at] + distances[at, place], place
    return times, int(times[at] + distances[at, 0])
