"""OpenStreetMap's objects as the Overpass API gives them, in JSON or in XML."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element

from opsw._io.places.features import Feature, feature_table
from opsw._io.places.shapes import Point, centre
from opsw._io.tables.finding import Table
from opsw._io.text import warn
from opsw._io.units import split_terms
from opsw._io.xml_tree import text_of
from opsw.core._errors import InputError
from opsw.core._numerals import readings

_KINDS = ("node", "way", "relation")


def is_overpass(document: Any) -> bool:
    """Whether this JSON is such a response."""
    return isinstance(document, dict) and isinstance(document.get("elements"), list)


def overpass_table(document: Mapping[str, Any], file: Path, decimal: str | None) -> Table:
    """A row for each object with tags. Nodes without any are only the corners of ways."""
    if remark := document.get("remark"):
        warn(file, f"the export may be incomplete, for Overpass says: {remark!s:.200}")
    try:
        features = list(_features(document["elements"]))
    except (AttributeError, LookupError, TypeError, ValueError):
        fix = "Export them again, with `out center`"
        raise InputError("the elements are not as Overpass writes them", fix, file=file) from None
    if features and not any(feature.position for feature in features):
        raise InputError("no element has a position", "End the query with `out center`", file=file)
    return feature_table(features, file, decimal, "element")


def osm_table(root: Element, file: Path, decimal: str | None) -> Table:
    """The same from OSM XML."""
    elements = [_as_json(element) for element in root if element.tag in _KINDS]
    return overpass_table({"elements": elements, "remark": text_of(root, "remark")}, file, decimal)


def osm_properties(tags: Mapping[str, Any]) -> dict[str, Any]:
    """An object's tags, with `@id` as its id. OSM's own `service` is a kind of road or of shop."""
    properties = {"id": tags["@id"]}
    for key, value in tags.items():
        is_amount = isinstance(value, str) and bool(readings(value) or split_terms(value))
        clashes = key.lower() == "id" or (key in ("service", "duration") and not is_amount)
        if key != "@id" and (key.lower(), value) != ("id", tags["@id"]):
            name = f"osm {key}" if clashes else key
            # Keys differ in case alone, as `fixme` and `FIXME` do.
            properties.setdefault(name.lower(), value)
    return properties


def _features(elements: list[Any]) -> Iterator[Feature]:
    objects = [element for element in elements if element.get("type") in _KINDS]
    nodes = {
        each["id"]: _point(each) for each in objects if each["type"] == "node" and "lat" in each
    }
    for element in [each for each in objects if each.get("tags")] or objects:
        tags = {**element.get("tags", {}), "@id": f"{element['type']}/{element['id']}"}
        yield Feature(osm_properties(tags), _position(element, nodes))


def _position(element: Mapping[str, Any], nodes: Mapping[str, Point]) -> Point | None:
    if "lat" in element or "center" in element:
        return _point(element.get("center", element))
    corners = [_point(corner) for corner in element.get("geometry", []) if corner]
    if not corners and all(node in nodes for node in element.get("nodes", [])):
        corners = [nodes[node] for node in element.get("nodes", [])]
    if corners:
        return centre([corners]) if corners[0] == corners[-1] else None
    if box := element.get("bounds"):
        return centre(
            [[(float(box[f"{end}lon"]), float(box[f"{end}lat"])) for end in ("min", "max")]]
        )
    return None


def _point(element: Mapping[str, Any]) -> Point:
    return float(element["lon"]), float(element["lat"])


def _as_json(element: Element) -> dict[str, Any]:
    return {
        **element.attrib,
        **{part.tag: part.attrib for part in element if part.tag in ("center", "bounds")},
        "type": element.tag,
        "tags": {tag.get("k", ""): tag.get("v") for tag in element.iterfind("tag")},
        "nodes": [node.get("ref") for node in element.iterfind("nd")],
        "geometry": [node.attrib for node in element.iterfind("nd[@lat]")],
    }
