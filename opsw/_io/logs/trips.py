"""Observed trips, and the expected weights and deviations that they show."""

from __future__ import annotations

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from opsw._io.limits import MAX_HISTORY_VALUES
from opsw._io.text import warn
from opsw._io.weights.leg_tables import LegTable
from opsw.core._arrays import Bools, Floats, Ints
from opsw.core._errors import InputError
from opsw.core._history import History
from opsw.core._trips import Trips as Logged

ENOUGH_TRIPS = 3
"""With fewer trips than this, a leg's own spread says too little."""


@dataclass(frozen=True)
class Trips:
    """Observed trips as parallel arrays."""

    file: Path
    origins: Ints
    destinations: Ints
    scenarios: Ints
    """The observed matrix that each trip belongs to. No matrix has a leg twice."""
    weights: Floats
    days: Ints | None

    def mirrored(self, size: int) -> Trips:
        """With each trip also the other way, where that way was never observed."""
        back = ~np.isin(self.destinations * size + self.origins, self._keys(size))
        return Trips(
            self.file,
            np.append(self.origins, self.destinations[back]),
            np.append(self.destinations, self.origins[back]),
            np.append(self.scenarios, self.scenarios[back]),
            np.append(self.weights, self.weights[back]),
            None if self.days is None else np.append(self.days, self.days[back]),
        )

    def apply(self, weights: Floats) -> Floats:
        """Put the observed legs' expected weights into `weights`, and give all deviations."""
        keys, legs, counts = np.unique(self._keys(len(weights)), False, True, True)
        mean = np.bincount(legs, self.weights) / counts
        least, most = np.full(len(keys), np.inf), np.zeros(len(keys))
        np.minimum.at(least, legs, self.weights)
        np.maximum.at(most, legs, self.weights)
        # A deviation is at most its weight, so a weight under half the worst trip cannot hold it.
        expected = np.maximum(mean, most / 2)
        spread = np.maximum(most - expected, expected - least)
        if raised := int((expected > mean).sum()):
            message = f"{raised:,} of the legs had a trip of over twice their mean"
            warn(self.file, f"{message}; their expected weight is half of that trip.")
        shares = spread / np.where(expected > 0, expected, 1)
        telling = counts >= min(ENOUGH_TRIPS, counts.max())
        share = float(np.median(shares[telling]))
        weights.flat[keys] = expected
        deviations = share * weights
        deviations.flat[keys] = np.maximum(spread, (counts < ENOUGH_TRIPS) * share * expected)
        self._report(counts, len(weights), share)
        return deviations

    def history(self, kept: Bools) -> History:
        """The observed matrices of the places that are kept."""
        size, position = int(kept.sum()), np.cumsum(kept) - 1
        among = kept[self.origins] & kept[self.destinations]
        all_keys = position[self.origins] * size + position[self.destinations]
        keys, legs = np.unique(all_keys[among], return_inverse=True)
        count = int(self.scenarios.max()) + 1
        if count * len(keys) > MAX_HISTORY_VALUES:
            cause = f"{len(keys):,} legs in {count:,} matrices exceed {MAX_HISTORY_VALUES:,} values"
            raise InputError(cause, "Keep only the recent trips", file=self.file)
        values = np.full((count, len(keys)), np.nan)
        values[self.scenarios[among], legs] = self.weights[among]
        none = np.zeros(len(self.weights), dtype=bool)
        logged = Logged(self.origins, self.destinations, self.weights, self.days, none)
        return History(size, keys, values, logged.among(kept))

    def _keys(self, size: int) -> Ints:
        return self.origins * size + self.destinations

    def _report(self, counts: Ints, size: int, share: float) -> None:
        few, never = int((counts < ENOUGH_TRIPS).sum()), size * (size - 1) - len(counts)
        if counts.max() == 1:
            warn(self.file, "no leg has a second trip, so no deviation shows. Set `deviation`.")
        elif few or never:
            kinds = {"no trips": never, f"fewer than {ENOUGH_TRIPS} trips": few}
            scarce = " and ".join(
                f"{count:,} {'has' if count == 1 else 'have'} {kind}"
                for kind, count in kinds.items()
                if count
            )
            warn(
                self.file,
                f"of {size * (size - 1):,} legs, {scarce}. Their deviation is "
                f"{'at least ' if few else ''}{share:.0%} of their weight, the median of the "
                "best-observed legs.",
            )


def read_trips(source: LegTable, unit: str | None, scale: float) -> Trips:
    """The trips in a list whose amounts are in `unit`, each multiplied by `scale`."""
    assert source.columns
    table, column, day = source.table, source.columns["weight"], source.columns.get("scenario")
    repeats: dict[tuple[str, int, int], int] = {}
    matrices: dict[tuple[str, int], int] = {}
    legs, weights, loops = [], [], []
    for row, origin, destination, cells in source.legs():
        weight = source.cells.measure(cells[column], row, column, unit)
        if origin == destination:
            loops.append(row)
            continue
        label = "" if day is None else re.sub(r"[T ]\d\d?:\d\d.*", "", cells[day])
        repeat = repeats[label, origin, destination] = (
            repeats.get((label, origin, destination), 0) + 1
        )
        legs.append((origin, destination, matrices.setdefault((label, repeat), len(matrices))))
        weights.append(weight * scale)
    if loops:
        message = f"trips from a place to itself are not used ({len(loops):,}, from row {loops[0]})"
        warn(table.file, f"{message}.")
    if not legs:
        raise table.error("there are no trips", "Add a row for each trip", table.header_row)
    origins, destinations, scenarios = np.array(legs, dtype=np.int64).T
    days = np.unique([label for label, _ in matrices], return_inverse=True)[1][scenarios]
    dated = None if day is None else days
    return Trips(table.file, origins, destinations, scenarios, np.array(weights), dated)
