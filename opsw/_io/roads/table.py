"""OSRM's table for any number of places, asked for in pages and cached in stripes of rows."""

import math

import numpy as np

from opsw._io.progress import progress_bar
from opsw._io.roads.cache import Arrays, Shelf, digest
from opsw._io.roads.router import Measure, Router
from opsw.core._arrays import Floats

_TENTHS = {"duration": 600, "distance": 10_000}
"""OSRM counts tenths of seconds and of metres. These make a minute and a kilometre."""
_NO_ROUTE = -1


def road_table(
    router: Router, points: Floats, measure: Measure, shelf: Shelf
) -> tuple[Floats, Floats]:
    """Minutes or kilometres between the points with NaN for no route, and their waypoints."""
    # Each page takes every k-th place. OSRM lets a request stay on an island only if all its
    # places are there, so pages of neighbours could snap a place to different roads.
    count = math.ceil(len(points) / router.page)
    pages = [slice(first, None, count) for first in range(count)]
    weights, waypoints = np.empty((len(points), len(points))), np.empty((len(points), 3))
    question = digest(router.identity, measure, points.tobytes())
    with progress_bar("Asking OSRM") as advance:
        for number, rows in enumerate(pages):
            name = f"{question}-{number}-of-{count}"
            if (stripe := shelf.get(name)) is None:
                shelf.put(name, stripe := _stripe(router, points, rows, pages, measure))
            np.divide(stripe["tenths"], _TENTHS[measure], out=weights[rows])
            weights[rows][stripe["tenths"] == _NO_ROUTE] = np.nan
            waypoints[rows] = stripe["waypoints"]
            advance((number + 1) / count)
    np.fill_diagonal(weights, 0)
    return weights, waypoints


def _stripe(
    router: Router, points: Floats, rows: slice, pages: list[slice], measure: Measure
) -> Arrays:
    tenths = np.empty((len(points[rows]), len(points)), dtype=np.int32)
    for columns in pages:
        block = router.table(points[rows], points[columns], measure)
        amounts = block.amounts
        # Between two points on one segment OSRM can come out a little below 0.
        np.rint(np.multiply(amounts, 10, out=amounts), out=amounts).clip(0, 2**31 - 1, out=amounts)
        tenths[:, columns] = np.fmax(amounts, _NO_ROUTE, out=amounts)
    return {"tenths": tenths, "waypoints": block.waypoints}
