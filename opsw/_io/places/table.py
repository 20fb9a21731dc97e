"""Places from a table with a row for each."""

import math
import re
from collections import Counter
from dataclasses import replace
from functools import partial
from itertools import compress, count, islice

import numpy as np

from opsw._io.places.coordinates import position_columns, read_position
from opsw._io.places.hour_columns import HOUR_ROLES
from opsw._io.places.hours import read_hour_columns
from opsw._io.places.layout import CURRENCIES, NO, YES, Layout, find_layout
from opsw._io.places.record import Places, check_count, id_key, listed_places, numbered
from opsw._io.places.request import Request
from opsw._io.tables.cells import Cells
from opsw._io.tables.columns import split_header
from opsw._io.tables.finding import Table
from opsw._io.tables.workbook import Uncomputed
from opsw._io.text import listing, warn
from opsw._io.units import METRES, SECONDS, factor, mismatch
from opsw.core._arrays import Floats
from opsw.core._directory import Directory
from opsw.core._limits import MAX_PLACES
from opsw.core._numerals import Exact

_TOTAL = re.compile(r"(grand )?totals?\b|sum(me)?\b|gesamt", re.IGNORECASE)
_OTHER_UNIT = re.compile(r"[(\[](?!opt|est|approx|avg)([^\W\d]+\.?)[)\]]\W*$", re.IGNORECASE)
"""One word in brackets at the end of a header, where a unit would stand."""


def read_places(
    table: Table,
    request: Request,
    *,
    is_map: bool = False,
    start: str | None = None,
    end: str | None = None,
) -> Places:
    """The places in the rows of `table`. `start` and `end` are the file's own, if it has such."""
    rows = list(islice(table.records(), MAX_PLACES + 1))
    if not rows:
        raise table.error("there are no places", "Add a row for each place", table.header_row)
    check_count(len(rows), table.file, f"{table.row_word} {rows[-1][0]}")
    layout = find_layout(table, rows, request, is_map)
    column_use = layout.report()
    if not column_use.complete:
        warn(table.file, column_use.line)
    _check_formulas(layout)
    everyone = Directory(_ids(layout), _texts(layout, "name"))
    layout, places, unplaced = _without_unplaced(layout, everyone)
    numeric = [layout.columns[role] for role in ("score", "service") if role in layout.columns]
    axes = position_columns(layout)
    cells = Cells(table, sorted(numeric + (axes if len(axes) == 2 else [])))
    scores = _scores(layout, cells, places, start, end)
    position = read_position(layout, cells)
    width = table.named_width if table.delimiter else 0
    if short := next((row for row, texts in table.rows() if len(texts) < width), None):
        warn(table.file, f"row {short} is shorter than the header; its last cells count as empty.")
    return Places(
        list(places.ids),
        scores,
        position.points,
        position.geographic,
        unit=position.unit,
        service=partial(_service, layout, cells) if "service" in layout.columns else None,
        required=list(compress(places.ids, _marks(layout))),
        start=start,
        end=end,
        names=places.names if "name" in layout.columns else None,
        columns=_extras(layout),
        decimal=cells.shown_mark,
        column_use=column_use,
        settled=_settled(layout, position.geographic),
        unplaced=unplaced,
        hours=partial(read_hour_columns, layout, _excluded(layout, places))
        if layout.columns.keys() & set(HOUR_ROLES)
        else None,
        may_be_numbered=layout.may_be_numbered,
    )


def _settled(layout: Layout, geographic: bool) -> dict[str, object]:
    """The columns that the config's other keys chose. A stored config may spell those otherwise."""
    roles = {"lon": "x", "lat": "y"} if geographic and "x" in layout.columns else {}
    if layout.may_be_numbered:
        roles["id"] = "id"
    chosen = {role: layout.table.header[layout.columns[own]] for role, own in roles.items()}
    return {"columns": layout.stated | chosen} if chosen else {}


def _check_formulas(layout: Layout) -> None:
    header = layout.table.header
    read = [at for at, name in enumerate(header) if layout.request.reads(name)]
    used = sorted({*layout.columns.values(), *read})
    for row, texts in layout.rows:
        for at in used:
            if isinstance(text := texts[at], Uncomputed):
                raise layout.table.error(text.cause, text.fix, row, at)


def _texts(layout: Layout, role: str) -> list[str] | None:
    at = layout.columns.get(role)
    return None if at is None else [id_key(str(texts[at])) for _, texts in layout.rows]


def _ids(layout: Layout) -> list[str]:
    table, ids = layout.table, _texts(layout, "id")
    if ids is None:
        return numbered(len(layout.rows))
    column, seen = layout.columns["id"], dict[str, int]()
    if layout.is_map and split_header(table.header[column])[0] != "id":
        return _told_apart(table, ids)
    for (row, _), place in zip(layout.rows, ids, strict=True):
        if not place:
            raise table.error("the id is missing", "Give each place an id", row, column)
        if (first := seen.setdefault(place, row)) != row:
            cause = f"the id {place!r} is repeated from {table.row_word} {first}"
            fix = "Give each place its own id"
            if "name" not in layout.columns and split_header(table.header[column])[0] != "id":
                fix += ", or set `instance.columns.id` to `null` to number them"
            raise table.error(cause, fix, row, column)
    return ids


