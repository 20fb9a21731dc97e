"""OSRM's table, and the matrices of openrouteservice and GraphHopper, which share its form."""

from typing import Any

from opsw._io.units import METRES, unit_named
from opsw._io.weights.responses.record import Response, Waypoint, dig, failure, grid, listed
from opsw.core._errors import InputError


def osrm_response(body: Any) -> Response | None:
    """Seconds and metres. Only openrouteservice can be asked for another length."""
    if not isinstance(body, dict):
        return None
    if body.get("code", "Ok") != "Ok":
        raise failure("OSRM", body["code"], body.get("message"))
    if isinstance(body.get("solution"), dict):  # GraphHopper's answer to a batch job.
        body = body["solution"]
    stated = dig(body, "metadata", "query", "units") or "m"
    if (length := unit_named(str(stated))) not in METRES:
        raise InputError(f"{stated!r:.60} is no unit of length", "Ask for m, km or mi")
    durations = grid(body, "durations", "s") or grid(body, "times", "s")
    distances = grid(body, "distances", length)
    if not (durations or distances):
        return None
    sides = ("sources", "destinations")
    waypoints = {side: list(map(waypoint, listed(body.get(side)))) for side in sides}
    return Response(durations, distances, waypoints, listed(body.get("fallback_speed_cells")))


def waypoint(entry: Any) -> Waypoint | None:
    """An entry of `sources` or `destinations`."""
    match entry:
        case {"location": [int() | float() as lon, int() | float() as lat]}:
            metres = entry.get("distance", entry.get("snapped_distance"))
            return Waypoint(lon, lat, metres if isinstance(metres, int | float) else None)
    return None
