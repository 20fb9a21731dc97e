"""The distribution with a long right tail."""

import numpy as np
from pydantic import Field

from opsw.core import Draws, Floats, Legs, WeightDistribution
from opsw.core._late import special


class Lognormal(WeightDistribution):
    """A leg takes its lightest weight plus a lognormal amount, whose mean is the deviation.

    So its mean is the expected weight, and it may exceed the deviation by any amount.
    """

    follows_deviation = True

    sigma: float = Field(default=0.5, gt=0, le=3)
    """The standard deviation of the logarithm. At 0.5, one leg in 20 exceeds its deviation."""
    shock: float = Field(default=0.0, ge=0, le=1)
    """The share of the logarithm's variance that is common to all legs of a day."""

    def delays(self, legs: Legs, draws: Draws) -> Floats:
        normal = np.sqrt(1 - self.shock) * special.ndtri(draws.own(legs))
        normal += np.sqrt(self.shock) * special.ndtri(draws.common())
        return np.expm1(self.sigma * normal - self.sigma**2 / 2) * legs.deviation
