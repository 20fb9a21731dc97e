"""A range of prices overstates no path whose best price lies in it."""

import numpy as np
import pytest

from opsw.plugins import Budget, Ellipsoid


@pytest.mark.parametrize("seed", range(40))
def test_a_range_is_a_lower_bound_for_its_paths(seed):
    rng = np.random.default_rng(seed)
    size = rng.choice([0.3, 1, 2, 2.5, 30])
    uncertainty = Budget(gamma=size) if seed % 2 else Ellipsoid(omega=size)
    deviation = rng.choice([0, 1, 1, 2.5, 7, 40], rng.integers(1, 9))

    def delay(price):
        charge, surcharges = uncertainty.priced_worst_case(deviation, price)
        return charge + surcharges.sum()

    best = min([*deviation, 0, *np.geomspace(0.01, 500, 4000)], key=delay)
    for low, high in ((0, 1.01), (0.5, 2), (0.99, 1.01), (0.99, 50)):
        charge, surcharges = uncertainty._priced_range(deviation, low * best, high * best + 0.02)
        assert charge + surcharges.sum() <= delay(best) * (1 + 1e-12)
    charge, surcharges = uncertainty._priced_range(deviation, 0.99 * best, 1.01 * best + 1e-9)
    assert charge + surcharges.sum() >= 0.98 * delay(best)
