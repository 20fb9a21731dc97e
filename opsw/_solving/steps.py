"""Sums that can only take whole multiples of a step, which lets a limit on them be rounded."""

import numpy as np

from opsw.core import Floats, Resource


def common_step(amounts: Floats) -> float:
    """The greatest common divisor of amounts with up to six decimals, or else 0."""
    for decimals in range(7):
        scaled = amounts * 10.0**decimals
        whole = np.rint(scaled)
        if whole.sum() < 2**53 and (np.abs(scaled - whole) <= 1e-13 * whole).all():
            return float(np.gcd.reduce(whole.astype(np.int64))) / 10.0**decimals
    return 0.0


def rounded(resource: Resource) -> Resource:
    """The same resource, with limits that some sum of demands could meet exactly."""
    if not (step := common_step(resource.demands)):
        return resource
    below, above = step * (1 - 1e-12), step * (1 + 1e-12)
    minimum, maximum = np.ceil(resource.minimum / above), np.floor(resource.maximum / below)
    return Resource(resource.demands, float(minimum * below), float(maximum * above))
