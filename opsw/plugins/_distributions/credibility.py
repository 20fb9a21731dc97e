"""How far a leg's own trips can be trusted to show its chance of a long delay."""

import numpy as np

from opsw.core import Floats, Ints

_TAILS = (0.75, 0.9, 0.95, 0.98)
_FEW_TRIPS = 20
_RIVALRY = 0.25  # The spread of the logarithm among the legs between which a search chooses.
_LEAST, _MOST = 1e-3, 200.0


def luck_of_few(variances: Floats, counts: Ints) -> Floats:
    """By what factor a leg that a search prefers is heavier than the mean of its few trips.

    That is the variance of its mean's logarithm, over the spread among rival legs.
    """
    return np.exp(np.minimum(variances / counts / _RIVALRY, 1.0) * (counts < _FEW_TRIPS))


def prior_trips(weights: Floats, means: Floats, legs: Ints) -> float:
    """Bühlmann's k: a leg with n trips should draw from its own with the chance n / (n + k).

    It is the variance within a leg over that between legs, of whether a trip's ratio to its leg's
    mean lies in the log's tail. So it is small where legs truly differ, and large where they seem
    to differ only as their trips are few. `means` has an entry for each leg.
    """
    usable = (np.bincount(legs) > 1)[legs] & (means[legs] > 0)
    ratios = np.round(weights[usable] / means[legs[usable]], 9)
    _, legs, counts = np.unique(legs[usable], return_inverse=True, return_counts=True)
    if len(counts) < 2:
        return _LEAST
    total, within, between = len(ratios), 0.0, 0.0
    for threshold in np.quantile(ratios, _TAILS, method="lower"):
        slow = ratios > threshold
        if not slow.any():  # Many trips share the highest ratio.
            slow = ratios >= threshold
        if slow.all():
            continue
        rate, rates = slow.mean(), np.bincount(legs, slow) / counts
        inner = counts @ (rates * (1 - rates)) / (total - len(counts))
        outer = counts @ (rates - rate) ** 2 - (len(counts) - 1) * inner
        within += inner / (rate * (1 - rate))
        between += outer / (total - counts @ counts / total) / (rate * (1 - rate))
    return float(np.clip(within / max(between, 1e-12), _LEAST, _MOST))
