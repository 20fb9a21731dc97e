"""The distributions that keep every weight within its deviation."""

from pydantic import Field

from opsw.core import Floats
from opsw.core._distribution import USUAL_SHOCK, Shaped, quantile_of


class Uniform(Shaped):
    """Every weight within the deviation is as likely as any other."""

    def quantile(self, share: Floats) -> Floats:
        return quantile_of("uniform", share)


class Triangular(Shaped):
    """The expected weight is the likeliest, and the chance falls evenly to 0 at the deviation."""

    def quantile(self, share: Floats) -> Floats:
        return quantile_of("triangular", share)


class TruncatedNormal(Shaped):
    """A normal distribution, cut off at the deviation, which is two standard deviations."""

    def quantile(self, share: Floats) -> Floats:
        return quantile_of("truncated-normal", share)


class CommonShock(Uniform):
    """Uniform draws, of which a part is common to all legs of a day."""

    shock: float = Field(default=USUAL_SHOCK, ge=0, le=1)
    """The share of ζ that is one draw common to all legs; the rest is each leg's own."""
