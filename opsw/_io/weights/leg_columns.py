"""Which columns of a list of legs hold the origin, the destination and the amount."""

import re
from collections.abc import Callable
from itertools import islice

from opsw._io.tables.columns import roles, single, split_header
from opsw._io.tables.finding import Table
from opsw._io.text import listing
from opsw._io.units import METRES, SECONDS

_ORIGINS = "from origin source src start von origen origine"
_DESTINATIONS = "to destination dest dst target end nach ziel destino"
_PLAIN = ("time", "traveltime", "duration", "distance", "length", "cost", "value", "observed")
_TIMES = ("time", "traveltime", "duration", "drivetime", "walktime", "traveltimep50")
_LENGTHS = ("distance", "dist", "length", "neardist")
_OF_A_GIS = {
    prefix + name for name in (*_TIMES, *_LENGTHS, "cost", "aggcost") for prefix in ("", "total")
}


def _with_suffixes(words: str, *others: str) -> tuple[str, ...]:
    things = ("", "node", "place", "location", "stop", "station", "site", "point", "city")
    suffixes = [
        "vid",
        "oid",
        "fid",
        *(thing + end for thing in things for end in ("", "id", "name")),
    ]
    return (*(word + suffix for word in words.split() for suffix in suffixes), *others)


SYNONYMS = {
    "from": _with_suffixes(_ORIGINS, "inputid", "infid", "u"),
    "to": _with_suffixes(_DESTINATIONS, "nearfid", "v"),
    "weight": _PLAIN,
    "reverse": ("reversecost",),
}
"""The headers of QGIS, QNEAT3, ORS Tools, ArcGIS, pgRouting, OSMnx and r5 among others."""


def list_columns(
    table: Table, subject: str, is_place: Callable[[str], bool], wanted: str | None
) -> tuple[dict[str, int], bool]:
    """The column of each role, and whether the unit `wanted` chose between time and distance."""
    found = roles(table.header, SYNONYMS)
    ends = {end: _holding_ids(table, found[end], is_place) for end in ("from", "to")}
    amounts, others = _amount_columns(table.header, found, subject)
    if not amounts:
        raise table.error("there is no column 'weight'", "Add it", table.header_row)
    kinds = {at: _kind(table.header[at]) for at in (*amounts, *others)}
    fitting = [at for at in amounts if wanted in (kinds[at] or ())]
    if not fitting and all(kinds[at] for at in amounts):
        fitting = [at for at in others if wanted in (kinds[at] or ())]
    if not fitting and all(kind in [kinds[at] for at in amounts] for kind in (SECONDS, METRES)):
        names = listing([table.header[at] for at in amounts])
        fix = "Give the budget with its unit, set instance.unit, or call the right one 'weight'"
        raise table.error(f"the columns {names} could each be 'weight'", fix, table.header_row)
    found |= ends | {"weight": fitting or amounts}
    columns = {role: single(table, role, columns) for role, columns in found.items()}
    return columns, bool(fitting) and fitting != amounts


def _amount_columns(
    header: list[str], found: dict[str, list[int]], subject: str
) -> tuple[list[int], list[int]]:
    """The columns that most look like the amount, and others that a unit may still ask for."""
    names, units = zip(*map(split_header, header), strict=True)
    taken = {at for columns in found.values() for at in columns}
    rest = [at for at, name in enumerate(header) if name and at not in taken]
    plain = found.get("weight", [])
    named = [at for at in rest if names[at] == subject]
    if named := named or [at for at in plain if names[at] == "weight"]:
        return named, []
    of_a_gis = [at for at in rest if names[at] in _OF_A_GIS and not units[at]]
    return sorted(plain + [at for at in rest if units[at]]) or of_a_gis or rest, of_a_gis


def _kind(header: str) -> dict[str, float] | None:
    name, unit = split_header(header)
    name = name.removeprefix("total")
    if unit in SECONDS or (not unit and name in _TIMES):
        return SECONDS
    return METRES if unit or name in _LENGTHS else None


def _holding_ids(table: Table, columns: list[int], is_place: Callable[[str], bool]) -> list[int]:
    """Of several, those with the places' ids. A GIS adds row numbers of its own beside names."""
    rows = [cells for _, cells in islice(table.records(), 100)] if len(columns) > 1 else []
    columns = [at for at in columns if all(is_place(cells[at]) for cells in rows)] or columns
    return [at for at in columns if re.search("name", table.header[at], re.I)] or columns
