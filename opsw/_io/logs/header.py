"""Which column of a log holds what."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from itertools import islice

from opsw._io.logs.timestamps import looks_like_timestamp
from opsw._io.tables.columns import single, split_header
from opsw._io.tables.finding import Table
from opsw._io.text import listing
from opsw._io.units import SECONDS

# The patterns match a header's letters and digits, in lower case and without its unit.
_SPOT = "(?:station|place|location|stop|node|site|zone|point|dock|kiosk|hub|terminal|address)?"
_LABEL = "(?:id|name|number|no|nr|code)?"
_MOMENT = "(?:at|on|time|date|timestamp|ts|utc|local)*"
_FROM = "(?:from|origin|source|src|start|starting|departure|pickup|pu|begin|checkout|von|origen)"
_TO = "(?:to|destination|dest|dst|target|end|ending|arrival|dropoff|do|return|checkin|nach|destino)"
_BEGAN = "(?:start(?:ed)?|depart(?:ure|ed)?|pickup|beg[ia]n|checkout|left|from|out|abfahrt|salida)"
_ENDED = (
    "(?:end(?:ed)?|stop(?:ped)?|arriv(?:al|ed?)|dropoff|finish(?:ed)?|return(?:ed)?|checkin|to"
    "|ankunft|llegada)"
)
_PATTERNS = {
    "from": re.compile(f"{_FROM}{_SPOT}{_LABEL}|{_SPOT}{_LABEL}{_FROM}"),
    "to": re.compile(f"{_TO}{_SPOT}{_LABEL}|{_SPOT}{_LABEL}{_TO}"),
    "began": re.compile(f"(?:trip|ride|[tl]pep|actual)?{_MOMENT}{_BEGAN}{_MOMENT}|timestamp"),
    "ended": re.compile(f"(?:trip|ride|[tl]pep|actual)?{_MOMENT}{_ENDED}{_MOMENT}"),
    "duration": re.compile(
        r"\w*duration|(?:travel|trip|ride|drive|driving|moving|elapsed|total)?time|elapsed"
        "|(?:fahrt)?dauer|fahrzeit|dur[ée]e|duraci[óo]n"
    ),
    "amount": re.compile("distance|length|cost|value|observed"),
    "day": re.compile("scenario|day|date|datum|fecha"),
}
_LIST_NAMES = re.compile(
    "(?:from|to|origin|destination)(?:id)?|source|src|start|dest|dst|target|end"
    "|weight|history|time|traveltime|duration|distance|length|cost|value|observed"
)
_DAY_NAMES = ("scenario", "date", "datum", "fecha", "day")
"""The first of these that a log has says which trips belong together."""
_SAMPLED_ROWS = 200


@dataclass(frozen=True)
class LogColumns:
    """Positions in a log's header."""

    origin: int
    destination: int
    amount: int | None
    """The trip's weight. Without it the timestamps give the weight."""
    day: int | None
    began: list[int]
    ended: list[int]
    """One column with a timestamp, or one with the date and one with the time of day."""
    is_duration: bool
    """Whether the amount's header calls it a time."""
    is_list: bool
    """Whether this is a plain `from,to,weight` list, as opposed to another program's export."""

    @property
    def used(self) -> list[int]:
        alone = (self.origin, self.destination, self.amount, self.day)
        return [at for at in (*alone, *self.began, *self.ended) if at is not None]

    def describe(self, header: list[str]) -> str:
        """Which column serves for what, and which are not used."""
        roles: dict[str, list[int]] = {
            "from": [self.origin],
            "to": [self.destination],
            "the weight": [] if self.amount is None else [self.amount],
            "the day": [] if self.day is None else [self.day],
            "the departure": self.began,
            "the arrival": self.ended,
        }
        served = (
            f"{listing([header[at] for at in columns])} as {role}"
            for role, columns in roles.items()
            if columns
        )
        unused = self.unused(header)
        return f"read {', '.join(served)}." + (f" Not used: {listing(unused)}." if unused else "")

    def unused(self, header: list[str]) -> list[str]:
        return [name for at, name in enumerate(header) if name and at not in self.used]


