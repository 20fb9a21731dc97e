"""From the places' hours and the keys `depart` and `breaks` to a timetable."""

import numpy as np

from opsw.core import Timetable
from opsw.core._instance import ANYWHERE, Instance
from opsw.core._limits import BUDGET_TOLERANCE
from opsw.core._settings import Settings
from opsw.core._timetable import ALWAYS, Break
from opsw.core._wall_clock import WallClock


def timetable_of(instance: Instance, settings: Settings, budget: float) -> Timetable | None:
    """None for a mission that knows no clock."""
    if instance._hours is None and settings.depart is None and not settings.breaks:
        return None
    depart = float(settings.depart or 0.0)
    hours = [ALWAYS if each is None else each for each in instance._hours or [None] * len(instance)]
    inside = instance.service * (instance._closing == "finish")
    windows = [
        [(opens - depart, closes - depart - service) for opens, closes in each]
        for each, service in zip(hours, inside, strict=True)
    ]
    breaks = [
        Break(
            each["length"],
            each["between"][0] - depart,
            each["between"][1] - depart - each["length"],
        )
        for each in settings.breaks
    ]
    end = np.inf
    if instance.end != ANYWHERE:
        end = max(closes for _, closes in hours[instance.index(instance.end)]) - depart
    tolerance = budget * BUDGET_TOLERANCE
    return Timetable._of(windows, breaks, end=end, tolerance=tolerance, clock=WallClock(depart))
