"""The trips in one file of a log."""

from dataclasses import dataclass
from itertools import compress
from pathlib import Path

import numpy as np

from opsw._io.instance_settings import InstanceSettings
from opsw._io.limits import MAX_LOG_TRIPS
from opsw._io.logs.amounts import Amounts, is_blank
from opsw._io.logs.blocks import Block, read_blocks
from opsw._io.logs.header import LogColumns, find_columns, rate_header
from opsw._io.logs.naming import BLANK, OTHER, PlaceFinder
from opsw._io.logs.skipping import Skipped
from opsw._io.logs.timestamps import (
    CLOCK,
    DAY_FIRST,
    date_order,
    elapsed,
    merged,
    parse_timestamps,
)
from opsw._io.tables.finding import Table, find_table, read_content
from opsw.core._arrays import Bools, Floats, Ints
from opsw.core._errors import InputError


@dataclass
class LogFile:
    """The trips between the mission's places, in the file's own unit."""

    file: Path
    header: list[str]
    columns: LogColumns
    origins: Ints
    destinations: Ints
    amounts: Floats
    unit: str | None
    """The unit of the amounts, where the file states it."""
    guesses: Bools
    """The amounts that rest only on `0:12` usually meaning hours and minutes."""
    seconds: Floats | None
    """The time between each trip's timestamps, if they are a second source beside the amounts."""
    days: Floats | None
    """Days since 1970. NaN for a trip with no date, whose `labels` then names its day."""
    labels: list[str] | None
    is_dated: bool
    """False if it is open whether the day or the month comes first."""

    def read_guesses_as_minutes(self) -> None:
        """Take `12:30` for minutes and seconds after all."""
        self.amounts[self.guesses] /= 60


class LogReader:
    """Reads the files of one log, and counts what they have beside the mission's trips."""

    def __init__(self, finder: PlaceFinder, settings: InstanceSettings) -> None:
        self.finder, self._settings = finder, settings
        self.skipped = Skipped()
        self._count = 0

    def read(self, file: Path) -> LogFile:
        content = read_content(file, self._settings)
        table = find_table(content, file, self._settings, rate_header, "history")
        if table is None:
            cause = "there is no header that names where trips begin and end"
            raise InputError(cause, "Begin with `from,to,weight`", file=file, where="row 1")
        columns = find_columns(table, self.finder.is_place)
        trips = _Gathering(table, columns, self._settings.history_unit)
        text = content if isinstance(content, str) else None
        for block in read_blocks(table, text, columns.used):
            trips.add(block, *self._legs(block, table, columns))
        return trips.finish(self.skipped)

    def _legs(self, block: Block, table: Table, columns: LogColumns) -> tuple[Bools, Ints, Ints]:
        """Which rows lead from one of the places to another, and from which to which."""
        tails, heads = block.columns[columns.origin], block.columns[columns.destination]
        origins, destinations = self.finder.positions(tails), self.finder.positions(heads)
        blank = (origins == BLANK) | (destinations == BLANK)
        headers = _repeated_headers(block, table, columns, origins == OTHER)
        other = ((origins == OTHER) | (destinations == OTHER)) & ~blank & ~headers
        known = (origins >= 0) & (destinations >= 0)
        for texts, places in ((tails, origins), (heads, destinations)):
            names = compress(texts, (other & (places == OTHER)).tolist())
            self.skipped.other_places.update(map(str.strip, names))
        self.skipped.counts.update(
            blank=int((blank & ~headers).sum()) + block.blank_rows,
            header=int(headers.sum()),
            other=int(other.sum()),
            round=int((known & (origins == destinations)).sum()),
        )
        usable = known & (origins != destinations)
        self._count += int(usable.sum())
        if self._count > MAX_LOG_TRIPS:
            cause = f"the log has over {MAX_LOG_TRIPS:,} trips between the places"
            raise InputError(cause, "Keep only the recent trips", file=table.file)
        return usable, origins[usable], destinations[usable]


