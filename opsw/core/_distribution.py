"""The protocol of a distribution, and the shapes that stay within the deviation."""

from abc import abstractmethod
from typing import Any, ClassVar, Literal, Self

import numpy as np
from pydantic import Field

from opsw.core._arrays import Floats
from opsw.core._draws import Draws
from opsw.core._late import special
from opsw.core._legs import Legs
from opsw.core._plugin import Plugin
from opsw.core._problem import Problem

Shape = Literal["uniform", "triangular", "truncated-normal"]

USUAL_SHOCK = 0.5
"""What `common-shock` means where no `shock` is given."""

_NORMAL_SIGMA = 1 / 2  # Before truncation, so the deviation is two standard deviations.


class WeightDistribution(Plugin):
    """How the weights of a day are drawn. They need not lie in the uncertainty set."""

    follows_deviation: ClassVar[bool] = False
    """A speed-up. It declares that no leg is lighter than its expected weight less its deviation,
    and that a leg without deviation is certain."""

    _from_log: ClassVar[bool] = False  # Its days are as uncertain as `Instance._trips` are few.

    @abstractmethod
    def delays(self, legs: Legs, draws: Draws) -> Floats:
        """The realised weight of these legs less the expected one, shaped like `draws.own(legs)`.

        All chance must come from `draws`, and a leg's delay must not depend on which other legs
        are asked for. The arrays of `legs` may have one row for each day.
        """

    def least_delays(self, legs: Legs) -> Floats:
        """What no day's delay falls below. The higher it is, the tighter are the bounds."""
        if self.follows_deviation:
            return -legs.deviation
        return -legs.instance.weights[legs.origins, legs.destinations]

    def check(self, problem: Problem) -> None:
        """Raise `InputError` if no days can be drawn for this problem."""

    def _for_promises(self) -> Self:
        """A variant that trusts no leg's own trips further than their number warrants."""
        return self

    def _for_testing(self) -> Self:
        """A variant that takes the trips just as they are."""
        return self

    def _zeta(self, legs: Legs, draws: Draws) -> Floats:
        delays = self.delays(legs, draws)
        uncertain = legs.deviation > 0
        return np.divide(delays, legs.deviation, out=np.zeros(delays.shape), where=uncertain)


class Shaped(WeightDistribution):
    """A distribution that draws ζ on [-1, 1], with mean 0."""

    follows_deviation: ClassVar[bool] = True

    shock: float = Field(default=0.0, ge=0, le=1)
    """The share of ζ that is one draw common to all legs; the rest is each leg's own."""

    @abstractmethod
    def quantile(self, share: Floats) -> Floats:
        """The value of one draw below which this share of draws falls."""

    def delays(self, legs: Legs, draws: Draws) -> Floats:
        return self._zeta(legs, draws) * legs.deviation

    def _zeta(self, legs: Legs, draws: Draws) -> Floats:
        own, shock = self.quantile(draws.own(legs)), self.shock
        return (1 - shock) * own + shock * self.quantile(draws.common()) if shock else own


class Distribution(Shaped):
    """How ζ is drawn on [-1, 1], whatever the uncertainty set. Every shape has mean 0."""

    shape: Shape = "uniform"
    """The shape of one draw."""

    def quantile(self, share: Floats) -> Floats:
        """The value of one draw below which this share of draws falls."""
        return quantile_of(self.shape, share)

    def to_config(self) -> dict[str, Any]:
        return {"name": self.shape, "shock": self.shock}


def quantile_of(shape: Shape, share: Floats) -> Floats:
    centred = 2 * share - 1
    if shape == "uniform":
        return centred
    if shape == "triangular":
        return np.copysign(1 - np.sqrt(1 - np.abs(centred)), centred)
    return _NORMAL_SIGMA * special.ndtri(0.5 + centred * (special.ndtr(1 / _NORMAL_SIGMA) - 0.5))
