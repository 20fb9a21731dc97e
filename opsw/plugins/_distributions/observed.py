"""The distribution of a trip log."""

from typing import ClassVar, Self

from pydantic import Field, PrivateAttr

from opsw.core import Draws, Floats, Legs, Problem, WeightDistribution
from opsw.core._errors import InputError
from opsw.plugins._distributions.logbook import Logbook, logbook_of


class Observed(WeightDistribution):
    """A leg takes as long as one of its own logged trips, outliers included.

    Where the log has dates, each drawn day is like one logged day on all legs.
    """

    enough: int = Field(default=10, ge=1, le=1_000_000)
    """A leg with fewer trips makes up the difference with ratios from the whole log."""
    shock: float = Field(default=0.0, ge=0, le=1)
    """The share of legs that are slow or fast together, beyond what the log's dates show."""

    _from_log: ClassVar[bool] = True
    _wary: bool = PrivateAttr(default=False)

    def check(self, problem: Problem) -> None:
        trips = problem.instance._trips
        if trips is None or not len(trips):
            has = "there is no log" if trips is None else "the log has none between these places"
            raise InputError(
                f"the distribution 'observed' draws logged trips, and {has}",
                "Name a trip log in `instance.history`, or choose another, such as `lognormal`",
            )

    def delays(self, legs: Legs, draws: Draws) -> Floats:
        return self._logbook(legs).delays(legs, draws, self.shock)

    def least_delays(self, legs: Legs) -> Floats:
        return self._logbook(legs).least_delays(legs)

    def _for_promises(self) -> Self:
        other = self.model_copy()
        other._wary = True
        return other

    def _for_testing(self) -> Self:
        other = self.model_copy(update={"enough": 1})
        other._wary = False
        return other

    def _logbook(self, legs: Legs) -> Logbook:
        return logbook_of(legs.instance, self.enough, self._wary)
