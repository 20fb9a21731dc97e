"""GeoJSON points, as a places table."""

import json
import re
from pathlib import Path
from typing import Any

from opsw._io.places.record import check_count
from opsw._io.places.table import SYNONYMS
from opsw._io.tables.columns import roles
from opsw._io.tables.finding import Table
from opsw._io.tables.numbers import Exact
from opsw._io.text import parse_json
from opsw.core._errors import InputError

_AXES = {axis: SYNONYMS[axis] for axis in ("lon", "lat", "x", "y")}


def geojson_table(text: str, file: Path, decimal: str | None) -> Table:
    """A row for each feature, with its properties as columns."""
    features = _features(parse_json(text, file, Exact), file)
    check_count(len(features), file)
    records = [_record(feature, file, number) for number, feature in enumerate(features, 1)]
    header = list(dict.fromkeys(key for record in records for key in record))
    rows = [(row, [record.get(key, "") for key in header]) for row, record in enumerate(records, 1)]
    return Table(file, header, 1, lambda: rows, decimal, row_word="feature")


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


def _record(feature: Any, file: Path, number: int) -> dict[str, str]:
    match feature:
        case {"geometry": {"type": "Point", "coordinates": [lon, lat, *_]}}:
            pass
        case {"geometry": {"type": "MultiPoint", "coordinates": [[lon, lat, *_]]}}:
            pass
        case _:
            fix = "Give it one Point of longitude and latitude, or remove it"
            raise InputError("this is not a point", fix, file=file, where=f"feature {number}")
    properties = feature.get("properties")
    properties = properties if isinstance(properties, dict) else {}
    # The geometry says where a place is, whatever copies of it the properties hold.
    names = [key.strip().lower() for key in properties]
    copies = {at for columns in roles(names, _AXES).values() for at in columns}
    record = {} if feature.get("id") is None else {"id": feature["id"]}
    for at, value in enumerate(properties.values()):
        if names[at] in names[:at]:
            cause = f"the property {names[at]!r} is given twice"
            raise InputError(cause, "Keep one", file=file, where=f"feature {number}")
        if at not in copies and value is not None:
            record[names[at]] = value
    return {key: _text(value) for key, value in (record | {"lon": lon, "lat": lat}).items()}


def _text(value: Any) -> str:
    if isinstance(value, Exact):
        return value
    text = value.strip() if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
    return text.encode(errors="backslashreplace").decode()  # JSON can hold half a character.
