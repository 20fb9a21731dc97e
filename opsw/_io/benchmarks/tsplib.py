"""TSPLIB with scores: OPLib files, and VRPLIB files with prizes."""

import re
from collections.abc import Collection
from functools import partial
from pathlib import Path

import numpy as np

from opsw._io.benchmarks.lines import number, words
from opsw._io.benchmarks.tsplib_weights import (
    LAYOUTS,
    METRICS,
    computed_weights,
    degrees,
    listed_weights,
)
from opsw._io.places.record import FileHours, Places, check_count
from opsw._io.places.request import Request
from opsw._io.text import warn
from opsw.core._arrays import Floats
from opsw.core._errors import InputError, suggest

_KEYWORD = re.compile(r"\s*(?:([A-Z_]+_SECTION|EOF)\b\s*:?|([A-Z_]+)\s*:)(.*)", re.IGNORECASE)
_KEYS: tuple[str, ...] = ("DIMENSION", "COST_LIMIT", "EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT")
_KEYS += ("VEHICLES", "VEHICLES_MAX_DISTANCE", "CAPACITY", "SERVICE_TIME")
_SCORES = ("NODE_SCORE_SECTION", "PRIZE_SECTION")
_REMARKS = ("NAME", "TYPE", "COMMENT", "TSPSOL", "NODE_COORD_TYPE", "DISPLAY_DATA_TYPE")
_SECTIONS = tuple(
    f"{name}_SECTION"
    for name in ("NODE_COORD", "EDGE_WEIGHT", "DISPLAY_DATA", "DEPOT", "DEMAND", "SERVICE_TIME")
)
_SECTIONS += (*_SCORES, "TIME_WINDOW_SECTION")
_WHOLE_FILE = "Check that the file is whole, and not cut off"


def is_tsplib(text: str) -> bool:
    """Whether the text has TSPLIB's keywords."""
    return bool(re.search(r"(?im)^[ \t]*(DIMENSION|EDGE_WEIGHT_TYPE)\s*:", text[:20_000]))


def read_tsplib(text: str, file: Path, request: Request) -> Places:
    """The places of such a file. Its depot is the start."""
    parts = _Parts(text, file)
    kind = parts.choice("EDGE_WEIGHT_TYPE", [*METRICS, "EXPLICIT"])
    if kind == "EXPLICIT":
        layout = parts.choice("EDGE_WEIGHT_FORMAT", LAYOUTS)
        weights = partial(listed_weights, layout, parts.listed(layout), parts.size)
        drawn = [name for name in ("DISPLAY_DATA_SECTION", "NODE_COORD_SECTION") if name in parts]
        points = parts.by_node(drawn[0], 2, 3) if drawn else None
    else:
        axes, metric = METRICS[kind]
        points = parts.by_node("NODE_COORD_SECTION", axes)
        weights = partial(computed_weights, metric, points)
    scores = parts.by_node(parts.one_of(*_SCORES) or _SCORES[0], 1)[:, 0]
    _warn_of_the_fleet(parts, request)
    limit = parts.one_of("COST_LIMIT", "VEHICLES_MAX_DISTANCE")
    service = _service(parts)
    demands = parts.by_node("DEMAND_SECTION", 1)[:, 0] if "DEMAND_SECTION" in parts else None
    windows = parts.windows() if "TIME_WINDOW_SECTION" in parts else None
    geographic = False
    if points is not None and kind == "GEO":
        points = degrees(points)[:, ::-1]
        geographic = bool((np.abs(points) <= [180, 90]).all())
    return Places(
        list(parts.nodes),
        scores,
        None if points is None else points[:, :2],
        geographic,
        weights,
        start=parts.depot(),
        budget=parts.amount(limit) if limit else None,
        service=None if service is None else lambda _: service,
        columns={} if demands is None else {"demand": [f"{each:.15g}" for each in demands]},
        hours=None if windows is None else lambda _: FileHours([(each,) for each in windows]),
        closing="start",
    )


