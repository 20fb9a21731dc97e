"""The answer of Valhalla's `sources_to_targets`, verbose or concise."""

from typing import Any

from opsw._io.units import METRES, unit_named
from opsw._io.weights.responses.record import Grid, Response, Waypoint, dig, failure, grid, listed
from opsw.core._errors import InputError

_MATRIX = "sources_to_targets"


def valhalla_response(body: Any) -> Response | None:
    """Seconds, and kilometres or miles as its `units` say."""
    if dig(body, "error_code") is not None:
        raise failure("Valhalla", body["error_code"], body.get("error"))
    if (matrix := dig(body, _MATRIX)) is None:
        return None
    stated = body.get("units", "km")
    if (length := unit_named(str(stated))) not in METRES:
        raise InputError(f"{stated!r:.60} is no unit of length", "Ask for kilometers or miles")
    waypoints = {side: _waypoints(listed(body.get(side))) for side in ("sources", "targets")}
    if isinstance(matrix, dict):
        durations, distances = grid(matrix, "durations", "s"), grid(matrix, "distances", length)
        return Response(durations, distances, waypoints)
    times, lengths = (
        [[dig(cell, name) for cell in listed(row)] for row in listed(matrix)]
        for name in ("time", "distance")
    )
    return Response(Grid(_MATRIX, times, "s"), Grid(_MATRIX, lengths, length), waypoints)


def _waypoints(entries: list[Any]) -> list[Waypoint | None]:
    if len(entries) == 1 and isinstance(entries[0], list):  # Earlier versions nest the list.
        entries = entries[0]
    return list(map(_waypoint, entries))


def _waypoint(entry: Any) -> Waypoint | None:
    match entry:
        case {"lon": int() | float() as lon, "lat": int() | float() as lat}:
            return Waypoint(lon, lat, None)
    return None
