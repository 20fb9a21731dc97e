"""A response has no ids, so only its waypoints can show that it is for other places."""

import numpy as np

from opsw._io.places.record import Places
from opsw._io.weights.responses.record import SAME_ORDER, Waypoint
from opsw.core._arrays import Floats
from opsw.core._errors import InputError
from opsw.core._geometry import geodesic_lengths

_NEAR_METRES = 1000.0
"""Within this a waypoint is its place's, where the service does not tell how far it moved it."""


def snapped_metres(waypoints: dict[str, list[Waypoint | None]], places: Places) -> Floats:
    """How far each place was moved to a road, or 0 where that is not known."""
    snapped = np.zeros(len(places.ids))
    for side, entries in waypoints.items():
        for at, waypoint in enumerate(entries[: len(snapped)]):
            if waypoint is None:
                continue
            metres = waypoint.metres
            if places.geographic:
                try:
                    metres = _checked_metres(waypoint, at, places)
                except InputError as error:
                    error.where = f"{side}, entry {at + 1}"
                    raise
            snapped[at] = max(snapped[at], metres or 0)
    return snapped


def _checked_metres(waypoint: Waypoint, at: int, places: Places) -> float:
    assert places.coordinates is not None
    location, own = np.array(waypoint[:2], dtype=float), places.coordinates[at]
    gap, swapped_gap = 1000 * geodesic_lengths(location, np.array([own, own[::-1]]))
    stated, place = waypoint.metres, repr(places.labels[at])
    # A service's own figure is good to a percent or so nearby, and less so across a continent.
    fits = gap <= _NEAR_METRES if stated is None else abs(gap - stated) <= 0.05 * stated + 50
    if fits:
        return gap if stated is None else stated
    if abs(swapped_gap - (stated or 0)) < min(abs(gap - (stated or 0)), 0.2 * swapped_gap + 1000):
        cause = f"the request had the latitude and the longitude of {place} swapped"
        fix = "Ask again in the service's order, which for OSRM is longitude,latitude"
        raise InputError(cause, f"{fix}. Or swap the columns of the places, if they are wrong")
    if stated is not None and gap <= stated:
        return stated
    if stated is None and np.isfinite(gap):
        nearest = 1000 * geodesic_lengths(location, places.coordinates).min()
        if nearest > _NEAR_METRES:
            return gap  # It is no other place's waypoint either, so the road is that far off.
    raise InputError(f"the waypoint lies {gap / 1000:.2f} km from the place {place}", SAME_ORDER)
