"""What a config asks of the places file."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from opsw._io.config import Config
from opsw._io.instance_settings import InstanceSettings
from opsw._io.units import split_terms
from opsw.core._columns import folded
from opsw.core._times import as_written, clock_readings, is_bare


@dataclass(frozen=True)
class Request:
    """The `instance` section, and what the other keys say about the columns."""

    settings: InstanceSettings
    constrained: frozenset[str] = frozenset()
    """The folded names of the columns that constraints read."""
    budget_has_unit: bool = False
    departs_by_the_clock: bool | None = None
    """Whether `depart` is a time of day and no number. None if it is missing, or could be both."""

    @classmethod
    def of(cls, config: Config) -> Request:
        sweep = config.data.get("sweep")
        axes = sweep if isinstance(sweep, Mapping) else {}
        swept = [values for key, values in axes.items() if "constraints" in str(key)]
        runs = [config.data, *config.vehicles]
        constraints = [*swept, *(each.get("constraints") for each in runs)]
        budgets = (each.get("budget") for each in runs)
        departures = {_is_by_the_clock(as_written(each.get("depart"))) for each in runs} - {None}
        return cls(
            config.instance,
            frozenset(map(folded, _named_columns(constraints))),
            any(isinstance(each, str) and split_terms(each.strip()) for each in budgets),
            departures.pop() if len(departures) == 1 else None,
        )

    @property
    def needs_coordinates(self) -> bool:
        """Whether no other file gives the weights."""
        return not (self.settings.weights or self.settings.history)

    def reads(self, header: str) -> bool:
        """Whether a constraint reads the column with this header."""
        return folded(header) in self.constrained


def _is_by_the_clock(depart: Any) -> bool | None:
    if isinstance(depart, str):
        return None if is_bare(depart) and not re.match(r"0\d", depart) else True
    if not isinstance(depart, float):
        return None
    return None if depart and clock_readings(f"{depart:g}") else False


def _named_columns(constraints: Any) -> Iterator[str]:
    """Constraints are not validated yet, so whatever else stands there is passed over."""
    if isinstance(constraints, list | tuple):
        for each in constraints:
            yield from _named_columns(each)
        return
    column, where = (
        constraints.get(key)
        if isinstance(constraints, Mapping)
        else getattr(constraints, key, None)
        for key in ("column", "where")
    )
    if isinstance(column, str):
        yield column
    if isinstance(where, Mapping):
        yield from map(str, where)
