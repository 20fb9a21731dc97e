"""From a saved response to weights."""

from pathlib import Path
from typing import Any

import numpy as np

from opsw._io.places.record import Places
from opsw._io.text import parse_json, warn
from opsw._io.units import METRES, SECONDS
from opsw._io.weights.record import Weighing
from opsw._io.weights.responses.google import distance_matrix_response, route_matrix_response
from opsw._io.weights.responses.osrm import osrm_response
from opsw._io.weights.responses.record import SAME_ORDER, Grid, Response, dig, failure
from opsw._io.weights.responses.valhalla import valhalla_response
from opsw._io.weights.responses.waypoints import snapped_metres
from opsw._io.weights.snapping import leave_out_far_places
from opsw.core._arrays import Floats
from opsw.core._errors import InputError
from opsw.core._limits import MAX_NUMBER

_SNAP_METRES = 1000.0
"""The default of `instance.snap`. Whoever saved a response has seen where its waypoints lie."""


def read_response(
    text: str, file: Path, places: Places, wanted: str | None, snap: float | None
) -> Weighing:
    """Minutes, or kilometres if `wanted` is a length or there are no durations."""
    try:
        response = _recognise(parse_json(text, file), len(places.ids))
        durations, distances = response.durations, response.distances
        grid = distances if distances and (wanted in METRES or not durations) else durations
        assert grid
        matrix = _matrix(grid, places.labels)
        snapped = snapped_metres(response.waypoints, places)
        _remove_estimates(response.estimated, matrix, file, places.labels)
    except InputError as error:
        error.file = file
        raise
    timed = grid.unit in SECONDS
    matrix /= SECONDS["min"] / SECONDS[grid.unit] if timed else METRES["km"] / METRES[grid.unit]
    found = Weighing(file, matrix, "min" if timed else "km", chosen=bool(durations) and not timed)
    leave_out_far_places(found, places.labels, snapped, _SNAP_METRES if snap is None else snap)
    return found


def _recognise(body: Any, size: int) -> Response:
    response = (
        valhalla_response(body)
        or distance_matrix_response(body)
        or route_matrix_response(body, size)
        or osrm_response(body)
    )
    if response and (response.durations or response.distances):
        return response
    first = body[0] if isinstance(body, list) and body else body
    if error := dig(first, "error") or dig(first, "message"):
        raise failure("the service", dig(error, "code") or "error", dig(error, "message") or error)
    services = "OSRM, Valhalla, GraphHopper, openrouteservice or Google"
    fix = f"Give a matrix response of {services} with times or distances, or a CSV matrix"
    raise InputError("this JSON has no `durations` or other matrix", fix)


def _matrix(grid: Grid, ids: list[str]) -> Floats:
    def check_length(values: Any, where: str) -> None:
        if (count := len(values) if isinstance(values, list) else 0) != len(ids):
            cause = f"there are {count:,} entries for {len(ids):,} places"
            raise InputError(cause, SAME_ORDER, where=where)

    check_length(grid.rows, grid.name)
    for origin, row in enumerate(grid.rows):
        where = f"{grid.name}, row {origin + 1}"
        check_length(row, where)
        for to, value in enumerate(row):
            if value is not None and not (type(value) in (int, float) and 0 <= value <= MAX_NUMBER):
                cause = f"{value!r:.60} will not do for the leg from {ids[origin]!r} to {ids[to]!r}"
                fix = "Give a number of 0 or more, or null for no route"
                raise InputError(cause, fix, where=f"{where}, column {to + 1}")
    matrix = np.array(grid.rows, dtype=np.float64)
    np.fill_diagonal(matrix, 0)
    return matrix


def _remove_estimates(cells: Any, matrix: Floats, file: Path, ids: list[str]) -> None:
    """Where OSRM finds no road it can be asked to guess, and a guess guarantees nothing."""
    legs = []
    for cell in cells:
        match cell:
            case [int(origin), int(to)] if 0 <= origin < len(ids) and 0 <= to < len(ids):
                legs += [(origin, to)] if origin != to else []
            case _:
                cause = f"{cell!r:.60} is no cell of the table"
                raise InputError(cause, SAME_ORDER, where="fallback_speed_cells")
    if legs:
        matrix[tuple(np.transpose(legs))] = np.nan
        example = "from {!r} to {!r}".format(*(ids[place] for place in legs[0]))
        warn(
            file,
            f"OSRM found no road for {len(legs):,} of the legs, such as {example}, and guessed "
            "them from `fallback_speed`. They count as missing.",
        )
