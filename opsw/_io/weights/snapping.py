"""Places that a router moved far to reach a road. Its weights are those of another spot."""

import numpy as np

from opsw._io.text import warn
from opsw._io.weights.record import Weighing
from opsw.core._arrays import Floats
from opsw.core._errors import InputError

_MENTIONED_METRES = 100.0


def leave_out_far_places(found: Weighing, ids: list[str], metres: Floats, limit: float) -> None:
    """Remove the legs of places over `limit` metres from a road, and name others well off it."""
    far = metres > limit
    if far.all():
        cause = f"every place lies far from the map's roads, the nearest {_length(metres.min())}"
        fix = (
            "Check that the map covers the places, and that latitude and longitude are not swapped"
        )
        raise InputError(cause, fix, file=found.file)
    found.weights[far] = found.weights[:, far] = np.nan
    np.fill_diagonal(found.weights, 0)
    found.off_road = {int(at): _length(metres[at]) for at in np.flatnonzero(far)}
    if len(aside := np.flatnonzero(~far & (metres > _MENTIONED_METRES))):
        names = ", ".join(f"{ids[at]!r} ({_length(metres[at])})" for at in aside)
        warn(found.file, f"the way between the road and these places is not counted: {names}.")


def _length(metres: float) -> str:
    return f"{metres:.0f} m" if metres < 1000 else f"{metres / 1000:,.1f} km"
