"""Distance matrices from coordinates."""

from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import Any

import numpy as np

from opsw.core._arrays import Floats
from opsw.core._late import pyproj


def planar_distances(points: Floats) -> Floats:
    """Straight-line distances between `(x, y)` points."""
    x, y = points.T.copy()
    distances = np.empty((len(points), len(points)))
    for origin, row in enumerate(distances):
        np.sqrt((x - x[origin]) ** 2 + (y - y[origin]) ** 2, out=row)
    return distances


def geodesic_lengths(origin: Floats, points: Floats) -> Floats:
    """Kilometres on the WGS 84 ellipsoid from one `(lon, lat)` point to each of `points`."""
    here = np.full(len(points), float(origin[0])), np.full(len(points), float(origin[1]))
    # pyproj would take arrays of one element for scalars, which NumPy deprecates.
    arguments = [*here, *points.T]
    metres = _ellipsoid().inv(*(a.tolist() if len(points) == 1 else a for a in arguments))[2]
    return np.asarray(metres) / 1000


def geodesic_distances(points: Floats) -> Floats:
    """Kilometres on the WGS 84 ellipsoid between `(lon, lat)` points."""
    distances = np.zeros((len(points), len(points)))

    def fill(origin: int) -> None:
        lengths = geodesic_lengths(points[origin], points[:origin])
        distances[origin, :origin] = distances[:origin, origin] = lengths

    # pyproj lets go of the interpreter's lock, so the rows run on all cores.
    _ellipsoid()
    pool = ThreadPoolExecutor()
    try:
        list((pool.map if len(points) > 300 else map)(fill, range(1, len(points))))
    finally:
        pool.shutdown(cancel_futures=True)
    return distances


@cache
def _ellipsoid() -> Any:
    return pyproj.Geod(ellps="WGS84")