def rate_header(cells: list[str]) -> int:
    """1 for a row that names where trips begin and where they end."""
    return int(len(cells) <= 200 and bool(_named(cells, "from")) and bool(_named(cells, "to")))


def find_columns(table: Table, is_place: Callable[[str], bool]) -> LogColumns:
    """The header proposes, and the cells decide: `Departure` may be a place or a time."""
    header = table.header
    sample = [cells for _, cells in islice(table.records(), _SAMPLED_ROWS)]

    def holds_times(at: int) -> bool:
        texts = [cells[at] for cells in sample if cells[at] and not is_place(cells[at])]
        return not sample or 2 * sum(map(looks_like_timestamp, texts)) > len(texts)

    origin, destination = (_place_column(table, role, is_place) for role in ("from", "to"))
    began, ended = (
        [at for at in _named(header, role) if at not in (origin, destination) and holds_times(at)]
        for role in ("began", "ended")
    )
    days = _named(header, "day")
    day = min(days, key=lambda at: _DAY_NAMES.index(_name(header[at])), default=None)
    places = {*_named(header, "from"), *_named(header, "to")}
    taken = {*places, *began, *ended, *days}
    rest = [at for at, name in enumerate(header) if name and at not in taken]
    listed = all(_LIST_NAMES.fullmatch(_name(header[at])) for at in (origin, destination))
    amount = _amount_column(table, rest, timed=bool(began and ended), listed=listed)
    if amount is None:
        return LogColumns(origin, destination, None, day, began, ended, False, False)
    name, unit = split_header(header[amount])
    is_list = listed and bool(unit or _LIST_NAMES.fullmatch(name) or not (began or ended))
    is_duration = unit in SECONDS or amount in _named(header, "duration")
    return LogColumns(origin, destination, amount, day, began, ended, is_duration, is_list)


def _name(cell: str) -> str:
    return split_header(cell)[0]


def _named(header: list[str], role: str) -> list[int]:
    return [at for at, cell in enumerate(header) if _PATTERNS[role].fullmatch(_name(cell))]


def _place_column(table: Table, role: str, is_place: Callable[[str], bool]) -> int:
    """Of several, such as a station's id and its name, the one that names the places most often."""
    named = _named(table.header, role)
    candidates = [at for at in named if _name(table.header[at]) == role] or named
    if len({_name(table.header[at]) for at in candidates}) == 1:
        return single(table, role, candidates)
    hits, rows = dict.fromkeys(candidates, 0), table.records()
    while not any(hits.values()) and (sample := list(islice(rows, _SAMPLED_ROWS))):
        hits = {at: sum(is_place(cells[at]) for _, cells in sample) for at in candidates}
    return max(candidates, key=lambda at: (hits[at], _name(table.header[at]).endswith("id")))


def _amount_column(table: Table, rest: list[int], *, timed: bool, listed: bool) -> int | None:
    """The column with the weights, or None if the timestamps are to give them."""
    header = table.header
    units = {at: split_header(header[at])[1] for at in rest}
    if own := [at for at in rest if _name(header[at]) in ("weight", "history")]:
        return single(table, "weight", own)
    durations = [at for at in _named(header, "duration") if at in rest]
    times = [at for at in rest if units[at] in SECONDS or (at in durations and not units[at])]
    if len(times) > 1:  # Beside a duration, `time` is the time of day.
        times = [at for at in times if header[at].casefold() != "time"] or times
    if len(times) > 1 and timed:
        stated = [at for at in times if units[at] and at in durations]
        return stated[0] if len(stated) == 1 else None
    others = [at for at in rest if units[at] or at in _named(header, "amount")]
    if timed and not times and not (listed and len(others) == 1):
        return None
    if not (candidates := times or others or rest):
        fix = "Add a column `duration`, or the columns `started_at` and `ended_at`"
        raise table.error("no column says how long a trip took", fix, table.header_row)
    return single(table, "weight", candidates)
