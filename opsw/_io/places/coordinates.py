"""Where the places of a table lie."""

import re
from typing import NamedTuple

import numpy as np

from opsw._io.places.layout import Layout
from opsw._io.places.shapes import Point, is_wkt, plain_pair, wkt_point, wkt_system
from opsw._io.tables.angles import split_pair
from opsw._io.tables.cells import Cells
from opsw._io.tables.columns import split_header
from opsw._io.text import warn
from opsw._io.units import METRES
from opsw.core._arrays import Floats
from opsw.core._limits import MAX_NUMBER

_ONE_CELL = ("lat_lon", "lon_lat", "x_y", "point")
_WGS_84 = (None, 4326, 4979)
_SUSPECT, _TELLING = 4, 10
"""How many times their own spread planar points lie from the origin, if they look like degrees."""
_FAR_DEGREES = 5


class Position(NamedTuple):
    points: Floats | None = None
    geographic: bool = False
    unit: str | None = None
    """The unit of planar points, if the header states it."""


def position_columns(layout: Layout) -> list[int]:
    """The columns that give the coordinates, with longitude or x first."""
    roles = ("lon", "lat", "x", "y", *_ONE_CELL)
    return [layout.columns[role] for role in roles if role in layout.columns]


def read_position(layout: Layout, cells: Cells) -> Position:
    """The coordinates of all rows, if the table has any."""
    axes, table = position_columns(layout), layout.table
    if not any(map(layout.texts, axes)):
        return Position()
    if len(axes) == 1:
        return _from_one_cell(layout, axes[0])
    if "lat" in layout.columns:
        angles = [
            [cells.angle(texts[at], row, at, latitude=at == axes[1]) for at in axes]
            for row, texts in layout.rows
        ]
        _warn_of_null_island(layout, points := np.array(angles))
        return Position(points, geographic=True)
    unit, other = (split_header(table.header[at])[1] for at in axes)
    if unit and other and unit != other:
        raise table.error(f"x is in {unit} and y in {other}", "Use one unit", table.header_row)
    points = np.array(
        [
            [cells.number(texts[at], row, at, signed=True) for at in axes]
            for row, texts in layout.rows
        ]
    )
    if unit or other or layout.stated.keys() & {"x", "y"} or layout.request.settings.weights:
        return Position(points, unit=unit or other)
    return Position(points, geographic=_are_degrees(layout, points, axes))


def _warn_of_null_island(layout: Layout, points: Floats) -> None:
    """Geocoders and devices write 0, 0 for a position that they do not know."""
    lost = ~points.any(axis=1)
    if lost.any() and not lost.all() and np.abs(points[~lost]).max(axis=1).min() > _FAR_DEGREES:
        where = f"{layout.table.row_word} {layout.rows[lost.argmax()][0]}"
        message = f"{where} lies at 0, 0, which is at sea and far from the other places"
        warn(layout.table.file, f"{message}. Correct its position, or name it in instance.exclude.")


def _are_degrees(layout: Layout, points: Floats, axes: list[int]) -> bool:
    """Whether x and y are to be read as longitude and latitude, as GIS programs export them."""
    spread, offset = np.ptp(points, axis=0).max(), np.abs(points).min(axis=0).max()
    in_order, swapped = ((np.abs(points) <= limits).all() for limits in ([180, 90], [90, 180]))
    table, request = layout.table, layout.request
    x, y = (table.header[at] for at in axes)
    if in_order and all(re.search(r"°|\Wdeg", header.casefold()) for header in (x, y)):
        return True
    # Places across a continent lie less far out, but have the many decimals that degrees need.
    is_fine = offset > 1 and 2 * np.count_nonzero(points != points.round(2)) > points.size
    if not (in_order or swapped) or not 0 < (1 if is_fine else _SUSPECT) * spread <= offset:
        return False
    if 2 * np.count_nonzero(points % 1) < points.size and not (points % 0.5).any():
        return False
    # A speed or a budget in km needs a unit, and the file's own is the only one on offer.
    needs_unit = bool(request.settings.speed) or request.budget_has_unit
    has_unit = request.settings.unit in METRES or (
        request.settings.unit and not request.settings.speed
    )
    read = bool(needs_unit and not has_unit and in_order and _TELLING * spread <= offset)
    degrees = f"{{lon: {x}, lat: {y}}}" if in_order else f"{{lat: {x}, lon: {y}}}"
    taken = "so they are read as longitude and latitude" if read else "but are read as planar"
    fix = f"Set `instance.columns: {degrees}` for degrees, or `{{x: {x}, y: {y}}}` for a plane"
    warn(table.file, f"{x!r} and {y!r} look like degrees, {taken}. {fix}.")
    return read


def _from_one_cell(layout: Layout, column: int) -> Position:
    table = layout.table
    role = next(role for role in _ONE_CELL if role in layout.columns)
    found = [_cell(layout, texts[column], row, column, role) for row, texts in layout.rows]
    points = np.array([point for point, _ in found])
    bare = np.array([not ordered for _, ordered in found])
    fits = [(np.abs(points[bare]) <= limits).all() for limits in ([90, 180], [180, 90])]
    if role == "x_y" or (role == "point" and (np.abs(points) > 180).any()):
        return Position(points)
    if role == "lat_lon" or (role == "point" and fits[0]):
        points[bare] = points[bare, ::-1]
    if role == "point" and bare.any() and all(fits):
        header = table.header[column]
        fix = (
            f"Set `instance.columns: {{lat_lon: {header}}}` to confirm that, or `lon_lat` or `x_y`"
        )
        warn(table.file, f"{header!r} is read as a latitude and then a longitude. {fix}.")
    elif role == "point" and not (points % 1).any():
        header = table.header[column]
        fix = f"Set `instance.columns: {{lon_lat: {header}}}` to confirm that, or `x_y` for a plane"
        warn(table.file, f"{header!r} holds only whole numbers, and is read as degrees. {fix}.")
    for at in np.flatnonzero(~(np.abs(points) <= [180, 90]).all(axis=1)):
        row, texts = layout.rows[at]
        fix = (
            "Name the column in instance.columns as `lat_lon`, `lon_lat` or `x_y`, whichever it is"
        )
        raise table.error(f"{texts[column]!r:.60} is not on the globe", fix, row, column)
    return Position(points, geographic=True)


def _cell(layout: Layout, text: str, row: int, column: int, role: str) -> tuple[Point, bool]:
    """A cell's two numbers, and whether its own form has put the longitude first."""
    point, ordered = plain_pair(text), False
    if is_wkt(text):
        if role != "x_y" and wkt_system(text) not in _WGS_84:
            cause = f"the coordinates are not in WGS 84, but in EPSG:{wkt_system(text)}"
            fix = "Export them as EPSG:4326, or name the column in instance.columns.x_y"
            raise layout.table.error(cause, fix, row, column)
        point, ordered = wkt_point(text), True
    elif point is None and (pair := split_pair(text)):
        first, second = pair[::-1] if pair[0].side in ("N", "S") else pair
        point, ordered = (first.degrees, second.degrees), bool(first.side)
    if point is None or not all(abs(value) <= MAX_NUMBER for value in point):
        cause = f"{text!r:.60} is not one position" if text else "the position is missing"
        fix = "Give one such as `50.05, 10.1` or `POINT (10.1 50.05)`, or exclude the place"
        raise layout.table.error(cause, fix, row, column)
    return point, ordered
