"""The waypoints of a GPX file, as a places table."""

from pathlib import Path
from xml.etree.ElementTree import Element

from opsw._io.places.features import Feature, feature_table
from opsw._io.tables.finding import Table
from opsw._io.text import warn
from opsw.core._errors import InputError


def gpx_table(root: Element, file: Path, decimal: str | None) -> Table:
    """A row for each waypoint. A file without any gives the points of its routes."""
    points = root.findall("wpt")
    if points and (root.find("rte") is not None or root.find("trk") is not None):
        warn(file, "the waypoints are the places. The routes and tracks are not used.")
    if not points:  # A round trip lists its start twice.
        routed = root.iterfind("rte/rtept")
        points = list(
            {(p.get("lon"), p.get("lat"), p.findtext("name")): p for p in routed}.values()
        )
    if not points:
        fix = "Mark the places as waypoints. The points of a track are no places"
        raise InputError("this GPX file has no waypoints", fix, file=file)
    return feature_table(map(_feature, points), file, decimal, "waypoint")


def _feature(point: Element) -> Feature:
    """Each field is a column, and so is each field of an extension."""
    properties: dict[str, str] = {}
    for field in (*point, *point.iterfind("extensions//*")):
        if text := (field.text or "").strip():
            properties.setdefault(field.tag.lower(), text)
    return Feature(properties, (point.get("lon", ""), point.get("lat", "")))
