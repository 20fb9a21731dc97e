"""Missions on Citi Bike's trips, and a replay of plans that shares nothing with opsw's."""

import random
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.data import data_file

STATIONS = 12
_LEG = ["Start Station ID", "End Station ID"]
_DRAWS = 20_000


@dataclass(frozen=True)
class Mission:
    stations: list[int]
    """The first is the start."""
    planned_on: list[int]
    replayed_on: list[int]
    """Months of 2016."""

    def write(self, folder: Path, *, whole: bool = True) -> tuple[Path, Path]:
        """The stations' own lines of their file, and the months' files joined end to end.

        Unless `whole`, the log has only the trips between the stations, which is quicker to read.
        """
        header, *lines = data_file("stations.csv").read_text().splitlines()
        by_id = {int(line.partition(",")[0]): line for line in lines}
        places, log = folder / "stations.csv", folder / "trips.csv"
        places.write_text("\n".join([header, *map(by_id.get, self.stations)]) + "\n")
        if whole:
            log.write_bytes(b"".join(month_file(month).read_bytes() for month in self.planned_on))
        else:
            _minutes(self, self.planned_on)[[*_LEG, "minutes"]].to_csv(log, index=False)
        return places, log


def month_file(month: int) -> Path:
    return data_file(f"trips-2016-{month:02}.csv")


@cache
def _month(month: int) -> pd.DataFrame:
    return pd.read_csv(month_file(month))


def busiest(months: Sequence[int]) -> list[int]:
    """All stations that trips began at, the busiest first."""
    counts = pd.concat(map(_month, months))[_LEG[0]].value_counts()
    return sorted(counts.index.tolist(), key=lambda station: (-counts[station], station))


def missions(stations: list[int], months: Sequence[int], count: int) -> list[Mission]:
    """Dozens from the busiest 14 or 20 of these stations, each planned on half of the months."""
    draw, drawn = random.Random(0), []
    for number in range(count):
        chosen = sorted(
            draw.sample(stations[: 14 if number % 2 else 20], STATIONS), key=stations.index
        )
        chosen.insert(0, chosen.pop(draw.randrange(4)))
        planned_on = sorted(draw.sample(months, (len(months) + 1) // 2))
        rest = [month for month in months if month not in planned_on]
        drawn.append(Mission(chosen, planned_on, rest))
    return drawn


def share_in_time(mission: Mission, route: Sequence[str], minutes: float) -> float:
    """Each leg takes any of its trips in the other months, however long that was.

    A leg that nobody rode then takes its median in the planning months, or that of the shortest
    path, times the ratio of some trip between the stations to the median of its leg.
    """
    trips, earlier = (_minutes(mission, each) for each in (mission.replayed_on, mission.planned_on))
    by_leg = trips.groupby(_LEG)["minutes"]
    ratios = (trips["minutes"] / by_leg.transform("median"))[by_leg.transform("size") >= 3]
    usual, random = _usual_minutes(mission, earlier), np.random.default_rng(0)
    total = np.zeros(_DRAWS)
    for leg in pairwise(map(int, route)):
        if leg in by_leg.groups:
            total += random.choice(by_leg.get_group(leg), _DRAWS)
        else:
            total += usual[*map(mission.stations.index, leg)] * random.choice(ratios, _DRAWS)
    return float((total <= minutes).mean())


def _minutes(mission: Mission, months: list[int]) -> pd.DataFrame:
    trips = pd.concat(map(_month, months), ignore_index=True)
    among = trips[_LEG].isin(mission.stations).all(axis=1) & (trips[_LEG[0]] != trips[_LEG[1]])
    return trips[among].assign(minutes=lambda kept: kept["Trip Duration"] / 60)


def _usual_minutes(mission: Mission, trips: pd.DataFrame) -> np.ndarray:
    medians = np.full((STATIONS, STATIONS), np.inf)
    np.fill_diagonal(medians, 0)
    for leg, median in trips.groupby(_LEG)["minutes"].median().items():
        medians[*map(mission.stations.index, leg)] = median
    paths = medians.copy()
    for by in range(STATIONS):
        paths = np.minimum(paths, paths[:, [by]] + paths[by])
    return np.where(np.isinf(medians), paths, medians)
