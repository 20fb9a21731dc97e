"""The headers under which places files have their columns."""

import re
from collections.abc import Collection

from opsw._io.tables.columns import roles, split_header
from opsw._io.units import SECONDS
from opsw.core._columns import folded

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
"""Headers that say what a column is, whatever its cells hold."""

_THING = (
    "(place|site|stop|node|poi|point|location|station|customer|client|store|shop|control|"
    "checkpoint|waypoint|attraction|sight|venue|job|task|asset|target|city|town)"
)
_WORK = (
    "(visit|visiting|stay|dwell|service|servicing|activity|onsite|handling|loading|unloading|"
    "inspection|job|task|work|hover)"
)
_USUAL = "(est|estimated|expected|avg|average|typical|recommended|suggested|planned)"
_VISIT_TIME = re.compile(
    f"{_USUAL}?{_WORK}(time|length)|{_USUAL}?({_WORK}|stop|appointment|meeting|tour)?duration"
    f"|{_USUAL}time|{_USUAL}?(duration|length)of({_WORK}|stop)|(time|duration|hours|minutes)"
    f"(needed|required|spent|there|to(spend|visit|see|explore|complete)|(on|at|per)({_THING}|visit))"
    "|howlong|(besuchs|aufenthalts|verweil)?dauer|(besuchs|aufenthalts|service)zeit|(bezoek)?duur"
    "|(dur[ée]e|duraci[óo]n|durata|duração)(de|della|da)?(la)?(visit[ae])?"
    "|(temps|tiempo|tempo)d[ei](visit[ae]|service|servicio)"
)
_VISIT_WITH_UNIT = re.compile(f"{_USUAL}?({_WORK}|stop|stoptime|time)|{_USUAL}|zeit|temps|tiempo")
_LAT = "(lat|latitud(e|ine)?|breitengrad|breedtegraad)"
_LON = "(lon|lng|long|longitud(e|ine)?|längengrad|laengengrad|lengtegraad)"
_LIKELY = {
    "id": re.compile(f"({_THING}|osm)_?id"),
    "name": re.compile(
        f"{_THING}(name)?|title|businessname|companyname|nom|nombre|nome|naam|bezeichnung|titel"
    ),
    "required": re.compile(
        "must(do|see|have|go|stop)|compulsory|obligatory|essential|is(required|mandatory)|"
        "(required|mandatory)(stop|visit)|pflicht|obligatoire|obb?ligatorio|verplicht"
    ),
    "lat_lon": re.compile(f"(gps|geo)?{_LAT}(and)?{_LON}"),
    "lon_lat": re.compile(f"(gps|geo)?{_LON}(and)?{_LAT}"),
    "x_y": re.compile("xy"),
    "point": re.compile(
        "(gps|geo)?(coordinates?|coords?|position|location|point)|gps|(the)?geom(etry)?|wkt|shape|"
        "geopoint2d|(gps)?(koordinaten|coordonn[ée]es|coordenadas)(gps)?"
    ),
}
_DECORATION = f"({_THING}|gps|geo|decimal|dec|dd|deg|degrees|wgs84|wgs|utm|pos|position|coords?)*"
_AXES = {
    axis: re.compile(f"(?P<before>{_DECORATION}){word}(?P<after>{_DECORATION})")
    for axis, word in {"lat": _LAT, "lon": _LON, "x": "x", "y": "y"}.items()
}
_WINDOW = "(tw|(time|delivery|appointment)?window)"
_SIDES = {
    "open": re.compile(
        f"(open|opens|opening)(at|from|times?|hours?)?|{_WINDOW}(low|start|open|from|begin|early)|"
        "readytime|earliest(arrival|start|time)?|notbefore|öffnet|ouverture|apertura"
    ),
    "close": re.compile(
        f"(close|closes|closing)(at|from|times?|hours?)?|{_WINDOW}(high|end|close|to|late)|"
        "open(until|till|to)|due(date|time)|latest(arrival|start|time)?|notafter|schlie(ss|ß)t|"
        "fermeture|cierre|chiusura"
    ),
}
_HOURS = re.compile(
    f"(business|visiting|operating|store)?hours|{_WINDOW}s?|öffnungszeiten|horaires|horario|orari|"
    "openingstijden"
)
_NO_SCORE = re.compile(
    r"(f|g|u|object|osm|global)id|no|nr|num|number|index|unnamed\d*|row|zip(code)?|(addr)?post(al)?"
    r"code|(addr)?housenumber|(tele)?phone|year|date|ele|elevation|alt|altitude|z|"
    "[hvp]dop|sat|magvar|geoidheight|ageofdgpsdata|dgpsid|version|changeset|proximity|ref|layer|"
    "(building)?levels|wheelchair.*|plz"
)
_DIGIT, _LETTER = re.compile(r"\d"), re.compile(r"[^\W\d]")
_POSITION = re.compile(r"\d[.,]\d+[ ,;]+-?\d+[.,]\d")
_LONGEST = 60
_WIDEST = 500
"""A row of more cells is not searched for likely headers, which would take long in a matrix."""


