"""Reading a stored plan back."""

import math
from collections.abc import Callable
from os import PathLike
from pathlib import Path
from typing import Any, get_args

from opsw._io.limits import MAX_JSON_BYTES
from opsw._io.text import decode, parse_json, read_bytes
from opsw.core._errors import InputError
from opsw.core._result import Outcome, Status


def _is_route(value: Any) -> bool:
    return isinstance(value, list) and all(isinstance(place, str) for place in value)


def _is_score(value: Any) -> bool:
    return value is None or (isinstance(value, int | float) and abs(value) < math.inf)


_KINDS: dict[str, tuple[Callable[[Any], bool], str]] = {
    "status": (lambda value: value in get_args(Status), "a status"),
    "route": (_is_route, "a list of ids in quotes"),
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
