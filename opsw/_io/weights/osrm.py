"""Weights from a saved response of OSRM's table service."""

from pathlib import Path
from typing import Any

import numpy as np

from opsw._io.places.record import Places
from opsw._io.text import parse_json
from opsw.core._arrays import Floats
from opsw.core._errors import InputError
from opsw.core._geometry import geodesic_lengths
from opsw.core._limits import MAX_NUMBER

_SAME_ORDER = "Ask OSRM for all the places, in the order of the places file"
_SLACK_KM = 1.0
"""How far a waypoint may lie from its place where OSRM does not report the way to the road."""


def read_osrm(text: str, file: Path, places: Places) -> tuple[Floats, str]:
    """Minutes, or kilometres if there are only distances, with NaN where OSRM found no route."""
    response = parse_json(text, file)
    response = response if isinstance(response, dict) else {}
    if response.get("code", "Ok") != "Ok":
        cause = (
            f"OSRM answered {response['code']!r:.60}: {response.get('message', 'no table')!s:.200}"
        )
        raise InputError(cause, "Repeat the request", file=file, where="code")
    name = next((name for name in ("durations", "distances") if name in response), None)
    if name is None:
        fix = "Give the response of OSRM's table service, or a CSV matrix"
        raise InputError("this JSON has no `durations`", fix, file=file)
    matrix = _matrix(response[name], name, file, len(places.ids))
    for side in ("sources", "destinations"):
        _check_order(response.get(side), side, file, places)
    matrix /= 60 if name == "durations" else 1000
    return matrix, "min" if name == "durations" else "km"


def _matrix(rows: Any, name: str, file: Path, size: int) -> Floats:
    def check_length(values: Any, where: str) -> None:
        if (count := len(values) if isinstance(values, list) else 0) != size:
            cause = f"there are {count:,} entries for {size:,} places"
            raise InputError(cause, _SAME_ORDER, file=file, where=where)

    check_length(rows, name)
    for number, row in enumerate(rows, 1):
        check_length(row, f"{name}, row {number}")
        for value in row:
            if value is not None and not (type(value) in (int, float) and 0 <= value <= MAX_NUMBER):
                fix = "Give a number of 0 or more, or null for no route"
                where = f"{name}, row {number}"
                raise InputError(f"{value!r:.60} will not do", fix, file=file, where=where)
    matrix = np.array(rows, dtype=np.float64)
    np.fill_diagonal(matrix, 0)
    return matrix


def _check_order(waypoints: Any, side: str, file: Path, places: Places) -> None:
    """A response has no ids, so only its waypoints can show that it is for other places."""
    if not (places.geographic and isinstance(waypoints, list)):
        return
    assert places.coordinates is not None
    for at, waypoint in enumerate(waypoints[: len(places.ids)]):
        match waypoint:
            case {"location": [int() | float() as lon, int() | float() as lat]}:
                gap = geodesic_lengths(np.array([lon, lat]), places.coordinates[at : at + 1])[0]
                snap = waypoint.get("distance")
                # OSRM's own figure is good to a percent or so.
                allowed = 1.05 * snap / 1000 + 0.05 if isinstance(snap, int | float) else _SLACK_KM
                if not gap <= allowed:
                    cause = f"the waypoint lies {gap:.2f} km from the place {places.ids[at]!r}"
                    raise InputError(cause, _SAME_ORDER, file=file, where=f"{side}, entry {at + 1}")
