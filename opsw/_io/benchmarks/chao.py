"""Tsiligirides/Chao files: the budget and the number of routes, then rows of x, y and score."""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from opsw._io.benchmarks.lines import number, rows_of, words
from opsw._io.places.record import Places, check_count, numbered
from opsw._io.text import warn
from opsw.core._arrays import Floats
from opsw.core._errors import InputError
from opsw.core._limits import MAX_VEHICLES

_NUMERIC = re.compile(r"[-+−\d.,eE]*\d[-+\d.,eE]*")


def is_chao(text: str) -> bool:
    """Whether the first line of numbers has two, and the next line three fields."""
    rows = list(filter(None, map(words, text[:5000].split("\n"))))
    for at, fields in enumerate(rows):
        if _all_numbers(fields):
            return len(fields) == 2 and (at == 0 or [len(row) for row in rows[at:][:2]] == [2, 3])
    return False


def read_chao(text: str, file: Path) -> Places:
    """The places of such a file. Row 1 is the start and row 2 the end."""
    rows = rows_of(text)
    for line, fields in rows:
        if _all_numbers(fields):
            break
        if not fields[0].lower().startswith("sep="):
            warn(file, f"line {line} is taken as a title.")
    budget, routes = (number(word, file, line) for word in fields)
    vehicles, table = _vehicles(routes, file, line), _places(rows, file, line)
    ids = numbered(len(table))
    return Places(ids, table[:, 2], table[:, :2], end="2", budget=budget, vehicles=vehicles)


def is_team_file(text: str) -> bool:
    """Whether the text begins with the lines `n`, `m` and `tmax`, as Chao's team instances do."""
    head = [fields for _, fields in rows_of(text[:500])][:3]
    return [(fields[0].lower(), len(fields)) for fields in head] == [
        ("n", 2),
        ("m", 2),
        ("tmax", 2),
    ]


def read_team_file(text: str, file: Path) -> Places:
    """The places of such a file. The first row is the start and the last the end."""
    rows = rows_of(text)
    head = [next(rows) for _ in range(3)]
    size, routes, budget = (number(fields[1], file, line) for line, fields in head)
    vehicles, table = _vehicles(routes, file, head[1][0]), _places(rows, file, head[2][0])
    if len(table) != size:
        cause = f"n is {size:g}, but there are {len(table):,} places"
        fix = "Check that the file is whole, and not cut off"
        raise InputError(cause, fix, file=file, where=f"line {head[0][0]}")
    ids = numbered(len(table))
    return Places(ids, table[:, 2], table[:, :2], end=ids[-1], budget=budget, vehicles=vehicles)


def _vehicles(routes: float, file: Path, line: int) -> int:
    if routes % 1 or not 1 <= routes <= MAX_VEHICLES:
        cause = f"the file asks for {routes:g} routes, one for each vehicle"
        fix = f"Give a whole number from 1 to {MAX_VEHICLES}"
        raise InputError(cause, fix, file=file, where=f"line {line}")
    return int(routes)


def _places(rows: Iterator[tuple[int, list[str]]], file: Path, line: int) -> Floats:
    places = []
    for line, fields in rows:
        if len(fields) != 3:
            cause = f"a row needs 3 values (x, y and score), and this has {len(fields)}"
            fix = "Complete it, and check that the file is not cut off"
            raise InputError(cause, fix, file=file, where=f"line {line}")
        places.append([number(word, file, line, signed=at < 2) for at, word in enumerate(fields)])
        check_count(len(places), file, f"line {line}")
    if len(places) < 2:
        cause = "the file ends before its start and end rows"
        raise InputError(cause, "Get the whole file", file=file, where=f"line {line}")
    return np.array(places)


def _all_numbers(fields: list[str]) -> bool:
    return all(map(_NUMERIC.fullmatch, fields))
