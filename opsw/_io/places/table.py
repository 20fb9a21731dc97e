"""Places from a table with a row for each."""

import math
import re
from difflib import get_close_matches
from functools import partial
from itertools import islice

import numpy as np

from opsw._io.places.record import Places, check_count, id_key, numbered
from opsw._io.tables.cells import Cells
from opsw._io.tables.columns import roles, single, split_header
from opsw._io.tables.finding import Row, Table
from opsw._io.text import listing, warn
from opsw._io.units import factor, mismatch
from opsw.core._arrays import Floats
from opsw.core._limits import MAX_PLACES

SYNONYMS = {
    "id": ("placeid", "siteid", "stopid", "nodeid"),
    "name": ("place", "placename", "site", "sitename", "stop", "node", "label", "location"),
    "score": ("scores", "prize", "profit", "reward", "value", "points"),
    "lat": ("latitude",),
    "lon": ("lng", "long", "longitude"),
    "x": ("easting", "xcoord", "xcoordinate"),
    "y": ("northing", "ycoord", "ycoordinate"),
    "service": ("servicetime", "serviceduration", "duration", "dwell", "dwelltime", "visittime"),
    "required": ("mandatory", "must", "mustvisit"),
}
_TOTAL = re.compile(r"(grand )?totals?\b|sum(me)?\b|gesamt", re.IGNORECASE)
_YES = {"yes", "y", "true", "1", "1.0", "x", "✓", "required", "ja", "oui", "wahr", "vrai"}
_NO = {"no", "n", "false", "0", "0.0", "", "-", "optional", "nein", "non", "falsch", "faux"}


def rate_header(cells: list[str]) -> int:
    """How many of a places table's columns this row names."""
    found = roles(cells, SYNONYMS)
    return len(found) if len(found) > 1 or "score" in found else 0


def read_places(table: Table) -> Places:
    """The places in the rows of `table`."""
    columns = _columns(table)
    rows = list(islice(table.records(), MAX_PLACES + 1))
    if not rows:
        raise table.error("there are no places", "Add a row for each place", table.header_row)
    check_count(len(rows), table.file, f"{table.row_word} {rows[-1][0]}")
    numeric = [at for role, at in columns.items() if role not in ("id", "required")]
    cells = Cells(table, numeric)
    ids = _ids(table, rows, columns["id"]) if "id" in columns else numbered(len(rows))
    scores = [cells.number(texts[columns["score"]], row, columns["score"]) for row, texts in rows]
    if _TOTAL.match(ids[-1]) and scores[-1] and math.isclose(scores[-1], sum(scores[:-1])):
        raise table.error("this is a row of totals, not a place", "Remove it", rows[-1][0])
    coordinates, unit = _coordinates(cells, rows, columns)
    marked = _marks(table, rows, columns["required"]) if "required" in columns else []
    width = table.named_width if table.delimiter else 0
    if short := next((row for row, texts in table.rows() if len(texts) < width), None):
        warn(table.file, f"row {short} is shorter than the header; its last cells count as empty.")
    return Places(
        ids,
        np.array(scores),
        coordinates,
        geographic=coordinates is not None and "lat" in columns,
        unit=unit,
        service=partial(_service, cells, rows, columns["service"])
        if "service" in columns
        else None,
        required=[ids[at] for at in marked],
        names=_names(table, rows, columns),
        columns=_extras(table, rows, columns),
    )


def _columns(table: Table) -> dict[str, int]:
    found = roles(table.header, SYNONYMS)
    if names := found.pop("name", None):
        found.setdefault("id", names)
    if {"lat", "lon"} <= found.keys() and [found.pop(axis) for axis in "xy" if axis in found]:
        warn(table.file, "there are both lat, lon and x, y; lat and lon are used.")
    columns = {role: single(table, role, at) for role, at in found.items()}
    unused = (name for at, name in enumerate(table.header) if at not in columns.values())
    others = {split_header(name)[0]: name for name in unused}
    pairs = (("lat", "lon"), ("lon", "lat"), ("x", "y"), ("y", "x"))
    for role in ("score", *(other for role, other in pairs if role in columns)):
        if role not in columns:
            cause = f"there is no column {role!r} among {listing([n for n in table.header if n])}"
            fix = f"Call one {role!r}, or one of: {', '.join(SYNONYMS[role])}"
            raise table.error(cause, fix, table.header_row)
    for role in ("service", "required"):
        if role not in columns and (near := get_close_matches(role, others, 1, 0.75)):
            warn(table.file, f"the column {others[near[0]]!r} is not used. Did you mean {role!r}?")
    return columns


def _ids(table: Table, rows: list[Row], column: int) -> list[str]:
    seen: dict[str, int] = {}
    for row, texts in rows:
        if not texts[column]:
            raise table.error("the id is missing", "Give each place an id", row, column)
        if (first := seen.setdefault(id_key(str(texts[column])), row)) != row:
            cause = f"the id {texts[column]!r} is repeated from {table.row_word} {first}"
            raise table.error(cause, "Give each place its own id", row, column)
    return list(seen)


def _names(table: Table, rows: list[Row], columns: dict[str, int]) -> list[str] | None:
    found = [at for at in roles(table.header, SYNONYMS).get("name", []) if at != columns.get("id")]
    return [str(texts[found[0]]) for _, texts in rows] if found else None


def _coordinates(
    cells: Cells, rows: list[Row], columns: dict[str, int]
) -> tuple[Floats | None, str | None]:
    """The points, and the unit that the header gives planar ones."""
    axes = [
        columns[axis] for axis in (("lon", "lat") if "lat" in columns else "xy") if axis in columns
    ]
    if not any(texts[at] for _, texts in rows for at in axes):
        return None, None
    if "lat" in columns:
        points = [
            [cells.angle(texts[at], row, at, latitude=at == columns["lat"]) for at in axes]
            for row, texts in rows
        ]
        return np.array(points), None
    table = cells.table
    unit, other = (split_header(table.header[at])[1] for at in axes)
    if unit and other and unit != other:
        raise table.error(f"x is in {unit} and y in {other}", "Use one unit", table.header_row)
    points = [[cells.number(texts[at], row, at, signed=True) for at in axes] for row, texts in rows]
    return np.array(points), unit or other


def _service(cells: Cells, rows: list[Row], column: int, unit: str | None) -> Floats:
    table = cells.table
    given = split_header(table.header[column])[1] or unit
    if unit is None and given:
        message = f"service is in {given}, so the weights are taken to be too"
        warn(table.file, f"{message}. State their unit in instance.unit.")
    scale = factor(given, unit or given)
    if scale is None:
        error = mismatch("service", str(given), unit)
        raise table.error(error.cause, error.fix, table.header_row, column)
    amounts = [cells.measure(texts[column] or "0", row, column, given) for row, texts in rows]
    return scale * np.array(amounts)


def _marks(table: Table, rows: list[Row], column: int) -> list[int]:
    for row, texts in rows:
        if texts[column].casefold() not in _YES | _NO:
            cause = f"{texts[column]!r:.60} is neither yes nor no"
            raise table.error(cause, "Write yes, no or nothing", row, column)
    return [at for at, (_, texts) in enumerate(rows) if texts[column].casefold() in _YES]


def _extras(table: Table, rows: list[Row], columns: dict[str, int]) -> dict[str, list[str]]:
    extras: dict[str, list[str]] = {}
    for at, header in enumerate(table.header):
        if header and at not in columns.values():
            name = header.lower()
            name = f"{name} {at + 1}" if name in extras else name
            extras[name] = [str(texts[at]) for _, texts in rows]
    return extras
