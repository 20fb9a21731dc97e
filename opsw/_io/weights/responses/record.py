"""What a routing service answered, whichever it was."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from opsw.core._errors import InputError

SAME_ORDER = "Ask for all the places, in the order of the places file"


class Waypoint(NamedTuple):
    """The point on a road that stands for a place."""

    lon: float
    lat: float
    metres: float | None
    """How far it lies from the point that was asked for, if the service tells."""


@dataclass(frozen=True)
class Grid:
    """Amounts as the JSON has them: a list of rows, with None for no route."""

    name: str
    """Where in the response they stand."""
    rows: Any
    unit: str


@dataclass(frozen=True)
class Response:
    """A matrix of durations, one of distances, or both."""

    durations: Grid | None
    distances: Grid | None
    waypoints: dict[str, list[Waypoint | None]] = field(default_factory=dict)
    """For the origins and for the destinations, under the response's own names."""
    estimated: Any = ()
    """The `[row, column]` of each cell that is a guess from the straight line."""


def grid(holder: dict[str, Any], name: str, unit: str) -> Grid | None:
    """The rows under `name`, if there are any."""
    return None if holder.get(name) is None else Grid(name, holder[name], unit)


def dig(value: Any, *keys: str) -> Any:
    """What stands under these nested keys, or None."""
    for key in keys:
        value = value.get(key) if isinstance(value, dict) else None
    return value


def listed(value: Any) -> list[Any]:
    """A list as it is, and nothing for anything else."""
    return value if isinstance(value, list) else []


def failure(service: str, code: Any, message: Any) -> InputError:
    """The error for a response that is itself one."""
    cause = f"{service} answered {code!r:.60}: {message or 'no table'!s:.200}"
    return InputError(cause, "Repeat the request")
