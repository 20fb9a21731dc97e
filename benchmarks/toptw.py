"""The files with time windows, read and checked by code that shares nothing with the package."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import numpy as np

from benchmarks.checking import WrongAnswer
from benchmarks.data import reference_rows
from benchmarks.split import is_for_tuning


def reported_rows() -> list[dict[str, str]]:
    """The best scores known, without the files for tuning."""
    return [row for row in reference_rows("toptw.csv") if not is_for_tuning("toptw", row["file"])]


@dataclass(frozen=True)
class Windows:
    """Place 0 is the start and the end. Times are whole numbers, in thousandths."""

    name: str
    travel: np.ndarray
    service: np.ndarray
    scores: np.ndarray
    opens: np.ndarray
    closes: np.ndarray

    @classmethod
    def read(cls, path: Path) -> "Windows":
        head, _, *lines = (line.split() for line in path.read_text().splitlines() if line.strip())
        rows = np.array([[*line[1:5], *line[-2:]] for line in lines], dtype=float)
        kept = 10 if head[3] == "1" else 100  # Solomon's distances keep one decimal.
        apart = np.linalg.norm(rows[:, None, :2] - rows[:, :2], axis=2)
        travel = np.floor(apart * kept + 1e-9).astype(np.int64) * (1000 // kept)
        service, opens, closes = np.rint(rows[:, [2, 4, 5]].T * 1000).astype(np.int64)
        return cls(path.stem, travel, service, rows[:, 3].astype(np.int64), opens, closes)

    def slowed(self, percent: int) -> np.ndarray:
        """Every leg but the way home is so much slower."""
        slow = self.travel * (100 + percent) // 100
        slow[:, 0] = self.travel[:, 0]
        return slow

    def score(self, route: Sequence[int | str], percent: int = 0) -> int:
        """That of a round trip which meets all its windows."""
        places, travel, time = list(map(int, route)), self.slowed(percent), 0
        if places[0] or places[-1] or len(set(places)) != len(places) - 1:
            raise WrongAnswer(f"the route on {self.name} is no round trip from the depot")
        for origin, place in pairwise(places):
            time = max(time + self.service[origin] + travel[origin, place], self.opens[place])
            if time > self.closes[place]:
                raise WrongAnswer(f"the route on {self.name} is late at {place}")
        return int(self.scores[places[:-1]].sum())

    def team_score(self, routes: Sequence[Sequence[int | str]], vehicles: int) -> int:
        stops = [int(stop) for route in routes for stop in route[1:-1]]
        if len(routes) > vehicles or len(set(stops)) < len(stops):
            raise WrongAnswer(f"the plan on {self.name} has too many routes, or a stop twice")
        return sum(map(self.score, routes))


def write_made_up(folder: Path, count: int) -> Path:
    """A file in the same format: places spread evenly, each open for a quarter of the day."""
    rng, side = np.random.default_rng(0), round(7 * math.sqrt(count))
    day = 3 * count
    rows = [f"4 1 {count - 1} 1", "0 0", f"0 {side // 2} {side // 2} 0 0 0 0 0 {day}"]
    for place in range(1, count):
        x, y = rng.integers(side, size=2)
        score, opens = rng.integers(1, 50), rng.integers(day * 3 // 4)
        rows.append(f"{place} {x} {y} 10 {score} 1 1 1 {opens} {opens + day // 4}")
    path = folder / f"windows-{count}.txt"
    path.write_text("\n".join(rows) + "\n")
    return path
