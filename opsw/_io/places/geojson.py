"""GeoJSON points and outlines, as a places table."""

import json
import re
from pathlib import Path
from typing import Any

from opsw._io.places.features import Feature, feature_table
from opsw._io.places.overpass import osm_properties
from opsw._io.places.shapes import centre
from opsw._io.places.takeout import is_saved_place, saved_place
from opsw._io.tables.finding import Table
from opsw.core._errors import InputError


def geojson_table(document: Any, file: Path, decimal: str | None) -> Table:
    """A row for each feature, with its properties as columns."""
    listed = enumerate(_features(document, file), 1)
    features = (_feature(feature, file, number) for number, feature in listed)
    return feature_table(features, file, decimal, "feature")


def _features(document: Any, file: Path) -> list[Any]:
    kind = document.get("type") if isinstance(document, dict) else None
    features = [document] if kind == "Feature" else kind and document.get("features")
    if not features or not isinstance(features, list):
        fix = "Give a GeoJSON FeatureCollection of points, or a config whose name ends in .yaml"
        raise InputError("this JSON has no GeoJSON features", fix, file=file)
    crs = json.dumps(document.get("crs") or "CRS84")
    if not re.search(r"CRS:?84|\b(4326|4979)\b", crs):
        cause = f"the coordinates are not in WGS 84, but in {crs:.120}"
        raise InputError(cause, "Export them as EPSG:4326", file=file, where="crs")
    return features


def _feature(feature: Any, file: Path, number: int) -> Feature:
    try:
        position = _position(feature["geometry"])
    except (LookupError, TypeError, ValueError):
        fix = "Give it one Point or Polygon of longitudes and latitudes, or remove it"
        raise InputError("this is not a point", fix, file=file, where=f"feature {number}") from None
    properties = feature.get("properties")
    properties = properties if isinstance(properties, dict) else {}
    own_id = feature.get("id")
    if "@id" in properties:
        properties = osm_properties(properties)
    if own_id is not None and not any(
        key.strip().lower() == "id" and value is not None for key, value in properties.items()
    ):
        others = {key: value for key, value in properties.items() if key.strip().lower() != "id"}
        properties = {"id": own_id} | others
    if position and is_saved_place(properties):
        return saved_place(properties, position)
    return Feature(properties, position)


def _position(geometry: Any) -> tuple[Any, Any] | None:
    """None for a line. What is no geometry at all raises the error of reading it."""
    match geometry["type"], geometry.get("coordinates"):
        case ("Point", [lon, lat, *_]) | ("MultiPoint", [[lon, lat, *_]]):
            return lon, lat
        case "Polygon", [outline, *_]:
            outlines = [outline]
        case "MultiPolygon", [*polygons]:
            outlines = [polygon[0] for polygon in polygons]
        case "LineString" | "MultiLineString", [_, *_]:
            return None
        case _:
            raise ValueError(geometry["type"])
    found = centre([[(float(lon), float(lat)) for lon, lat, *_ in ring] for ring in outlines])
    if found is None:
        raise ValueError(outlines)
    return found
