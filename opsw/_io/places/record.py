"""What a places file holds, whatever its format."""

import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from opsw.core._arrays import Floats
from opsw.core._directory import Directory
from opsw.core._errors import InputError
from opsw.core._hours import Hours
from opsw.core._instance import ColumnUse
from opsw.core._limits import MAX_PLACES
from opsw.core._numerals import Mark
from opsw.core._settings import Closing


@dataclass(frozen=True)
class FileHours:
    """The hours of a file's places."""

    of_places: list[Hours]
    incidental: dict[str, str] = field(default_factory=dict)
    """The headers by their roles, if neither they nor the config ask outright for hours."""
    settled: dict[str, object] = field(default_factory=dict)
    """As for `Places`."""


@dataclass(frozen=True)
class Places:
    """The places of one file, in its order."""

    ids: list[str]
    scores: Floats
    coordinates: Floats | None = None
    geographic: bool = False
    weights: Callable[[], Floats] | None = None
    """Builds the weights that the format itself defines."""
    unit: str | None = None
    """The unit of planar coordinates, if the file states it."""
    service: Callable[[str | None], Floats] | None = None
    """Gives the service at each place in a unit, which is known only once the weights are."""
    required: list[str] = field(default_factory=list)
    start: str | None = None
    end: str | None = None
    budget: float | None = None
    vehicles: int = 1
    names: list[str] | None = None
    """What people call the places, where the file gives that beside their ids."""
    columns: dict[str, list[str]] = field(default_factory=dict)
    decimal: Mark = None
    """What the table shows of its decimal mark."""
    column_use: ColumnUse | None = None
    settled: dict[str, object] = field(default_factory=dict)
    """Keys of the `instance` section that the config left open, and a stored one must state."""
    unplaced: Directory = field(default_factory=lambda: Directory(()))
    """Excluded places that have no coordinates, and so are not among the others."""
    hours: Callable[[str | None], FileHours] | None = None
    """Gives the hours of each place, once the unit of the weights is known."""
    closing: Closing = "finish"
    """What the format means by a closing time."""
    may_be_numbered: bool = False
    """Whether the ids are a guess, so that another file may call the places by their numbers."""

    @cached_property
    def labels(self) -> list[str]:
        """The places as messages call them, with the name beside the id."""
        return Directory(self.ids, self.names).labels


def check_count(count: int, file: Path, where: str | None = None) -> None:
    """Refuse more places than the limit, before any matrix is built."""
    if count > MAX_PLACES:
        cause = f"there are more places than the limit of {MAX_PLACES:,}"
        raise InputError(cause, "Leave out places or split the mission", file=file, where=where)


def numbered(count: int) -> list[str]:
    """The ids of places that have none."""
    return [str(number) for number in range(1, count + 1)]


def id_key(place: str) -> str:
    """An id with its accents composed, since one may be saved as one character or as two."""
    return unicodedata.normalize("NFC", place)


def listed_places(names: Sequence[str], places: Directory) -> list[str]:
    """The entries of a key that lists places. One text may list several, as `A,B` does."""
    if len(names) == 1 and not places.matches(names[0]):
        return [name.strip() for name in names[0].split(",") if name.strip()]
    return list(names)
