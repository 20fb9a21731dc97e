"""The places' hours, from the columns `open`, `close` and `hours` of a table."""

import re
from collections.abc import Collection, Iterator
from functools import cached_property, partial
from typing import NamedTuple

from opsw._io.places.hour_columns import HOUR_ROLES
from opsw._io.places.hour_doubts import doubts_of_cell, doubts_of_window
from opsw._io.places.layout import Layout
from opsw._io.places.record import FileHours
from opsw._io.tables.cells import Cells
from opsw._io.tables.columns import split_header
from opsw._io.tables.day_counts import are_day_counts, from_day_count, look_like_day_counts
from opsw._io.tables.workbook import WholeDay
from opsw._io.text import listing, warn
from opsw._io.units import SECONDS, factor, mismatch
from opsw.core._errors import InputError
from opsw.core._hours import CLOSED, NO_LIMIT, Hours, read_hours, span, split_spans
from opsw.core._limits import MAX_HOURS_CHARACTERS
from opsw.core._times import ClockTime, Time, clock_readings, clock_time, is_bare

_SETTLE = "Set `instance.times` to `clock` or to `numbers`"
_MORNING = 8 * 3600
_MOST_NAMED = 5


class _Written(NamedTuple):
    """One opening or closing, and where it stands."""

    text: str
    row: int
    column: int


def read_hour_columns(layout: Layout, spared: Collection[int], unit: str | None) -> FileHours:
    """Each row's hours. `spared` are the positions of rows that need none."""
    return _Reader(layout, spared, unit).read()


