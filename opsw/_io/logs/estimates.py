"""The expected weights and the deviations that trips show."""

from pathlib import Path

import numpy as np

from opsw._io.text import warn
from opsw.core._arrays import Floats, Ints
from opsw.core._trips import ENOUGH_TRIPS, TRIPS_FOR_TAIL, Trips


def estimate(logged: Trips, weights: Floats, file: Path) -> Floats:
    """Put the observed legs' expected weights into `weights`, and give all deviations."""
    trips = logged.where(~logged.set_aside)
    keys, legs, counts = np.unique(trips.keys(len(weights)), False, True, True)
    mean = np.bincount(legs, trips.weights) / counts
    least, most = np.full(len(keys), np.inf), np.zeros(len(keys))
    np.minimum.at(least, legs, trips.weights)
    np.maximum.at(most, legs, trips.weights)
    # A deviation is at most its weight, so a weight under half the worst trip cannot hold it.
    expected = np.maximum(mean, most / 2)
    spread = np.maximum(most - expected, expected - least)
    if raised := int((expected > mean).sum()):
        message = f"{raised:,} of the legs had a trip of over twice their mean"
        warn(file, f"{message}; their expected weight is half of that trip.")
    shares = spread / np.where(expected > 0, expected, 1)
    # Outliers show a long tail. A search would favour the legs that have missed it by chance.
    has_tail = logged.set_aside.any() and counts.max() >= TRIPS_FOR_TAIL
    enough = TRIPS_FOR_TAIL if has_tail else ENOUGH_TRIPS
    telling = counts >= min(enough, int(counts.max()))
    share = float(np.median(shares[telling]))
    weights.flat[keys] = expected
    deviations = share * weights
    deviations.flat[keys] = np.maximum(spread, (counts < enough) * share * expected)
    _report_scarce_legs(counts, enough, len(weights), share, file)
    return deviations


def _report_scarce_legs(counts: Ints, enough: int, size: int, share: float, file: Path) -> None:
    few, never = int((counts < enough).sum()), size * (size - 1) - len(counts)
    if counts.max() == 1:
        warn(file, "no leg has a second trip, so no deviation shows. Set `deviation`.")
    elif few or never:
        kinds = {"no trips": never, f"fewer than {enough} trips": few}
        scarce = " and ".join(
            f"{count:,} {'has' if count == 1 else 'have'} {kind}"
            for kind, count in kinds.items()
            if count
        )
        warn(
            file,
            f"of {size * (size - 1):,} legs, {scarce}. Their deviation is "
            f"{'at least ' if few else ''}{share:.0%} of their weight, the median of the "
            "best-observed legs.",
        )
