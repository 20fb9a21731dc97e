"""How the weight that a route has used reads as a time of day."""

from __future__ import annotations

from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta


@dataclass(frozen=True)
class WallClock:
    """The departure, as a number on the axis of the windows or as a time of day."""

    departure: float | datetime = 0.0
    """A `datetime` has a time zone where one is known."""
    unit_seconds: float = 1.0
    """How long one unit of weight lasts, if the departure is a `datetime`."""
    dated: bool = False
    """Whether the departure's date was given. If not, it means nothing."""

    def at(self, spent: float) -> float | datetime:
        """The time once this much is spent. The clocks may change in between."""
        departure = self.departure
        if not isinstance(departure, datetime):
            return departure + spent
        elapsed = timedelta(seconds=spent * self.unit_seconds)
        if departure.tzinfo is None:
            return departure + elapsed
        return (departure.astimezone(UTC) + elapsed).astimezone(departure.tzinfo)

    def after(self, spent: float) -> WallClock:
        """The clock of a route that departs so much later."""
        return replace(self, departure=self.at(spent))