class _Reader:
    def __init__(self, layout: Layout, spared: Collection[int], unit: str | None) -> None:
        self.layout, self.table, self.unit = layout, layout.table, unit
        self.columns = {role: layout.columns[role] for role in HOUR_ROLES if role in layout.columns}
        self.rows = [each for at, each in enumerate(layout.rows) if at not in spared]
        self.cells = Cells(self.table, sorted(self.columns.values()))
        self.written = list(self._written())
        self.settled: dict[str, object] = {}
        self.unread: list[str] = []
        self.by_the_clock = self._is_by_the_clock()

    def read(self) -> FileHours:
        found = {row: self._of_row(row, texts) for row, texts in self.rows}
        if self.unread:
            column = self.table.header[self.columns["hours"]]
            more = f" and {rest:,} more" if (rest := len(self.unread[_MOST_NAMED:])) else ""
            message = f"hours in the column {column!r} that cannot be read count as no limit"
            warn(self.table.file, f"{message}: {', '.join(self.unread[:_MOST_NAMED])}{more}.")
        self._warn_of_doubts()
        titles = {role: self.table.header[at] for role, at in self.columns.items()}
        settings = self.layout.request.settings
        is_meant = bool(settings.times or settings.closing) or any(
            role in self.layout.stated or title.casefold() == role for role, title in titles.items()
        )
        hours = [found.get(row) for row, _ in self.layout.rows]
        return FileHours(hours, {} if is_meant else titles, self.settled)

    def _written(self) -> Iterator[_Written]:
        for row, texts in self.rows:
            for role, at in self.columns.items():
                if (text := texts[at]).casefold() not in NO_LIMIT | CLOSED:
                    spans = split_spans(text) or [] if role == "hours" else [(text,)]
                    yield from (_Written(time, row, at) for each in spans for time in each)

    def _is_by_the_clock(self) -> bool:
        """Whether bare numbers, such as `9.30` and `900`, are times of day."""
        request = self.layout.request
        bare = [each for each in self.written if is_bare(each.text)]
        if request.settings.times or not bare:
            return request.settings.times != "numbers"
        if any(clock_readings(each.text) for each in self.written if not is_bare(each.text)):
            return True
        if any(map(self._stated_unit, self.columns.values())):
            return False
        texts = [each.text for each in bare]
        if not (_look_like_times(texts) or look_like_day_counts(texts)):
            return False
        by_the_clock = request.departs_by_the_clock
        if by_the_clock is None:
            return self._guess(bare)
        self.settled["times"] = "clock" if by_the_clock else "numbers"
        return by_the_clock

    def _guess(self, bare: list[_Written]) -> bool:
        padded = [each for each in bare if re.match(r"0\d", each.text)]
        text, row, column = padded[0] if padded else max(bare, key=lambda each: len(each.text))
        doubt = f"{text} could be a time of day or a plain number"
        if self.unit in SECONDS and not padded:
            raise self.table.error(doubt, _SETTLE, row, column)
        taken = "clock times" if padded else "numbers, since the weights are no times"
        where = self.table.error("", "", row, column).where
        warn(self.table.file, f"{where}: {doubt}. The hours are read as {taken}. {_SETTLE}.")
        self.settled["times"] = "clock" if padded else "numbers"
        return bool(padded)

    def _stated_unit(self, column: int) -> str | None:
        """As in `open (min)`. With `(h)` or `hours`, a header may as well mean the clock."""
        unit = split_header(self.table.header[column])[1]
        return None if unit == "h" else unit

    @cached_property
    def _counts_days(self) -> bool:
        return are_day_counts([each.text for each in self.written if is_bare(each.text)])

    @cached_property
    def _day_first(self) -> bool | None:
        """What dates such as `13/02/2027` show about the others."""
        for text, _, _ in self.written:
            if (parts := re.match(r"(\d\d?)[/-](\d\d?)[/-]\d", text)) and clock_readings(text):
                first, second = map(int, parts.groups())
                if max(first, second) > 12:
                    return first > 12
        return None

    def _of_row(self, row: int, texts: list[str]) -> Hours:
        filled = {
            role: at for role, at in self.columns.items() if texts[at].casefold() not in NO_LIMIT
        }
        if not filled:
            return None
        if "hours" in filled and len(filled) > 1:
            cause = f"{listing([self.table.header[at] for at in filled.values()])} all give hours"
            raise self.table.error(cause, "Keep those of one kind", row, filled["hours"])
        if "hours" in filled:
            return self._of_cell(texts[filled["hours"]], row, filled["hours"])
        if any(texts[at].casefold() in CLOSED for at in filled.values()):
            return ()
        times = {role: self._time(texts[at], row, at) for role, at in filled.items()}
        try:
            return (span(times.get("open"), times.get("close")),)
        except InputError as error:
            raise self.table.error(error.cause, error.fix, row, filled["close"]) from None

    def _of_cell(self, text: str, row: int, column: int) -> Hours:
        try:
            return read_hours(text, partial(self._time, row=row, column=column))
        except InputError as error:
            # Nobody should have to mend the map before planning on it.
            if self.table.header[column].casefold() != "opening_hours":
                raise self.table.error(error.cause, error.fix, row, column) from None
        self.unread.append(f"{text!r:.40} in {self.table.row_word} {row}")
        return None

    def _time(self, text: str, row: int, column: int) -> Time:
        if is_bare(text) and not self.by_the_clock:
            return self._scale(column) * self.cells.number(text, row, column, signed=True)
        if is_bare(text) and (counted := from_day_count(text, sure=self._counts_days)):
            return counted
        try:
            time = clock_time(text, day_first=self._day_first)
        except InputError as error:
            raise self.table.error(error.cause, error.fix, row, column) from None
        if not self.by_the_clock and self.layout.request.settings.times:
            cause = f"{text!r} is a clock time, and instance.times is `numbers`"
            raise self.table.error(cause, "Change one of the two", row, column)
        return ClockTime(None, time.day) if isinstance(text, WholeDay) and time.day else time

    def _scale(self, column: int) -> float:
        stated = split_header(self.table.header[column])[1]
        if stated == "h" and not self.table.header[column].endswith((")", "]", "_h")):
            stated = None
        if (scale := factor(stated or self.unit, self.unit or stated)) is None:
            error = mismatch("the column", str(stated), self.unit)
            raise self.table.error(error.cause, error.fix, self.table.header_row, column)
        return scale

    def _warn_of_doubts(self) -> None:
        rows = self.rows if self.by_the_clock else []
        doubts = [(row, doubt) for row, texts in rows for doubt in self._doubts(texts)]
        for row, doubt in doubts[:_MOST_NAMED]:
            warn(self.table.file, f"{self.table.row_word} {row}: {doubt}.")
        if rest := len(doubts[_MOST_NAMED:]):
            warn(self.table.file, f"such doubts about the hours come up {rest:,} more times.")

    def _doubts(self, texts: list[str]) -> Iterator[str]:
        cells = {role: texts[at] for role, at in self.columns.items()}
        yield from doubts_of_window(cells.get("open", ""), cells.get("close", ""))
        yield from doubts_of_cell(cells.get("hours", "")[:MAX_HOURS_CHARACTERS])


def _look_like_times(texts: list[str]) -> bool:
    """Whether all are hours, as `9` and `9.30`, or all are like `930`, and some lie in daytime."""
    readings = [clock_readings(re.sub(r"^(\d\d?[.,][1-5])$", r"\g<1>0", text)) for text in texts]
    if not all(readings):
        return False
    is_long = {bool(re.match(r"\d{3}", text)) for text in texts if text.strip("0.,")}
    is_padded = any(re.match(r"0\d", text) for text in texts)
    latest = max(each[0].seconds or 0 for each in readings)
    return is_padded or (len(is_long) == 1 and latest >= _MORNING)
