"""Amounts by leg, from a matrix or from a `from,to,weight` list."""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from itertools import islice
from pathlib import Path

import numpy as np

from opsw._io.instance_settings import InstanceSettings
from opsw._io.places.record import id_key
from opsw._io.tables.cells import Cells
from opsw._io.tables.columns import roles, split_header
from opsw._io.tables.finding import Table, find_table
from opsw._io.tables.numbers import readings
from opsw._io.tables.workbook import Sheets
from opsw._io.text import listing, warn
from opsw._io.units import SECONDS, split_terms
from opsw._io.weights.bare_matrix import NO_LEG, NO_LOOP, bare_matrix
from opsw._io.weights.leg_columns import SYNONYMS, list_columns
from opsw.core._arrays import Floats
from opsw.core._directory import Directory
from opsw.core._errors import InputError, suggest
from opsw.core._limits import MAX_NUMBER


class LegTable:
    """A matrix or a list of legs, matched to the places."""

    def __init__(
        self,
        content: str | Sheets,
        file: Path,
        settings: InstanceSettings,
        ids: list[str],
        subject: str,
        wanted: str | None = None,
        names: list[str] | None = None,
    ) -> None:
        """`subject` is what the file gives: `weights` or `deviation`.

        Where a list has both times and distances, the unit `wanted` chooses. The places' `names`
        may stand for their ids.
        """
        self.ids, self.subject, self.symmetric = ids, subject, settings.symmetric
        self._labels = Directory(ids, names).labels
        self._positions = {place: at for at, place in enumerate(ids)}
        # Letter case counts only where it tells two places apart.
        folded = Counter(place.casefold() for place in ids)
        self._any_case = {p.casefold(): at for at, p in enumerate(ids) if folded[p.casefold()] == 1}
        named = Counter(id_key(name).casefold() for name in names or ())
        for at, name in enumerate(id_key(name).casefold() for name in names or ()):
            if name and named[name] == 1:
                self._any_case.setdefault(name, at)
        marker = settings.no_leg
        # A marker that is also a possible weight is looked for once the matrix is whole.
        self._marker = (
            marker if isinstance(marker, float) and not 0 <= marker <= MAX_NUMBER else None
        )
        self.chosen = False
        """Whether `wanted` chose the column."""
        table = bare_matrix(content, file, settings, ids, self._find, self._is_list, subject)
        table = table or find_table(content, file, settings, self._rate_header, subject)
        if table is None or self._is_one_leg(table):
            cause = (
                "there is no header `from,to,weight`, no row of the places' ids, "
                f"and no bare matrix of {len(ids):,} rows with 0 on its diagonal"
            )
            fix = f"Put the ids ({listing(ids, 3)}) in a matrix's first row and first column"
            raise InputError(cause, fix, file=file, where="row 1")
        self.table = table
        self.columns = self._list_columns(wanted) if self._is_list(table.header) else None
        self._label = 0 if self.columns else self._find_labels()
        header = self.table.header
        if self.columns:
            amounts = [self.columns[role] for role in ("weight", "reverse") if role in self.columns]
            title = header[amounts[0]]
        else:
            amounts = self._matrix_columns()
            title = header[self._label]
        self.cells = Cells(self.table, amounts)
        self.unit = split_header(title)[1] or self._unit_in_cells()
        """The unit that the file states, if it does."""

    def matrix(self, unit: str | None) -> Floats:
        """The amounts in `unit`, with NaN for each leg that the file lacks."""
        matrix = np.full((len(self.ids), len(self.ids)), np.nan)
        (self._fill_from_list if self.columns else self._fill_from_matrix)(matrix, unit)
        if (matrix.diagonal() > 0).any():
            warn(self.table.file, "the amounts from a place to itself are not used.")
        np.fill_diagonal(matrix, 0)
        return matrix

    def legs(self) -> Iterator[tuple[int, int, int, list[str]]]:
        """The number, origin, destination and cells of each row of a list."""
        assert self.columns
        tail, head = self.columns["from"], self.columns["to"]
        for row, cells in self.table.records(max(tail, head, self.columns["weight"]) + 1):
            yield (
                row,
                self._place(cells[tail], row, tail),
                self._place(cells[head], row, head),
                cells,
            )

    def error_at(self, origin: int, destination: int, cause: str, fix: str) -> InputError:
        """An error about one leg, at its row if it has one."""
        if self.columns:
            rows = (row for row, *leg, _ in self.legs() if leg == [origin, destination])
        else:
            labels = ((row, cells[self._label]) for row, cells in self.table.records())
            rows = (row for row, name in labels if self._place(name, row, None) == origin)
        where = [f"{self.table.row_word} {row}" for row in islice(rows, 1)]
        where.append(f"from {self._labels[origin]!r} to {self._labels[destination]!r}")
        return InputError(cause, fix, file=self.table.file, where=", ".join(where))

    def _rate_header(self, cells: list[str]) -> int:
        # A header with a few wrong ids still counts in full, so that no row of numbers beats it.
        enough = len(self.ids) // 2 + 1
        if self._is_list(cells):
            return enough + 1
        known = len({self._find(cell) for cell in cells} - {None})
        return 0 if known < min(2, enough) else min(known, enough)

    def _is_one_leg(self, table: Table) -> bool:
        """Whether the header found is only a row of a list, whose own header is unknown."""
        known = [cell for cell in table.header[:2] if self._find(cell) is not None]
        is_short = table.named_width < len(self.ids) and not self._is_list(table.header)
        return len(known) == 2 and is_short and table.header_row > 1

    def _is_list(self, header: list[str]) -> bool:
        if len(header) > 200:
            return False
        ends = roles(header, SYNONYMS)
        # A matrix may have places called Start and End.
        names = [header[ends[role][0]] for role in ("from", "to") if role in ends]
        return len(names) == 2 and not all(name in self._positions for name in names)

    def _list_columns(self, wanted: str | None) -> dict[str, int]:
        columns, self.chosen = list_columns(
            self.table, self.subject, lambda name: self._find(name) is not None, wanted
        )
        return columns

    def _find_labels(self) -> int:
        """The column with the origins' ids."""
        rows = [cells for _, cells in islice(self.table.rows(), 3)] or [[""]]
        header, cells = self.table.header, rows[0]
        label = min(
            next((at for at, cell in enumerate(row[: len(header)]) if cell), 0) for row in rows
        )
        if len(cells) == len(header) + 1 and self._find(header[0]) is not None and cells[-1]:
            header.insert(0, "")  # R leaves out the corner cell.
        return label

    def _matrix_columns(self) -> list[int]:
        """The places' columns. Once all have one, another is a remark: a place has a row too."""
        header = self.table.header
        named = [at for at in range(self._label + 1, len(header)) if header[at]]
        known = [at for at in named if self._find(header[at]) is not None]
        return named if len(known) < len(self.ids) else known

    def _unit_in_cells(self) -> str | None:
        _, cells = next(self.table.records(), (0, []))
        for at in self.cells.columns if cells else ():
            if terms := split_terms(cells[at]):
                return "min" if terms[0][1] in SECONDS else terms[0][1]
        return None

    def _find(self, name: str) -> int | None:
        if name in self._positions:
            return self._positions[name]
        name = id_key(name)
        position = self._positions.get(name, self._any_case.get(name.casefold()))
        if position is None and (whole := re.fullmatch(r"(\d+)[.,]0+", name)):
            return self._positions.get(whole[1])  # A GIS may write the id 7 as 7.000.
        return position

    def _place(self, name: str, row: int, column: int | None) -> int:
        if (position := self._find(name)) is None:
            cause = f"{name!r:.60} is not among the places" if name else "the id is missing"
            raise self.table.error(cause, suggest(name, self.ids), row, column)
        return position

    def _amount(self, text: str, row: int, column: int, unit: str | None) -> float:
        if text.casefold() in NO_LEG or (self._marker and self._marker in readings(text).values()):
            return np.nan
        try:
            return self.cells.measure(text, row, column, unit)
        except InputError as error:
            if self.subject == "weights" and (values := set(readings(text).values())):
                if not 0 <= min(values) <= MAX_NUMBER:
                    error.fix = (
                        f"If it means no road, set `instance.no_leg: {text:.30}`. {error.fix}"
                    )
            elif self.subject == "weights" and text.isalpha():
                error.fix += ", or leave the cell blank where there is no road"
            raise

    def _fill_from_list(self, matrix: Floats, unit: str | None) -> None:
        assert self.columns
        if "reverse" in self.columns:
            self._fill_from_edges(matrix, unit)
        else:
            self._fill_from_legs(matrix, unit)
        header, used = self.table.header, self.columns.values()
        if unused := [name for at, name in enumerate(header) if name and at not in used]:
            taken = header[self.columns["weight"]]
            warn(
                self.table.file, f"the amounts are those of {taken!r}. Not used: {listing(unused)}."
            )

    def _fill_from_edges(self, matrix: Floats, unit: str | None) -> None:
        """pgRouting's edges: a negative cost closes that direction, and edges may be parallel."""
        for row, origin, destination, cells in self.legs():
            legs = (origin, destination), (destination, origin)
            for leg, column in zip(legs, self.cells.columns, strict=True):
                if not cells[column].startswith("-"):
                    matrix[leg] = np.fmin(
                        matrix[leg], self._amount(cells[column], row, column, unit)
                    )

    def _fill_from_legs(self, matrix: Floats, unit: str | None) -> None:
        (column,) = self.cells.columns
        for row, origin, destination, cells in self.legs():
            amount, earlier = (
                self._amount(cells[column], row, column, unit),
                matrix[origin, destination],
            )
            if earlier >= 0 and earlier != amount:
                leg = f"the leg from {self._labels[origin]!r} to {self._labels[destination]!r}"
                fix = "Keep one row. Observed trips belong in instance.history"
                raise self.table.error(f"{leg} was already given as {earlier:g}", fix, row)
            matrix[origin, destination] = amount

    def _fill_from_matrix(self, matrix: Floats, unit: str | None) -> None:
        table, columns = self.table, self.cells.columns
        claim = self._claimer("column")
        heads = np.array([claim(table.header[at], table.header_row) for at in columns], dtype=int)
        self._check_all_given(set(heads.tolist()), "column", table.header_row)
        where = np.argsort(heads)
        unnamed = [at for at in range(self._label + 1, len(table.header)) if not table.header[at]]
        claim, origins, row = self._claimer("row"), set(), table.header_row
        for row, cells in table.records(0 if self.symmetric else columns[-1] + 1):
            origins.add(origin := claim(cells[self._label], row))
            for at in unnamed:
                if cells[at]:
                    raise table.error("this value has no id above it", "Add the id", row, at)
            texts = [cells[at] for at in columns]
            if texts[itself := where[origin]].casefold() in NO_LOOP:
                texts[itself] = "0"
            amounts = self.cells.plain_row(texts) if table.delimiter else None
            if amounts is None:
                pairs = zip(texts, columns, strict=True)
                amounts = np.array([self._amount(text, row, at, unit) for text, at in pairs])
            matrix[origin, heads] = amounts
        self._check_all_given(origins, "row", row)
        used = {self._label, *columns}
        if unused := [name for at, name in enumerate(table.header) if name and at not in used]:
            warn(table.file, f"columns that are no place's are not used: {listing(unused)}.")

    def _claimer(self, kind: str) -> Callable[[str, int], int]:
        """Gives each place's position once."""
        claimed = set()

        def claim(name: str, row: int) -> int:
            position = self._place(name, row, None)
            if position in claimed:
                raise self.table.error(f"{name!r} has a second {kind}", "Keep one", row)
            claimed.add(position)
            return position

        return claim

    def _check_all_given(self, given: set[int], kind: str, row: int) -> None:
        if lacking := [place for at, place in enumerate(self._labels) if at not in given]:
            cause = f"the matrix has no {kind} for {listing(lacking)}"
            fix = "Give every place a row and a column, and check that the file is not cut off"
            raise self.table.error(cause, fix, row)
