"""The recourse of a traveller who knows only the weight spent so far."""

from pydantic import Field

from opsw.models import RecourseRows, Tour, every_check
from opsw.plugins._recourse.sequential import Sequential


class Blind(Sequential):
    """No weight shows before its leg is travelled. Turn home before the first check that fails.

    Each check charges the leg ahead its expected weight and `margin` times its deviation.
    """

    name = "blind"

    margin: float = Field(default=1.0, ge=0, le=1)
    """The share of the next leg's deviation that a check allows for."""

    @property
    def unseen_margin(self) -> float:
        return self.margin

    def constraint_set(self, tour: Tour) -> RecourseRows:
        kept = tour.prefix()
        return RecourseRows(
            kept, weighted=lambda weights: every_check(kept, weights, margin=self.margin)
        )