def letters(header: str) -> str:
    """A header without its case, spaces and punctuation."""
    return "".join(re.findall(r"[^\W_]+", header[:_LONGEST].casefold()))


def is_likely(role: str, header: str) -> bool:
    """Whether the header is a usual one for this role. The column's cells must bear it out."""
    name, unit = split_header(header[:_LONGEST])
    if role != "service":
        return any(map(_LIKELY[role].fullmatch, (letters(header), "" if unit else name)))
    if unit in SECONDS and (_VISIT_WITH_UNIT.fullmatch(name) or is_bare_time(header)):
        return True
    return unit in (None, *SECONDS) and bool(_VISIT_TIME.fullmatch(name))


def is_bare_time(header: str) -> bool:
    """Whether the header is only a unit of time, as `minutes` is. `min` may mean a minimum."""
    name, unit = split_header(header)
    return not name and unit in SECONDS and len(letters(header)) > 2 and letters(header) != "min"


def is_of_hours(header: str) -> bool:
    """Whether the header is a usual one for opening hours or a time window."""
    names = letters(header), split_header(header)[0]
    return any(map(_HOURS.fullmatch, names)) or bool(side_of_window(header))


def side_of_window(header: str) -> str | None:
    """`open` or `close`, if the header is a usual one for either."""
    names = letters(header), split_header(header)[0]
    return next((side for side, usual in _SIDES.items() if any(map(usual.fullmatch, names))), None)


def may_be_score(header: str) -> bool:
    """Whether numbers under this header could be what a place is worth."""
    words = re.findall(r"[^\W_]+", header.casefold())
    is_code = bool({"id", "code", "no", "date", "type"} & set(words[-1:])) or is_likely(
        "id", header
    )
    timed = split_header(header)[1] in SECONDS or is_of_hours(header)
    return not (is_code or timed or _NO_SCORE.fullmatch(letters(header)))


def decorated_axes(header: list[str], first: str, second: str) -> list[tuple[int, int]]:
    """The pairs of columns such as `poiLat` and `poiLon`, which differ only in their axis."""
    sides: list[dict[tuple[str, str], int]] = [{}, {}]
    for at, cell in enumerate(header):
        for axis, side in zip((first, second), sides, strict=True):
            if match := _AXES[axis].fullmatch(split_header(cell[:_LONGEST])[0]):
                side[match["before"], match["after"]] = at
    return [(at, sides[1][rest]) for rest, at in sides[0].items() if rest in sides[1]]


def rate_strictly(stated: Collection[str], cells: list[str]) -> int:
    """How many columns this row names beyond doubt. One alone counts only if it is the score."""
    found = roles([cell for cell in cells if _LETTER.search(cell)], SYNONYMS)
    named = sum(folded(cell) in stated for cell in cells) if stated else 0
    return len(found) + 2 * named if named or len(found) > 1 or "score" in found else 0


def _are_values(cells: list[str]) -> bool:
    """A place may be called Station, and lie at a `Point(...)`. That makes no header of its row."""
    numeric = sum(bool(_DIGIT.search(cell)) for cell in cells)
    return 2 * numeric > len(cells) or bool(_POSITION.search(" ".join(cells)))


def rate_header(stated: Collection[str], cells: list[str]) -> int:
    """How much this row looks like the header of places. `stated` are folded headers."""
    if len(cells) > _WIDEST or _are_values(cells):
        return 2 * rate_strictly(stated, cells)
    listed = roles(cells, SYNONYMS)
    rest = [cell for at, cell in enumerate(cells) if not any(at in own for own in listed.values())]
    found = {*listed, *(role for role in _LIKELY if any(is_likely(role, cell) for cell in rest))}
    if decorated_axes(rest, "lat", "lon") or decorated_axes(rest, "x", "y"):
        found |= {"lat", "lon"}
    if len(found) > 1 or found & {"id", "name", "score", "lat_lon", "lon_lat", "x_y", "point"}:
        return 1 + len(found) + 2 * rate_strictly(stated, cells)
    # A row of words will do for an error that names the column which it lacks.
    is_worded = stated and sum(bool(_LETTER.search(cell)) for cell in cells) > 1
    return 2 * rate_strictly(stated, cells) or int(bool(is_worded))