def _service(parts: "_Parts") -> Floats | None:
    """In the unit of the plan, as any bare service is."""
    keyword = parts.one_of("SERVICE_TIME", "SERVICE_TIME_SECTION")
    if keyword == "SERVICE_TIME":
        return np.full(parts.size, parts.amount(keyword))
    return parts.by_node(keyword, 1)[:, 0] if keyword else None


def _warn_of_the_fleet(parts: "_Parts", request: Request) -> None:
    if "VEHICLES" in parts and (vehicles := parts.amount("VEHICLES")) != 1:
        warn(parts.file, f"VEHICLES is {vehicles:g}, and is not used: `vehicles` sets the team.")
    loads = [keyword for keyword in ("CAPACITY", "DEMAND_SECTION") if keyword in parts]
    if loads and not request.reads("demand"):
        most = f"{parts.amount('CAPACITY'):.15g}" if "CAPACITY" in parts else "..."
        fix = f" Add the constraint `{{name: limit, column: demand, max: {most}}}` for a load."
        message = f"{' and '.join(loads)} {'is' if len(loads) == 1 else 'are'} not used."
        warn(parts.file, message + fix * ("DEMAND_SECTION" in parts))


class _Parts:
    """A file's keywords, each with its numbered lines."""

    def __init__(self, text: str, file: Path) -> None:
        self.file = file
        self.lines: dict[str, list[tuple[int, str]]] = {}
        self.nodes: dict[str, int] = {}
        self._split(text)
        size = self.amount("DIMENSION")
        if size < 1 or size % 1:
            raise self._error(f"DIMENSION is {size:g}", "Give the number of places", "DIMENSION")
        self.size = int(size)
        check_count(self.size, file, f"line {self.lines['DIMENSION'][0][0]}")

    def __contains__(self, keyword: str) -> bool:
        return keyword in self.lines

    def one_of(self, *keywords: str) -> str | None:
        """The one that the file has of some keywords that mean the same."""
        given = [keyword for keyword in keywords if keyword in self]
        if len(given) > 1:
            raise self._error(f"there are both {' and '.join(given)}", "Keep one", given[1])
        return given[0] if given else None

    def amount(self, keyword: str) -> float:
        line, text = self._get(keyword)[0]
        return number(text.strip(), self.file, line)

    def choice(self, keyword: str, choices: Collection[str]) -> str:
        value = self._get(keyword)[0][1].strip().upper()
        if value not in choices:
            raise self._error(
                f"opsw knows no {keyword} {value!r}", suggest(value, choices), keyword
            )
        return value

    def by_node(self, section: str, *widths: int) -> Floats:
        """The values after each node's number. The first section read sets the nodes' order."""
        found: dict[str, list[float]] = {}
        signed = section in ("NODE_COORD_SECTION", "DISPLAY_DATA_SECTION")
        for line, text in self._get(section):
            if not (fields := words(text)):
                continue
            if len(fields) - 1 not in widths:
                cause = f"{section} needs {widths[0] + 1} values a row, and this has {len(fields)}"
                raise self._error(cause, _WHOLE_FILE, line)
            widths, node = (len(fields) - 1,), self._node(fields[0], line)
            if node in found:
                raise self._error(f"node {node} is listed twice", "Keep one row", line)
            found[node] = [number(word, self.file, line, signed=signed) for word in fields[1:]]
        if len(found) != self.size:
            cause = f"{section} has {len(found):,} rows, but DIMENSION is {self.size:,}"
            raise self._error(cause, _WHOLE_FILE, section)
        self.nodes = self.nodes or {node: at for at, node in enumerate(sorted(found, key=int))}
        return np.array([found[node] for node in self.nodes])

    def windows(self) -> list[tuple[float, float]]:
        section = "TIME_WINDOW_SECTION"
        windows = [(opens, closes) for opens, closes in self.by_node(section, 2).tolist()]
        for node, (opens, closes) in zip(self.nodes, windows, strict=True):
            if closes < opens:
                cause = f"node {node} closes at {closes:g}, before it opens at {opens:g}"
                raise self._error(cause, "Are the two swapped?", section)
        return windows

    def listed(self, layout: str) -> Floats:
        section = "EDGE_WEIGHT_SECTION"
        values = np.concatenate([self._weights(*line) for line in self._get(section)])
        needed = sum(len(LAYOUTS[layout](row, self.size)) for row in range(self.size))
        if len(values) != needed:
            cause = f"there are {len(values):,} weights where this {layout} has {needed:,}"
            raise self._error(cause, f"{_WHOLE_FILE}, and its DIMENSION", section)
        return values

    def depot(self) -> str | None:
        if "DEPOT_SECTION" not in self:
            if "EOF" not in self:
                warn(self.file, "there is no DEPOT_SECTION and no EOF, so it may be cut off.")
            return None
        listed = [
            (line, word) for line, text in self.lines["DEPOT_SECTION"] for word in words(text)
        ]
        # VRPLIB's own writer leaves out the -1.
        if [word for _, word in listed[1:]] != ["-1"] and (len(listed) != 1 or "EOF" not in self):
            cause = "DEPOT_SECTION is not one node followed by -1"
            raise self._error(cause, f"Give one depot. {_WHOLE_FILE}", "DEPOT_SECTION")
        return self._node(listed[0][1], listed[0][0])

    def _split(self, text: str) -> None:
        section = None
        for line, content in enumerate(text.split("\n"), 1):
            if match := _KEYWORD.match(content):
                keyword = (match[1] or match[2]).upper()
                section = keyword if match[1] else None
                self._begin(keyword, line, match[3])
            elif not words(content) or content.lstrip().startswith("#"):
                continue
            elif section == "EOF":
                raise self._error("there is more after EOF", "Remove it, or move the EOF", line)
            elif section:
                self.lines[section].append((line, content))
            elif self.lines:
                raise self._error(f"{content!r:.60} is not `KEYWORD : value`", _WHOLE_FILE, line)
            else:
                warn(self.file, f"line {line} is taken as a title.")

    def _begin(self, keyword: str, line: int, rest: str) -> None:
        if keyword in self and keyword not in _REMARKS:
            raise self._error(f"{keyword} is given twice", "Keep one", line)
        if keyword.endswith("_SECTION") and keyword not in _SECTIONS:
            raise self._error(f"opsw cannot honour a {keyword}", suggest(keyword, _SECTIONS), line)
        if keyword not in (*_KEYS, *_REMARKS, *_SECTIONS, "EOF"):
            warn(self.file, f"line {line}: {keyword} means nothing to opsw, and is not used.")
        self.lines[keyword] = [(line, rest)]

    def _get(self, keyword: str) -> list[tuple[int, str]]:
        if keyword not in self:
            fix = f"Add it. {_WHOLE_FILE}"
            raise InputError(f"there is no {keyword}", fix, file=self.file, where="end of file")
        return self.lines[keyword]

    def _node(self, word: str, line: int) -> str:
        value = number(word, self.file, line)
        node = str(int(value))
        if value % 1 or (self.nodes and node not in self.nodes):
            raise self._error(f"there is no node {word}", "Use the same numbers throughout", line)
        return node

    def _weights(self, line: int, text: str) -> Floats:
        if re.fullmatch(r"[\d \t]*", text) and not re.search(r"\d{16}", text):
            return np.array(text.split(), dtype=np.float64)
        return np.array([number(word, self.file, line) for word in words(text)], dtype=np.float64)

    def _error(self, cause: str, fix: str, at: int | str) -> InputError:
        line = at if isinstance(at, int) else self.lines[at][0][0]
        return InputError(cause, fix, file=self.file, where=f"line {line}")