def _told_apart(table: Table, names: list[str]) -> list[str]:
    """Ids for the features of a map, on which a name may be missing or stand twice."""
    counts, taken, ids = Counter(names), set(names), []
    for number, name in enumerate(names, 1):
        if not name or counts[name] > 1:
            spellings = (f"{name} {'#' * marks}{number}".strip() for marks in count(1))
            name = next(spelling for spelling in spellings if spelling not in taken)
        ids.append(name)
    if changed := [place for place, name in zip(ids, names, strict=True) if place != name]:
        message = "places without a name of their own get their number in the file"
        warn(table.file, f"{message}: {listing(changed, 5)}.")
    return ids


def _excluded(layout: Layout, places: Directory) -> set[int]:
    names = listed_places(layout.request.settings.exclude, places)
    return {found[0] for name in names if len(found := places.matches(name)) == 1}


def _without_unplaced(layout: Layout, places: Directory) -> tuple[Layout, Directory, Directory]:
    """Part off the excluded places that lack coordinates, since no weight can be found for them."""
    axes = position_columns(layout)
    excluded = _excluded(layout, places)
    gone = [
        at in excluded and not all(texts[axis] for axis in axes) and any(map(layout.texts, axes))
        for at, (_, texts) in enumerate(layout.rows)
    ]
    stays = [not each for each in gone]
    kept, unplaced = (
        Directory(list(compress(places.ids, mask)), list(compress(places.names, mask)))
        for mask in (stays, gone)
    )
    return replace(layout, rows=list(compress(layout.rows, stays))), kept, unplaced


def _scores(
    layout: Layout, cells: Cells, places: Directory, start: str | None, end: str | None
) -> Floats:
    """The start and the end are no stops, so they need no score, and nor does an excluded place."""
    settings, column = layout.request.settings, layout.columns.get("score")
    start, end = settings.start or start or places.ids[0], settings.end or end
    if not places.matches(start):
        places.index(start, "instance.start")  # This is the cause, if a blank score follows.
    ends = {at for name in filter(None, (start, end)) for at in places.matches(name)}
    totals = layout.table.error(
        "this is a row of totals, not a place", "Remove it", layout.rows[-1][0]
    )
    if column is None:
        # A map may well end with a filling station called Total.
        if not layout.is_map and _TOTAL.fullmatch(places.ids[-1].rstrip(":")):
            raise totals
        return np.array([float(at not in ends) for at in range(len(layout.rows))])
    spared = ends.union(*map(places.matches, listed_places(settings.exclude, places)))
    scores = [
        0.0
        if at in spared and texts[column] in ("", "-")
        else cells.number(_without_currency(texts[column]), row, column)
        for at, (row, texts) in enumerate(layout.rows)
    ]
    if _TOTAL.match(places.ids[-1]) and scores[-1] and math.isclose(scores[-1], sum(scores[:-1])):
        raise totals
    return np.array(scores)


def _without_currency(text: str) -> str:
    bare = text.strip(f"{CURRENCIES} \xa0")
    return bare if bare and bare != text else text  # A workbook's cell keeps its type.


def _service(layout: Layout, cells: Cells, unit: str | None) -> Floats:
    table, column = layout.table, layout.columns["service"]
    header = table.header[column]
    if "service" in layout.guessed and unit in METRES:
        message = f"{header!r} is a time and the weights are in {unit}, so it is not counted"
        warn(table.file, f"{message}. Set instance.speed to plan in minutes.")
        return np.zeros(len(layout.rows))
    stated = split_header(header)[1]
    given = stated or unit
    if not stated and (remark := _OTHER_UNIT.search(header)):
        message = f"{header!r} is read in {unit or 'the unit of the weights'}, not in {remark[1]!r}"
        warn(table.file, f"{message}. If that is a unit, use `(h)`, `(min)` or `(s)` instead.")
    if unit is None and given:
        message = f"service is in {given}, so the weights are taken to be too"
        warn(table.file, f"{message}. State their unit in instance.unit.")
    scale = factor(given, unit or given)
    if scale is None:
        error = mismatch("service", str(given), unit)
        raise table.error(error.cause, error.fix, table.header_row, column)
    amounts = []
    for row, texts in layout.rows:
        text = texts[column] or "0"
        if re.fullmatch(r"\d+:[0-5]\d", text):
            if stated != "h" and "h:mm" not in header.casefold():
                cause = f"{text} could be hours and minutes, or minutes and seconds"
                fix = f"Write {text}:00 for hours and minutes, or end the header with `(h)`"
                raise table.error(cause, fix, row, column)
            text += ":00"
        elif given in SECONDS and re.fullmatch(r"\d+ ?m", text):
            text += "in"
        amounts.append(cells.measure(text, row, column, given))
    return scale * np.array(amounts)


def _marks(layout: Layout) -> list[bool]:
    if (column := layout.columns.get("required")) is None:
        return []
    for row, texts in layout.rows:
        if texts[column].casefold() not in YES | NO:
            cause = f"{texts[column]!r:.60} is neither yes nor no"
            raise layout.table.error(cause, "Write yes, no or nothing", row, column)
    return [texts[column].casefold() in YES for _, texts in layout.rows]


def _extras(layout: Layout) -> dict[str, list[str]]:
    """All columns but those whose own header gives them a role."""
    consumed = {at for role, at in layout.columns.items() if role in layout.listed}
    extras: dict[str, list[str]] = {}
    for at, header in enumerate(layout.table.header):
        is_own = header.lower() in ("id", "score", "service") and at in consumed
        if header and (at not in consumed or (layout.request.reads(header) and not is_own)):
            name = header.lower()
            name = f"{name} {at + 1}" if name in extras else name
            cells = (texts[at] for _, texts in layout.rows)
            extras[name] = [cell if isinstance(cell, Exact) else str(cell) for cell in cells]
    return extras
