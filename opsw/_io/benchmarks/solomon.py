"""Benchmark files with time windows, after Solomon and Cordeau."""

import re
from collections.abc import Iterator
from functools import partial
from itertools import dropwhile
from pathlib import Path

import numpy as np

from opsw._io.benchmarks.lines import number, rows_of
from opsw._io.places.record import FileHours, Places, check_count
from opsw._io.text import warn
from opsw.core._arrays import Floats
from opsw.core._errors import InputError
from opsw.core._geometry import planar_distances

_Rows = Iterator[tuple[int, list[str]]]
_WHOLE_FILE = "Check that the file is whole, and not cut off"


def is_cordeau(text: str) -> bool:
    """Whether lines of four and of two numbers come before a long row for the place 0."""
    head = [fields for _, fields in _from_the_numbers(rows_of(text[:2000]))][:3]
    if [len(fields) for fields in head[:2]] != [4, 2] or len(head) < 3:
        return False
    return all(map(str.isdecimal, head[0])) and head[2][0] == "0" and len(head[2]) >= 7


def read_cordeau(text: str, file: Path) -> Places:
    """The places of a file whose rows are `id x y service score ... open close`."""
    rows = _from_the_numbers(rows_of(text))
    (line, head), _ = next(rows), next(rows)
    places = []
    for at, fields in rows:
        # The seventh field counts those that stand between it and the window.
        if len(fields) < 9 or len(fields) != 9 + number(fields[6], file, at):
            cause = f"the row has {len(fields)} values, and its window is not where it should be"
            raise InputError(cause, _WHOLE_FILE, file=file, where=f"line {at}")
        places.append((at, [*fields[:5], *fields[-2:]]))
    if len(places) != int(head[2]) + 1:
        cause = f"{head[2]} places should follow the depot, but {len(places) - 1:,} do"
        raise InputError(cause, _WHOLE_FILE, file=file, where=f"line {line}")
    return _places(places, file, decimals=1 if head[3] == "1" else 2)


def is_solomon(text: str) -> bool:
    """Whether the text has the header of Solomon's own files for vehicle routing."""
    return bool(re.search(r"CUST NO\..*DEMAND\s+READY TIME\s+DUE DATE", text[:2000]))


def read_solomon(text: str, file: Path) -> Places:
    """The places of such a file. As in the orienteering literature, a demand is a score."""
    rows = dropwhile(lambda row: row[1][0] != "CUST", rows_of(text))
    line, _ = next(rows, (1, []))
    places = []
    for line, fields in rows:
        if len(fields) != 7:
            cause = f"a row needs 7 values, and this has {len(fields)}"
            raise InputError(cause, _WHOLE_FILE, file=file, where=f"line {line}")
        place, x, y, demand, ready, due, service = fields
        places.append((line, [place, x, y, service, demand, ready, due]))
    if not places:
        raise InputError("there are no places", _WHOLE_FILE, file=file, where=f"line {line}")
    warn(file, "DEMAND is taken as the score. The vehicles and their capacity are not used.")
    return _places(places, file, decimals=1)


def _from_the_numbers(rows: _Rows) -> _Rows:
    return dropwhile(lambda row: not row[1][0].isdecimal(), rows)


def _places(rows: list[tuple[int, list[str]]], file: Path, decimals: int) -> Places:
    """Each row is id, x, y, service, score, open and close. The first is the depot."""
    check_count(len(rows), file)
    ids: dict[str, list[float]] = {}
    for line, (place, *fields) in rows:
        values = [number(word, file, line, signed=at < 2) for at, word in enumerate(fields)]
        if place in ids:
            cause, fix = f"the id {place!r:.60} is repeated", "Give each place its own id"
            raise InputError(cause, fix, file=file, where=f"line {line}")
        if values[-1] < values[-2]:
            cause = f"the window closes at {fields[-1]}, before it opens at {fields[-2]}"
            raise InputError(cause, _WHOLE_FILE, file=file, where=f"line {line}")
        ids[place] = values
    table = np.array(list(ids.values()))
    points, (service, scores, opens, closes) = table[:, :2], table[:, 2:].T
    return Places(
        list(ids),
        scores,
        points,
        weights=partial(_cut_distances, points, decimals),
        service=lambda _: service,
        budget=float(closes[0]),
        hours=lambda _: FileHours(
            [(each,) for each in zip(opens.tolist(), closes.tolist(), strict=True)]
        ),
        closing="start",
    )


def _cut_distances(points: Floats, decimals: int) -> Floats:
    """The published scores hold for distances that are cut off, and not rounded."""
    return np.floor(planar_distances(points) * 10**decimals + 1e-9) / 10**decimals
