"""Trips that took so long that they cannot have been only travel."""

import numpy as np

from opsw.core._arrays import Bools, Floats, Ints
from opsw.core._trips import ENOUGH_TRIPS, Groups

FENCE = 12.0
"""How many interquartile ranges above its leg's upper quartile an outlier lies."""
LEAST_MULTIPLE = 3.0
"""However alike a leg's trips are, an outlier is over this many times their median."""
RULE = (
    f"over {FENCE:g} interquartile ranges above its leg's upper quartile, "
    f"and over {LEAST_MULTIPLE:g} times its median"
)

_TRIPS_FOR_QUARTILES = 5


def find_outliers(legs: Ints, weights: Floats) -> Bools:
    """Which trips lie above the Tukey fence of their leg. `legs` labels each trip's leg."""
    groups = Groups(legs, weights)
    counts, last = groups.counts, groups.counts - 1
    # Ranks are rounded down, so that one long trip of few cannot move its own fence.
    lower, median, upper = map(groups.ranked, (last // 4, last // 2, 3 * last // 4))
    spread = upper - lower
    telling = (counts >= _TRIPS_FOR_QUARTILES) & (median > 0)
    if telling.any():  # A few trips may be alike by chance, so the typical spread is the least.
        spread = np.maximum(spread, median * np.median(spread[telling] / median[telling]))
    fences = np.maximum(upper + FENCE * spread, LEAST_MULTIPLE * median)
    fences[(counts < ENOUGH_TRIPS) | (median == 0)] = np.inf
    return weights > fences[groups.group_of]
