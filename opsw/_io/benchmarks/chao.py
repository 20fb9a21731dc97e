"""Tsiligirides/Chao files: the budget and the number of routes, then rows of x, y and score."""

import re
from pathlib import Path

import numpy as np

from opsw._io.benchmarks.lines import number, words
from opsw._io.places.record import Places, check_count, numbered
from opsw._io.text import warn
from opsw.core._errors import InputError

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
    lines = enumerate(map(words, text.split("\n")), 1)
    rows = ((line, fields) for line, fields in lines if fields and not fields[0].startswith("#"))
    for line, fields in rows:
        if _all_numbers(fields):
            break
        if not fields[0].lower().startswith("sep="):
            warn(file, f"line {line} is taken as a title.")
    budget, routes = (number(word, file, line) for word in fields)
    if routes != 1:
        cause = f"the file asks for {fields[1]} routes, and opsw plans one"
        raise InputError(cause, "Write 1 after the budget", file=file, where=f"line {line}")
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
    table = np.array(places)
    return Places(numbered(len(table)), table[:, 2], table[:, :2], end="2", budget=budget)


def _all_numbers(fields: list[str]) -> bool:
    return all(map(_NUMERIC.fullmatch, fields))
