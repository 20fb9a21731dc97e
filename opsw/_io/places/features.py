"""The features of a map file, as a places table."""

import json
import math
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from opsw._io.limits import MAX_PLACE_CELLS
from opsw._io.places.headers import SYNONYMS
from opsw._io.places.record import check_count
from opsw._io.tables.columns import roles
from opsw._io.tables.finding import Table
from opsw._io.text import listing, warn
from opsw.core._errors import InputError
from opsw.core._numerals import Exact

_AXES = {axis: SYNONYMS[axis] for axis in ("lon", "lat", "x", "y")}


class Feature(NamedTuple):
    properties: Mapping[str, Any]
    position: tuple[Any, Any] | None
    """Longitude and latitude, or None for a feature that is no place, such as a path."""


def feature_table(
    features: Iterable[Feature],
    file: Path,
    decimal: str | None,
    word: str,
    axes: tuple[str, str] = ("lon", "lat"),
) -> Table:
    """A row for each feature, with its properties as columns. Messages call a feature `word`."""
    records, skipped = {}, []
    for number, (properties, position) in enumerate(features, 1):
        record = _record(properties, file, f"{word} {number}")
        if position is None:
            skipped.append(record.get("name") or f"{word} {number}")
        else:
            records[number] = record | dict(zip(axes, map(_coordinate, position), strict=True))
            check_count(len(records), file)
    if not records:
        fix = "Export points or outlines. Lines and tracks are no places"
        raise InputError(f"there is no {word} with one position", fix, file=file)
    if skipped:
        message = f"{len(skipped):,} of the {word}s are left out, as lines or without a position"
        warn(file, f"{message}: {listing(skipped, 5)}.")
    header = list(dict.fromkeys(key for record in records.values() for key in record))
    if len(header) * len(records) > MAX_PLACE_CELLS:
        cause = f"{len(records):,} places with {len(header):,} different properties are over the"
        raise InputError(f"{cause} limit of {MAX_PLACE_CELLS:,} cells", "Export fewer", file=file)
    rows = [(row, [record.get(key, "") for key in header]) for row, record in records.items()]
    return Table(file, header, 1, lambda: rows, decimal, row_word=word)


def _record(properties: Mapping[str, Any], file: Path, where: str) -> dict[str, str]:
    names = [key.strip().lower() for key in properties]
    # The geometry says where a place is, whatever copies of it the properties hold.
    copies = {at for columns in roles(names, _AXES).values() for at in columns}
    record, seen = {}, set()
    for at, (name, value) in enumerate(zip(names, properties.values(), strict=True)):
        if name in seen:
            raise InputError(
                f"the property {name!r} is given twice", "Keep one", file=file, where=where
            )
        seen.add(name)
        if isinstance(value, dict | list) and name in ("name", *SYNONYMS["name"]):
            name += " details"  # An object names nothing.
        if at not in copies and value is not None:
            record[_text(name)] = _text(value)
    return record


def _coordinate(value: Any) -> str:
    return Exact(repr(value)) if isinstance(value, float) and math.isfinite(value) else _text(value)


def _text(value: Any) -> str:
    if isinstance(value, Exact):
        return value
    text = value.strip() if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
    return text.encode(errors="backslashreplace").decode()  # JSON can hold half a character.
