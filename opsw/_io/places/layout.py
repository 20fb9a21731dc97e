"""Which column of a places table serves for what."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field

from opsw._io.places import headers
from opsw._io.places.headers import SYNONYMS
from opsw._io.places.hour_columns import HOUR_ROLES, hour_roles
from opsw._io.places.record import id_key, numbered
from opsw._io.places.request import Request
from opsw._io.places.shapes import is_wkt, plain_pair
from opsw._io.tables.angles import split_pair
from opsw._io.tables.columns import roles, split_header
from opsw._io.tables.finding import Row, Table
from opsw._io.text import listing, warn
from opsw._io.units import SECONDS, split_terms
from opsw.core._columns import folded
from opsw.core._errors import InputError, suggest
from opsw.core._hours import NO_LIMIT, split_spans
from opsw.core._instance import ANYWHERE, ColumnUse
from opsw.core._numerals import readings
from opsw.core._spelling import near_miss

YES = {"yes", "y", "true", "1", "1.0", "x", "✓", "✔", "required", "ja", "oui", "wahr", "vrai"}
YES |= {"j", "sí", "si", "sì", "sim", "must", "★", "⭐", "✅"}
NO = {"no", "n", "false", "0", "0.0", "", "-", "optional", "nein", "non", "falsch", "faux"}
NO |= {"nee", "não"}
CURRENCIES = "$€£¥"

_POSITIONS = (("lat", "lon"), ("x", "y"), ("lat_lon",), ("lon_lat",), ("x_y",), ("point",))
"""The ways to give coordinates. A `point` is one cell whose header does not say which is first."""
_POSITION_ROLES = {role for way in _POSITIONS for role in way}
_ORDER = ("id", "name", "score", *(role for way in _POSITIONS for role in way))
_ORDER += ("service", "required", *HOUR_ROLES)
_MOST_LISTED = 12


@dataclass
class Layout:
    """The columns of one table, by their roles."""

    table: Table
    rows: list[Row]
    request: Request
    is_map: bool
    """Whether the rows are features of a map, which have all kinds of sparse properties."""
    columns: dict[str, int] = field(default_factory=dict)
    listed: set[str] = field(default_factory=set)
    """The roles that a header names beyond doubt."""
    guessed: set[str] = field(default_factory=set)
    """The roles that a usual header and fitting cells suggest."""

    def texts(self, column: int) -> list[str]:
        """The cells of a column that are not blank."""
        return [cells[column] for _, cells in self.rows if cells[column]]

    def mostly(self, column: int, fits: Callable[[str], object]) -> bool:
        """Whether half of the filled cells fit. One slip must not make a column go unnoticed."""
        texts = self.texts(column)
        return bool(texts) and 2 * sum(bool(fits(text)) for text in texts) >= len(texts)

    @property
    def free(self) -> list[int]:
        """The columns with a header that neither have a role nor are read by a constraint."""
        taken = set(self.columns.values())
        named = ((at, header) for at, header in enumerate(self.table.header) if header)
        return [at for at, header in named if at not in taken and not self.request.reads(header)]

    def is_open(self, *wanted: str) -> bool:
        """Whether neither a column nor the config has settled any of these roles."""
        return not any(role in self.columns or role in self.stated for role in wanted)

    @property
    def stated(self) -> dict[str, str | None]:
        return self.request.settings.columns

    @property
    def may_be_numbered(self) -> bool:
        """Whether the ids are a guess, in a table that is complete without them."""
        return "id" in self.guessed and "id" in self.columns and "score" in self.listed

    def report(self) -> ColumnUse:
        """What each column served for."""
        header, parts = self.table.header, []
        for role in filter(self.columns.__contains__, _ORDER):
            title = header[self.columns[role]]
            word = "coordinates" if role == "point" else role
            parts.append(word if title.casefold() == word else f"{word} from {title!r}")
        if read := [title for title in header if self.request.reads(title)]:
            parts.append(f"{listing(read)} for constraints")
        line = f"Columns used: {', '.join(parts) or 'none'}."
        nameless = [at for at, title in enumerate(header) if not title and self.texts(at)]
        # A long list is cut short, and a time is what would be missed most.
        free = sorted(self.free, key=lambda at: split_header(header[at])[1] not in SECONDS)
        unused = [header[at] or f"column {at + 1}" for at in (*free, *nameless)]
        if unused:
            line += f" Not used: {listing(unused, _MOST_LISTED)}."
        return ColumnUse(line, complete=not unused)


def find_layout(table: Table, rows: list[Row], request: Request, is_map: bool) -> Layout:
    """What the config states comes first, then what headers name, then what they suggest."""
    layout = Layout(table, rows, request, is_map)
    for role, header in layout.stated.items():
        if header is not None:
            layout.columns[role] = _stated_column(table, role, header)
    _take_listed(layout)
    if layout.is_open(*_POSITION_ROLES):
        _guess_position(layout)
    _check_position(layout)
    _take_ids(layout)
    _guess(layout, "service", lambda at: _holds_times(layout, at))
    _guess(layout, "required", lambda at: layout.mostly(at, _is_yes_or_no))
    _take_hours(layout)
    if layout.is_open("score"):
        _check_no_score(layout)
    _warn_of_unused(layout)
    return layout


def _stated_column(table: Table, role: str, wanted: str) -> int:
    spellings: list[Callable[[str], str]] = [id_key, folded, lambda text: split_header(text)[0]]
    for spelled in spellings:
        found = [at for at, name in enumerate(table.header) if spelled(name) == spelled(wanted)]
        if len(found) == 1 and spelled(wanted):
            return found[0]
        if found and spelled(wanted):
            cause, fix = f"{table.file} has {len(found)} columns called {wanted!r}", "Rename one"
            raise InputError(cause, fix, key=f"instance.columns.{role}")
    fix = suggest(wanted, filter(None, table.header))
    if wanted.casefold() in ("none", "1"):
        fix = "Write `null` to do without this column"
    raise InputError(f"{table.file} has no column {wanted!r}", fix, key=f"instance.columns.{role}")


def _take_listed(layout: Layout) -> None:
    table, stated = layout.table, layout.stated
    header = ["" if at in layout.columns.values() else name for at, name in enumerate(table.header)]
    found = {role: at for role, at in roles(header, SYNONYMS).items() if role not in stated}
    found.pop("name", None)
    cells = "".join(text for at in found.get("service", ()) for text in layout.texts(at))
    if cells and not re.search(r"[\d=]", cells):
        del found["service"]  # It says which service, and not how long it takes.
    for way in _POSITIONS:
        dropped = any(role in stated and stated[role] is None for role in way)
        chosen = _POSITION_ROLES & layout.columns.keys()
        if dropped or (chosen and not chosen & set(way)):
            found = {role: at for role, at in found.items() if role not in way}
    if {"lat", "lon"} <= found.keys() and [found.pop(axis) for axis in "xy" if axis in found]:
        warn(table.file, "there are both lat, lon and x, y; lat and lon are used.")
    for role, columns in found.items():
        layout.columns[role] = _single(table, role, columns)
        layout.listed.add(role)


def _single(table: Table, role: str, columns: list[int]) -> int:
    if len(columns) > 1:
        names = listing([table.header[at] for at in columns])
        fix = f"Name the right one in instance.columns.{role}"
        raise table.error(f"the columns {names} could each be {role!r}", fix, table.header_row)
    return columns[0]


def _guess(layout: Layout, role: str, fits: Callable[[int], bool]) -> None:
    header = layout.table.header
    likely = (at for at in layout.free if headers.is_likely(role, header[at]))
    if layout.is_open(role) and (found := list(filter(fits, likely))):
        plain = [at for at in found if not headers.is_bare_time(header[at])]
        layout.columns[role] = _single(layout.table, role, plain or found)
        layout.guessed.add(role)


def _guess_position(layout: Layout) -> None:
    header, free = layout.table.header, layout.free

    def holds(at: int, fits: Callable[[str], object]) -> bool:
        if layout.request.needs_coordinates:
            return layout.mostly(at, fits)
        return all(fits(cells[at]) for _, cells in layout.rows)  # A map is not worth a refusal.

    unused = [name if at in free else "" for at, name in enumerate(header)]
    for way in _POSITIONS[:2]:
        pairs = headers.decorated_axes(unused, *way)
        if len(pairs) == 1 and all(holds(at, re.compile(r"\d").search) for at in pairs[0]):
            layout.columns |= zip(way, pairs[0], strict=True)
            layout.guessed |= set(way)
            return
    for (role,) in _POSITIONS[2:]:
        found = [at for at in free if headers.is_likely(role, header[at]) and holds(at, _is_point)]
        if role == "point":
            found = [at for at in free if holds(at, is_wkt)] or found
        if found:
            layout.columns[role] = _single(layout.table, role.replace("point", "lat_lon"), found)
            layout.guessed.add(role)
            return


def _check_position(layout: Layout) -> None:
    table, columns = layout.table, layout.columns
    ways = [way for way in _POSITIONS if columns.keys() & set(way)]
    for role in (role for way in ways for role in way if role not in columns):
        cause = f"there is no column {role!r} among {listing([n for n in table.header if n])}"
        fix = f"Call one {role!r}, or name it in instance.columns.{role}"
        raise table.error(cause, fix, table.header_row)
    if len(ways) > 1:
        cause = f"{' and '.join(repr(way[0]) for way in ways)} both give the coordinates"
        raise InputError(cause, "Keep one", key="instance.columns")


def _take_ids(layout: Layout) -> None:
    """Without a column of ids, that of names gives them."""
    table, columns = layout.table, layout.columns
    taken = set(columns.values())
    header = ["" if at in taken else name for at, name in enumerate(table.header)]
    names = roles(header, {"name": SYNONYMS["name"]}).get("name", [])
    names = [at for at in names if split_header(header[at])[1] not in SECONDS]
    if layout.is_open("name") and names:
        columns["name"] = _single(table, "id", names) if layout.is_open("id") else names[0]
    if layout.is_open("id") and "name" in columns and "name" not in layout.stated:
        columns["id"] = columns.pop("name")
        layout.listed.add("id")
        return

    def tells_apart(at: int) -> bool:
        return len(set(layout.texts(at))) == len(layout.rows)

    for role, fits in (("id", tells_apart), ("name", layout.texts)):
        likely = (at for at in layout.free if headers.is_likely(role, header[at]) and fits(at))
        if layout.is_open(role) and (found := next(likely, None)) is not None:
            columns[role] = found
            layout.guessed.add(role)
    # Beside a listed score column the places keep their numbers, which other files may use.
    if layout.may_be_numbered and not _needs_ids(layout):
        ids = columns.pop("id")
        if layout.is_open("name"):
            columns["name"] = ids
    may_name = "name" in columns and ("score" not in layout.listed or "name" in layout.stated)
    if layout.is_open("id") and may_name and tells_apart(columns["name"]):
        columns["id"] = columns.pop("name")


def _needs_ids(layout: Layout) -> bool:
    """Whether the config or another file may call the places by a column such as `Station ID`."""
    settings, column = layout.request.settings, layout.columns["id"]
    ids, numbers = layout.texts(column), numbered(len(layout.rows))
    named = {settings.start, settings.end, *settings.required, *settings.exclude} - {None, ANYWHERE}
    has_legs = not layout.request.needs_coordinates and named <= set(ids)
    if ids == numbers or has_legs or not named <= set(numbers):
        return True
    if twofold := [place for at, place in enumerate(ids) if place in named - {numbers[at]}]:
        header = layout.table.header[column]
        message = f"{twofold[0]} is taken as a place's number in the file, and not its {header!r}"
        fix = f"Set `instance.columns.id` to {header!r} for that, or to `null` for the numbers"
        warn(layout.table.file, f"{message}. {fix}.")
    return False


def _take_hours(layout: Layout) -> None:
    header, taken = layout.table.header, set(layout.columns.values())
    usual = (at for at, name in enumerate(header) if at not in taken and headers.is_of_hours(name))
    for role, found in hour_roles({at: (header[at], layout.texts(at)) for at in usual}).items():
        if layout.is_open(role):
            layout.columns[role] = _single(layout.table, role, found)


def _holds_times(layout: Layout, at: int) -> bool:
    if headers.is_bare_time(layout.table.header[at]):  # Under `hours`, `9h-17h` is a window.
        return layout.mostly(at, lambda cell: _is_amount(cell) and not split_spans(cell))
    return layout.mostly(at, lambda cell: _is_amount(cell) or re.fullmatch(r"\d+:\d\d", cell))


def _check_no_score(layout: Layout) -> None:
    table, least = layout.table, len(layout.rows) / 2 if layout.is_map else 1
    numeric = [
        table.header[at]
        for at in layout.free
        if headers.may_be_score(table.header[at])
        and len(layout.texts(at)) >= least
        and layout.mostly(at, _is_number)
    ]
    if numeric:
        cause = f"there is no column 'score', but {listing(numeric)} could be the score"
        fix = (
            f"Set `instance.columns.score` to {'it' if len(numeric) == 1 else 'one of them'}, "
            "or to `null` to count each stop 1"
        )
        raise table.error(cause, fix, table.header_row)
    warn(table.file, "there is no column 'score', so each stop counts 1.")


def _warn_of_unused(layout: Layout) -> None:
    table = layout.table
    hours = [at for at in layout.free if headers.is_of_hours(table.header[at]) and layout.texts(at)]
    # A column `open` may only say yes or no.
    doubtful = [at for at in hours if not all(map(_says_no_time, layout.texts(at)))]
    if doubtful and not layout.stated.keys() & set(HOUR_ROLES):
        names = listing([table.header[at] for at in doubtful])
        message = f"no opening hours are read from {names}, so a stop may be closed on arrival"
        warn(table.file, f"{message}. Name such a column in instance.columns, as `hours`.")
    lacking = [role for role in ("service", "required") if layout.is_open(role)]
    for at in (at for at in layout.free if at not in hours):
        header = table.header[at]
        name = split_header(header)[0]
        if name not in lacking and (role := near_miss(name, lacking)):
            warn(table.file, f"the column {header!r} is not used. Did you mean {role!r}?")
        elif "service" in lacking and headers.is_likely("service", header) and layout.texts(at):
            message = f"the column {header!r} holds no amounts of time, so a visit takes none"
            warn(table.file, f"{message}. Write them as `90 min` or `1.5 h`.")


def _is_number(text: str) -> bool:
    return bool(readings(text.strip(f"{CURRENCIES}% ")))


def _is_amount(text: str) -> bool:
    return bool(readings(text) or split_terms(text)) or text.startswith("=")


def _is_yes_or_no(text: str) -> bool:
    return text.casefold() in YES or text.casefold() in NO


def _says_no_time(text: str) -> bool:
    return _is_yes_or_no(text) or text.casefold() in NO_LIMIT


def _is_point(text: str) -> bool:
    is_one_number = re.fullmatch(r"-?\d+,\d+", text)  # It may have a decimal comma.
    return is_wkt(text) or (not is_one_number and bool(split_pair(text) or plain_pair(text)))
