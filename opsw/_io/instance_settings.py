"""The `instance` section of a config."""

import os
from collections.abc import Iterable, Mapping
from numbers import Integral, Real
from typing import Any, Literal

from pydantic import Field, field_validator

from opsw._io.units import UNITS, parse_metres, parse_speed, unit_named
from opsw.core._errors import suggest
from opsw.core._settings import Closing
from opsw.core._validation import Strict

PLACE_KEYS = ("start", "end", "required", "exclude")
"""The keys whose values are ids or names."""

COLUMN_ROLES = (
    *("id", "name", "score", "service", "required", "open", "close", "hours"),
    *("lat", "lon", "x", "y", "lat_lon", "lon_lat", "x_y"),
)
"""The keys of `instance.columns`."""


class InstanceSettings(Strict):
    """Where the places and their weights come from."""

    file: str = Field(min_length=1)
    """The places: CSV, TSV, xlsx, GeoJSON, GPX, KML, IOF XML, an Overpass export, or a benchmark
    file."""
    columns: dict[str, str | None] = Field(default_factory=dict)
    """The headers to read as `id`, `name`, `score`, `service`, `required`, `open`, `close`,
    `hours`, `lat` and `lon`, `x` and `y`, or, for both in one cell, `lat_lon`, `lon_lat` or `x_y`.
    With `null`, no column has that role. Default: what the headers say."""
    weights: str | None = None
    """A matrix, a `from,to,weight` list or a routing service's saved matrix. Default: the
    coordinates' distances."""
    roads: str | None = Field(default=None, min_length=1)
    """An OpenStreetMap extract or the URL of an OSRM server, which then gives the weights. `none`
    says that straight lines are meant."""
    profile: Literal["car", "bicycle", "foot"] | None = None
    """How the roads are travelled. Default: `car` on an extract, and a server's own profile."""
    history: str | tuple[str, ...] | None = None
    """A log of trips, which gives expected weights and deviations: a file, a list of files, or a
    pattern such as `trips-*.csv`."""
    history_unit: str | None = None
    """The unit of the bare numbers in a log, whatever its header says. Default: the one that the
    log shows, else that of the weights."""
    outliers: Literal["set-aside", "keep"] = "set-aside"
    """Whether a log's trips that took far longer than is usual for their leg shape the plan."""
    start: str | None = None
    """The id or name of the first place. Default: the file's own, else its first place."""
    end: str | None = None
    """The id or name of the last place, or `anywhere`. Default: the file's own, else the start."""
    required: tuple[str, ...] = ()
    """Places that must be guaranteed, beside those that the file marks as required."""
    exclude: tuple[str, ...] = ()
    """Places to leave out, as if the file lacked them."""
    closing: Closing | None = None
    """Whether a visit must `finish` by a place's closing time, or only `start` by then. Default:
    `finish`, and `start` for a benchmark file."""
    times: Literal["clock", "numbers"] | None = None
    """Whether hours such as `9.30` or `900` are clock times or plain numbers. Default: what the
    other hours and `depart` show."""
    speed: str | None = None
    """Turns distances into minutes, such as `45 km/h`, `12 m/s`, `3 mph` or `5:30 min/km`."""
    unit: str | None = None
    """The unit of the weights file, or else of the coordinates' distances: `s`, `min`, `h`, `m`,
    `km`, `ft`, `mi` or `nmi`."""
    no_leg: float | Literal["none"] | None = None
    """The number that stands for "no road" in the weights file, such as `99999`, `0` or `-1`. With
    `none`, every number is a weight. Default: what the file shows, with a warning."""
    snap: str | None = None
    """How far a place may lie from a router's nearest road, such as `2 km`. Places that lie
    farther are dropped. Default: `250 m` with `roads`, and `1 km` for a saved matrix."""
    symmetric: bool = False
    """With `true`, a leg that is given in one direction only weighs the same in the other."""
    sheet: str | None = None
    """The sheet with the places, where several could be it, or the course of an IOF XML file."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark in tables. Default: the one that each table's numbers show."""
    encoding: str | None = None
    """The code page of files that are not Unicode, such as `cp1250`. Default: a guess, with a
    warning."""

    @field_validator("file", "weights", "roads", "history", mode="before")
    @classmethod
    def _path_as_text(cls, value: Any) -> Any:
        if isinstance(value, list | tuple):
            if not value:
                raise ValueError("name a file, or leave the key out")
            return tuple(map(cls._path_as_text, value))
        return os.fspath(value) if isinstance(value, os.PathLike) else value

    @field_validator("start", "end", "sheet", mode="before")
    @classmethod
    def _id_as_text(cls, value: Any) -> Any:
        return str(value) if isinstance(value, Integral) and not isinstance(value, bool) else value

    @field_validator("columns", mode="before")
    @classmethod
    def _check_roles(cls, value: Any) -> Any:
        if value is not None and not isinstance(value, Mapping):
            raise ValueError("give roles with their headers, such as {id: Customer, score: Value}")
        for role in value or {}:
            if role not in COLUMN_ROLES:
                raise ValueError(
                    f"no column has the role {role!r}. {suggest(str(role), COLUMN_ROLES)}"
                )
        return {role: cls._id_as_text(header) for role, header in (value or {}).items()}

    @field_validator("required", "exclude", mode="before")
    @classmethod
    def _ids_as_text(cls, value: Any) -> Any:
        if value is None:
            return ()
        several = isinstance(value, Iterable) and not isinstance(value, str | Mapping)
        return tuple(map(cls._id_as_text, value if several else [value]))

    @field_validator("speed", mode="before")
    @classmethod
    def _check_speed(cls, value: Any) -> Any:
        if value is not None:
            parse_speed(str(value))
        return value

    @field_validator("snap", mode="before")
    @classmethod
    def _check_snap(cls, value: Any) -> Any:
        parse_metres(None if value is None else str(value))
        return value

    @field_validator("no_leg", mode="before")
    @classmethod
    def _check_no_leg(cls, value: Any) -> Any:
        if isinstance(value, bool) or not (isinstance(value, Real) or value in (None, "none")):
            raise ValueError("give a number, such as 99999, or `none`")
        return value

    @field_validator("unit", "history_unit")
    @classmethod
    def _spell_unit(cls, value: str | None) -> str | None:
        if value is not None and not unit_named(value):
            raise ValueError("use one of " + ", ".join(UNITS))
        return value and unit_named(value)

    @field_validator("encoding")
    @classmethod
    def _check_encoding(cls, value: str | None) -> str | None:
        try:
            "a".encode(value or "utf-8")
        except LookupError:
            raise ValueError("name a code page, such as cp1252 or shift_jis") from None
        return value
