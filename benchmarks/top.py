"""The team files of Chao, Golden and Wasil, read and checked by code of their own."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from benchmarks.checking import WrongAnswer


@dataclass(frozen=True)
class TeamFile:
    """The first place is the start and the last the end. Places count from 0."""

    name: str
    vehicles: int
    budget: float
    travel: np.ndarray
    scores: np.ndarray

    @classmethod
    def read(cls, path: Path) -> "TeamFile":
        lines = [line.split() for line in path.read_text().splitlines() if line.strip()]
        rows = np.array(lines[3:], dtype=float)
        travel = np.linalg.norm(rows[:, None, :2] - rows[:, :2], axis=2)
        return cls(path.stem, int(lines[1][1]), float(lines[2][1]), travel, rows[:, 2].astype(int))

    def score(self, plan: Sequence[Sequence[int]]) -> int:
        """That of the stops of each vehicle."""
        stops, end = [stop for route in plan for stop in route], len(self.scores) - 1
        if len(plan) > self.vehicles or len({0, end, *stops}) != len(stops) + 2:
            raise WrongAnswer(f"the plan on {self.name} has too many routes, or a stop twice")
        for route in filter(len, plan):
            if self.travel[[0, *route], [*route, end]].sum() > self.budget * (1 + 1e-9):
                raise WrongAnswer(f"a route on {self.name} is too long")
        return int(self.scores[stops].sum())
