"""Points and outlines, and the one position that stands for each."""

import math
import re
from collections.abc import Sequence
from itertools import pairwise

Point = tuple[float, float]
Ring = Sequence[Point]

_NUMBER = r"[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?"
_WKT = re.compile(
    r"(?:SRID=(\d{1,9});)?\s*(MULTI)?(POINT|POLYGON|LINESTRING)\s*(?:ZM?|M)?\s*\(", re.IGNORECASE
)
_PAIR = re.compile(rf"[(\[]?\s*({_NUMBER})(?:\s*[,;]\s*|\s+)({_NUMBER})\s*[)\]]?")


def centre(outlines: Sequence[Ring], *, on_globe: bool = True) -> Point | None:
    """The centre of the area within these rings, or of their corners if they enclose none."""
    corners = [point for ring in outlines for point in ring]
    if not corners or not all(abs(value) < 1e100 for point in corners for value in point):
        return None
    x0, y0 = corners[0]

    def near(point: Point) -> Point:
        """Seen from the first corner, for accuracy, and the short way round the globe."""
        return math.remainder(point[0] - x0, 360) if on_globe else point[0] - x0, point[1] - y0

    area = x = y = 0.0
    for ring in outlines:
        edges = list(pairwise(map(near, [*ring, *ring[:1]])))
        crosses = [a[0] * b[1] - b[0] * a[1] for a, b in edges]
        turn = math.copysign(1, sum(crosses))  # Files do not agree on which way a ring runs.
        area += turn * sum(crosses)
        x += turn * sum(c * (a[0] + b[0]) for c, (a, b) in zip(crosses, edges, strict=True))
        y += turn * sum(c * (a[1] + b[1]) for c, (a, b) in zip(crosses, edges, strict=True))
    offsets = list(map(near, dict.fromkeys(corners)))
    if area > 1e-6 * max(dx * dx + dy * dy for dx, dy in offsets):
        x, y = x / (3 * area), y / (3 * area)
    else:
        x, y = (sum(axis) / len(offsets) for axis in zip(*offsets, strict=True))
    wraps = on_globe and abs(x0) <= 180
    return math.remainder(x0 + x, 360) if wraps else x0 + x, y0 + y


def is_wkt(text: str) -> bool:
    """Whether the text begins as a point, line or polygon in well-known text."""
    return bool(_WKT.match(text))


def wkt_system(text: str) -> int | None:
    """The number of the coordinate system, if the well-known text names one."""
    match = _WKT.match(text)
    return int(match[1]) if match and match[1] else None


def wkt_point(text: str) -> Point | None:
    """The position of one point, or the centre of a polygon. None for anything else."""
    match = _WKT.match(text)
    kind = match[3].upper() if match else None
    if kind not in ("POINT", "POLYGON") or text.count("(") != text.count(")"):
        return None
    # Only a polygon's first ring follows two brackets. The others are holes.
    lists = re.findall(r"\(([^()]*)\)" if kind == "POINT" else r"\(\s*\(([^()]*)\)", text)
    try:
        rings = [[_corner(corner) for corner in each.split(",")] for each in lists]
    except ValueError:
        return None
    if kind == "POINT":
        return rings[0][0] if [len(ring) for ring in rings] == [1] else None
    in_degrees = all(abs(x) <= 180 and abs(y) <= 90 for ring in rings for x, y in ring)
    return centre(rings, on_globe=in_degrees)


def plain_pair(text: str) -> Point | None:
    """Two numbers with decimal points in one cell."""
    match = _PAIR.fullmatch(text) if len(text) < 100 else None
    return (float(match[1]), float(match[2])) if match else None


def _corner(text: str) -> Point:
    x, y, *_ = map(float, text.split())
    return x, y
