"""TSPLIB's weight functions and matrix layouts, with its rounding."""

from collections.abc import Callable
from functools import partial

import numpy as np

from opsw.core._arrays import Floats

Metric = Callable[[Floats, Floats], Floats]
"""From one point, and one row for each axis of all points, to the weights of the legs to those."""


def degrees(sexagesimal: Floats) -> Floats:
    """GEO coordinates are DDD.MM: whole degrees, then minutes."""
    whole = np.trunc(sexagesimal)
    return whole + 5 * (sexagesimal - whole) / 3


def _nint(values: Floats) -> Floats:
    return np.floor(values + 0.5)


def _squares(point: Floats, axes: Floats) -> Floats:
    return ((axes - point) ** 2).sum(axis=0)


def _geo(point: Floats, axes: Floats) -> Floats:
    # The published optima depend on this short π and this radius.
    (lat, lon), (lats, lons) = (3.141592 * degrees(values) / 180 for values in (point, axes))
    q1, q2, q3 = np.cos(lon - lons), np.cos(lat - lats), np.cos(lat + lats)
    cosine = np.clip(0.5 * ((1 + q1) * q2 - (1 - q1) * q3), -1, 1)
    return np.floor(6378.388 * np.arccos(cosine) + 1)


def _xray(speeds: tuple[float, float, float], point: Floats, axes: Floats) -> Floats:
    """The slowest of a diffractometer's three motors, of which the first turns full circle."""
    phi, chi, two_theta = np.abs(axes - point)
    turns = np.minimum(phi, np.abs(phi - 360)), chi, two_theta
    return _nint(100 * (np.array(turns) / np.array(speeds)[:, None]).max(axis=0))


_BY_NORM: dict[str, Metric] = {
    "EUC": lambda point, axes: _nint(np.sqrt(_squares(point, axes))),
    "MAN": lambda point, axes: _nint(np.abs(axes - point).sum(axis=0)),
    "MAX": lambda point, axes: _nint(np.abs(axes - point).max(axis=0)),
}
METRICS: dict[str, tuple[int, Metric]] = {
    **{f"{name}_{axes}D": (axes, norm) for name, norm in _BY_NORM.items() for axes in (2, 3)},
    "CEIL_2D": (2, lambda point, axes: np.ceil(np.sqrt(_squares(point, axes)))),
    "ATT": (2, lambda point, axes: np.ceil(np.sqrt(_squares(point, axes) / 10))),
    "GEO": (2, _geo),
    "XRAY1": (3, partial(_xray, (1.0, 1.0, 1.0))),
    "XRAY2": (3, partial(_xray, (1.25, 1.5, 1.15))),
}
"""For each EDGE_WEIGHT_TYPE, the number of axes and the weight function."""

_BY_ROW: dict[str, Callable[[int, int], range]] = {
    "FULL_MATRIX": lambda row, size: range(size),
    "UPPER_ROW": lambda row, size: range(row + 1, size),
    "LOWER_ROW": lambda row, size: range(row),
    "UPPER_DIAG_ROW": lambda row, size: range(row, size),
    "LOWER_DIAG_ROW": lambda row, size: range(row + 1),
}
# One triangle by columns lists the same numbers as the other by rows.
LAYOUTS = _BY_ROW | {
    f"{side}{diagonal}_COL": _BY_ROW[f"{other}{diagonal}_ROW"]
    for side, other in (("UPPER", "LOWER"), ("LOWER", "UPPER"))
    for diagonal in ("", "_DIAG")
}
"""For each EDGE_WEIGHT_FORMAT, the columns that a row lists."""


def computed_weights(metric: Metric, points: Floats) -> Floats:
    """The matrix of a weight function, built a row at a time to need no second matrix."""
    axes = np.ascontiguousarray(points.T)
    weights = np.empty((len(points), len(points)))
    for origin, point in enumerate(points):
        weights[origin] = metric(point[:, None], axes)
    np.fill_diagonal(weights, 0)
    return weights


def listed_weights(layout: str, values: Floats, size: int) -> Floats:
    """The matrix whose entries `values` lists in this layout."""
    weights, at = np.zeros((size, size)), 0
    for row in range(size):
        columns = LAYOUTS[layout](row, size)
        part = values[at : at + len(columns)]
        weights[row, columns.start : columns.stop] = part
        if layout != "FULL_MATRIX":
            weights[columns.start : columns.stop, row] = part
        at += len(columns)
    np.fill_diagonal(weights, 0)
    return weights
