"""Reading a stored plan back."""

import math
from collections.abc import Callable
from os import PathLike
from pathlib import Path
from typing import Any, get_args

from opsw._io.limits import MAX_JSON_BYTES
from opsw._io.text import decode, parse_json, read_bytes
from opsw.core._errors import InputError
from opsw.core._limits import MAX_BREAKS
from opsw.core._result import Outcome, Status


def _is_route(value: Any) -> bool:
    return isinstance(value, list) and all(isinstance(place, str) for place in value)


def _is_score(value: Any) -> bool:
    return value is None or (isinstance(value, int | float) and abs(value) < math.inf)


def _is_vehicle(entry: Any) -> bool:
    if not (isinstance(entry, dict) and isinstance(entry.get("vehicle"), str)):
        return False
    underway = entry.get("underway", {"visited": [], "spent": 0, "breaks_taken": 0})
    if not (isinstance(underway, dict) and _is_route(underway.get("visited"))):
        return False
    spent, breaks = underway.get("spent"), underway.get("breaks_taken")
    is_sound = (
        spent is not None and _is_score(spent) and spent >= 0 and breaks in range(MAX_BREAKS + 1)
    )
    return is_sound and isinstance(breaks, int) and _is_route(entry.get("route"))


_KINDS: dict[str, tuple[Callable[[Any], bool], str]] = {
    "status": (lambda value: value in get_args(Status), "a status"),
    "route": (_is_route, "a list of ids in quotes"),
    "routes": (
        lambda value: isinstance(value, list) and all(map(_is_vehicle, value)),
        "a list of vehicles with their routes",
    ),
    "config": (lambda value: isinstance(value, dict), "a mapping"),
    **dict.fromkeys(
        ("objective", "bound", "guaranteed_stops", "guaranteed_score", "planned_score"),
        (_is_score, "a number"),
    ),
}


def read_plan(path: str | PathLike[str]) -> Outcome:
    """The result in a `result.json`."""
    file = Path(path)
    stored = parse_json(decode(read_bytes(file, MAX_JSON_BYTES), file), file)
    try:
        result = Outcome.from_dict(stored)
    except InputError as error:
        error.file = file
        raise
    for key, (holds, kind) in _KINDS.items():
        if not holds(value := getattr(result, key)):
            cause = f"{value!r:.60} is not {kind}"
            raise InputError(cause, "Give a result.json as opsw wrote it", file=file, where=key)
    return result