def _repeated_headers(block: Block, table: Table, columns: LogColumns, unknown: Bools) -> Bools:
    """Files that were joined as they are repeat their header. Its columns must not have moved."""

    def plain(text: str) -> str:
        return text.strip('\ufeff" ').casefold()

    tails, names = block.columns[columns.origin], {plain(name) for name in table.header}
    repeated = np.zeros(len(tails), dtype=bool)
    suspects = {text for text in set(compress(tails, unknown.tolist())) if plain(text) in names}
    for index in (
        (index for index, text in enumerate(tails) if text in suspects) if suspects else ()
    ):
        found = {at: plain(cells[index]) for at, cells in block.columns.items()}
        if all(name == plain(table.header[at]) for at, name in found.items()):
            repeated[index] = True
        elif found[columns.destination] in names:
            cause = "another header begins here, with its columns in another order"
            fix = "Keep the files apart, and list them all in instance.history"
            raise table.error(cause, fix, int(block.rows[index]))
    return repeated


class _Gathering:
    """The usable rows of one file, as arrays that grow block by block."""

    def __init__(self, table: Table, columns: LogColumns, unit: str | None) -> None:
        self._table, self.columns = table, columns
        self._amounts = None
        if columns.amount is not None:
            self._amounts = Amounts(table, columns.amount, unit, is_duration=columns.is_duration)
        self._parts: dict[str, list[np.ndarray]] = {}
        self._labels: list[str] = []

    def add(self, block: Block, usable: Bools, origins: Ints, destinations: Ints) -> None:
        columns, rows, chosen = self.columns, block.rows[usable], usable.tolist()

        def texts(column: int) -> list[str]:
            return list(map(str.strip, compress(block.columns[column], chosen)))

        parts: dict[str, np.ndarray] = {"origins": origins, "destinations": destinations}
        if self._amounts and columns.amount is not None:
            amounts = texts(columns.amount)
            parts["amounts"] = self._amounts.read(amounts, rows)
            parts["guesses"] = self._amounts.guesses(amounts)
        for role, sources in (("began", columns.began), ("ended", columns.ended)):
            if sources:
                parts[role] = merged(*(self._timestamps(texts(at), rows, at) for at in sources))
        if columns.day is not None:
            labels = texts(columns.day)
            parts["day"] = parse_timestamps(labels)
            undated = np.isnan(parts["day"][:, :CLOCK]).all(axis=1).tolist()
            self._labels += [
                label if lacks else "" for label, lacks in zip(labels, undated, strict=True)
            ]
        for name, part in parts.items():
            self._parts.setdefault(name, []).append(part)

    def finish(self, skipped: Skipped) -> LogFile:
        table, reader = self._table, self._amounts
        if not self._parts:
            none = np.zeros(0, dtype=np.int64)
            self.add(Block(none, {at: [] for at in self.columns.used}), none > 0, none, none)
        parts = {name: np.concatenate(self._parts.pop(name)) for name in list(self._parts)}
        began, ended, seconds = parts.get("began"), parts.get("ended"), None
        order = None if began is None else date_order(began, ended)
        if began is not None and ended is not None:
            seconds = elapsed(began, ended, order or DAY_FIRST)
        dates = parts.get("day", ended if began is None else began)
        if dates is not None and dates is not began:
            order = date_order(dates)
        days = None if dates is None else dates[:, order or DAY_FIRST]
        if days is not None and "day" not in parts and np.isnan(days).all():
            days = None  # Times of day alone.
        if reader:
            amounts = parts["amounts"]
        else:
            assert seconds is not None
            amounts, seconds = seconds / 60, None
        skipped.counts.update(
            blank=int(np.isnan(amounts).sum()), backwards=int((amounts < 0).sum())
        )
        kept = amounts >= 0
        log = LogFile(
            table.file,
            table.header,
            self.columns,
            parts["origins"][kept],
            parts["destinations"][kept],
            amounts[kept],
            reader.unit if reader else "min",
            parts["guesses"][kept] if reader else np.zeros(kept.sum(), dtype=bool),
            None if seconds is None else seconds[kept],
            None if days is None else days[kept],
            list(compress(self._labels, kept.tolist())) if "day" in parts else None,
            order is not None,
        )
        if reader and log.guesses.any() and reader.counts_seconds:
            log.read_guesses_as_minutes()
            log.guesses[:] = False
        return log

    def _timestamps(self, texts: list[str], rows: Ints, column: int) -> Floats:
        """Only timestamps that are to give the weights must all be readable."""
        parts = parse_timestamps(texts)
        unread = np.flatnonzero(np.isnan(parts).all(axis=1)) if not self._amounts else ()
        for index in unread:
            if not is_blank(texts[index]):
                cause = f"{texts[index]!r:.60} is no date or time"
                fix = "Write it as in 2025-05-01 08:00:00"
                raise self._table.error(cause, fix, int(rows[index]), column)
        return parts
