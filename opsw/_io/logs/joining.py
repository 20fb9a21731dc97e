"""The files of a log as one list of trips."""

import re
from dataclasses import replace

import numpy as np

from opsw._io.logs.log_file import LogFile
from opsw.core._arrays import Floats, Ints
from opsw.core._trips import Trips


def joined(files: list[LogFile], scales: list[float]) -> Trips:
    """The trips of all files, each file's amounts multiplied by its scale."""
    weights = np.concatenate([log.amounts * by for log, by in zip(files, scales, strict=True)])
    trips = Trips(
        np.concatenate([log.origins for log in files]),
        np.concatenate([log.destinations for log in files]),
        weights,
        None,
        np.zeros(len(weights), dtype=bool),
    )
    if all(log.days is None for log in files):
        return trips
    labels: dict[str, int] = {}
    days = np.concatenate([_days(log, labels) for log in files])
    known = np.concatenate([_dates(log) for log in files])
    dates = np.where(np.isnan(known), np.datetime64("NaT", "D"), _as_dates(np.nan_to_num(known)))
    numbered = np.unique(days, return_inverse=True)[1]
    return replace(trips, days=numbered, dates=None if np.isnan(known).all() else dates)


def mirrored(trips: Trips, size: int) -> tuple[Trips, Ints]:
    """With each trip also the other way, where that way was never observed, and their sources."""
    back = np.flatnonzero(~np.isin(trips.destinations * size + trips.origins, trips.keys(size)))
    sources = np.append(np.arange(len(trips)), back)
    origins = np.append(trips.origins, trips.destinations[back])
    destinations = np.append(trips.destinations, trips.origins[back])
    return replace(trips.where(sources), origins=origins, destinations=destinations), sources


def matrix_numbers(legs: Ints, days: Ints) -> Ints:
    """The observed matrix of each trip: a leg's second trip of a day begins another one.

    The matrices are numbered in the order of their first trips.
    """
    order = np.lexsort((legs, days))
    first = np.append(True, (np.diff(legs[order]) != 0) | (np.diff(days[order]) != 0))
    steps = np.arange(len(legs))
    repeats = np.empty_like(steps)
    repeats[order] = steps - np.maximum.accumulate(steps * first)
    _, firsts, matrices = np.unique(days * len(legs) + repeats, True, True)
    return np.argsort(np.argsort(firsts))[matrices]


def _days(log: LogFile, labels: dict[str, int]) -> Floats:
    """Days without a date go by their label, and come after all dates."""
    days = np.full(len(log.amounts), np.nan) if log.days is None else log.days.copy()
    undated = np.flatnonzero(np.isnan(days))
    texts = [log.labels[at] for at in undated.tolist()] if log.labels else [""] * len(undated)
    numbers = {
        text: labels.setdefault(re.sub(r"[T ]\d\d?:\d\d.*", "", text), len(labels))
        for text in dict.fromkeys(texts)
    }
    days[undated] = [1e15 + numbers[text] for text in texts]
    return days


def _dates(log: LogFile) -> Floats:
    return log.days if log.days is not None and log.is_dated else np.full(len(log.amounts), np.nan)


def _as_dates(days: Floats) -> np.ndarray:
    return days.astype(np.int64).astype("datetime64[D]")
