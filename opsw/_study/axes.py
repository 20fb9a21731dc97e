"""The `sweep:` section as a grid of combinations. A combination is known by its number."""

import glob
import itertools
import json
import logging
import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import timedelta
from decimal import Decimal, InvalidOperation
from os import PathLike, fspath
from pathlib import Path
from typing import Any

import numpy as np

from opsw._api.describing import plain_json
from opsw._api.run import dotted
from opsw._io.config import FILE_KEYS
from opsw._io.logs.timestamps import SECONDS_PER_DAY
from opsw._io.roads.address import is_address
from opsw._io.units import parse_budget, stated_unit
from opsw.core._errors import InputError, suggest
from opsw.core._plugin import Plugin
from opsw.core._times import ClockTime, as_written, clock_time

MAX_COMBINATIONS = 100_000

_RANGE_KEYS = ("from", "to", "step")


_log = logging.getLogger("opsw")


@dataclass(frozen=True)
class Axis:
    """One swept key."""

    name: str
    """The key as the user wrote it, which may be a short form."""
    key: str
    """The dotted config key."""
    values: list[Any]
    positions: dict[str, int]
    """Where each value stands, by its `identity`."""

    @property
    def chooses_data(self) -> bool:
        """Whether its values ask for different instances."""
        if self.key == "deviation":
            return any(isinstance(value, str) for value in self.values)
        if self.key == "vehicles":  # Their budgets and constraints bear on how the places are read.
            return not all(isinstance(value, int) for value in self.values)
        # A backtest chooses trips, and leaves some out.
        if self.key.partition(".")[0] == "evaluate":
            return not all(isinstance(value, int | float) for value in self.values)
        return self.key.partition(".")[0] == "instance"


class Grid:
    """All combinations of the axes, numbered with the last axis running fastest."""

    def __init__(self, axes: Sequence[Axis]) -> None:
        self.axes = axes
        sizes = [len(axis.values) for axis in axes]
        self.size = math.prod(sizes)
        if self.size > MAX_COMBINATIONS:
            raise _too_many(f"{' × '.join(f'{size:,}' for size in sizes)} = {self.size:,}", "sweep")
        self._strides = [math.prod(sizes[at + 1 :]) for at in range(len(sizes))]

    def number(self, positions: Iterable[int]) -> int:
        """The combination that takes these positions on the axes."""
        return sum(at * stride for at, stride in zip(positions, self._strides, strict=True))

    def choices(self, number: int) -> Iterator[tuple[Axis, Any]]:
        for axis, stride in zip(self.axes, self._strides, strict=True):
            yield axis, axis.values[number // stride % len(axis.values)]

    def settings(self, number: int) -> dict[str, Any]:
        """The combination as it is stored."""
        return {axis.name: stored(value) for axis, value in self.choices(number)}

    def overrides(self, number: int) -> dict[str, Any]:
        """The combination as a config takes it."""
        return {axis.key: value for axis, value in self.choices(number)}

    def in_working_order(self) -> Iterator[int]:
        """Every number, with those of one instance together, so that each is read and sent once."""
        order = sorted(range(len(self.axes)), key=lambda at: not self.axes[at].chooses_data)
        steps = [(len(self.axes[at].values), self._strides[at]) for at in order]
        return map(sum, itertools.product(*(range(0, size * by, by) for size, by in steps)))


def read_axes(section: Any, folder: Path) -> list[Axis]:
    """The axes of a `sweep:` section. Patterns of files are matched from `folder`."""
    if not isinstance(section, Mapping) or not section:
        fix = "Give keys and their values under `sweep:`, such as `uncertainty.theta: [0, 0.5, 1]`"
        raise InputError("there is nothing to sweep", fix, key="sweep")
    axes: dict[str, Axis] = {}
    for name, given in _entries(section):
        (key,) = dotted({name: None})
        if key in axes:
            raise InputError("this key is swept twice", "Give it one list", key=f"sweep.{name}")
        if key.partition(".")[0] in ("sweep", "reference"):
            raise InputError("this is no setting of a plan", "Remove it", key=f"sweep.{name}")
        axes[key] = make_axis(name, key, _values(key, given, folder, f"sweep.{name}"))
    return list(axes.values())


def make_axis(name: str, key: str, values: list[Any]) -> Axis:
    distinct: dict[str, Any] = {}
    for value in values:
        known = distinct.setdefault(identity(value), value)
        classes = [list(plugin_classes(each)) for each in (known, value)]
        if all(classes) and classes[0] != classes[1]:
            cause = f"two different plugins are both {identity(value)}"
            raise InputError(cause, "Give each class its own `name`", key=f"sweep.{name}")
    if len(distinct) < len(values):
        _log.warning("sweep.%s repeats a value, which is solved once.", name)
    return Axis(name, key, list(distinct.values()), {text: at for at, text in enumerate(distinct)})


def stored(value: Any) -> Any:
    """A setting in JSON's types, with a plugin's object as the mapping that describes it."""
    if isinstance(value, Plugin):
        return value.to_config()
    if isinstance(value, type) and issubclass(value, Plugin):
        return getattr(value, "name", value.__name__)
    if isinstance(value, Mapping):
        return {str(key): stored(entry) for key, entry in value.items()}
    if isinstance(value, list | tuple):
        return [stored(entry) for entry in value]
    return plain_json(value)


def identity(value: Any) -> str:
    """The same text for the same setting, be it written 1 or 1.0, with its keys in any order."""
    whole = json.loads(json.dumps(stored(value)), parse_float=_whole_if_possible)
    return json.dumps(whole, sort_keys=True, ensure_ascii=False)


def plugin_classes(value: Any) -> Iterator[type]:
    """The classes of the plugins that a setting gives as objects or classes."""
    if isinstance(value, type):
        yield value
    elif isinstance(value, Plugin):
        yield type(value)
        yield from plugin_classes(dict(value))
    elif isinstance(value, Mapping | list | tuple):
        for entry in value.values() if isinstance(value, Mapping) else value:
            yield from plugin_classes(entry)


def _whole_if_possible(text: str) -> float:
    return int(float(text)) if float(text).is_integer() else float(text)


def _entries(section: Mapping[Any, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, given in section.items():
        if isinstance(given, Mapping) and given and not _is_range(given):
            yield from _entries(given, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", given


def _is_range(value: Any) -> bool:
    return isinstance(value, Mapping) and not {"from", "to"}.isdisjoint(value)


def _values(key: str, given: Any, folder: Path, blame: str) -> list[Any]:
    if isinstance(given, set | frozenset):
        given = sorted(given, key=_natural)
    single = isinstance(given, str | Mapping | Plugin) or not isinstance(given, Iterable)
    values: list[Any] = []
    for entry in [given] if single else given:
        if _is_range(entry):
            by_the_clock = key == "depart" and isinstance(as_written(entry.get("from")), str)
            values += _times(entry, blame) if by_the_clock else _range(entry, blame)
        elif isinstance(entry, str | PathLike) and key in FILE_KEYS and not is_address(entry):
            values += _files(fspath(entry), folder, blame)
        else:
            values.append(entry.tolist() if isinstance(entry, np.generic) else entry)
        if len(values) > MAX_COMBINATIONS:
            raise _too_many(f"at least {len(values):,}", blame)
    if not values or given is None:
        raise InputError("there are no values", "List some, such as [0, 0.5, 1]", key=blame)
    return values


def _range(given: Mapping[str, Any], blame: str) -> list[float]:
    """The values from `from` to `to`, both included. Decimal arithmetic leaves no dust."""
    for key in given.keys() - _RANGE_KEYS:
        raise InputError(f"a range has no key {key!r}", suggest(str(key), _RANGE_KEYS), key=blame)
    first, last, step = (_decimal(given, key, blame) for key in _RANGE_KEYS)
    if not step or (last - first) / step < 0:
        cause = f"steps of {step} never lead from {first} to {last}"
        raise InputError(cause, f"Give a step {'below' if last < first else 'above'} 0", key=blame)
    # A step such as 1/3 comes rounded from Python, and must still reach the end.
    count = int((last - first) / step + Decimal("1e-9")) + 1
    if count > MAX_COMBINATIONS:
        raise _too_many(f"{count:,}" if count < 10**15 else "over 10^15", blame)
    values = [first + at * step for at in range(count)]
    if abs(values[-1] - last) <= abs(step) * Decimal("1e-9"):
        values[-1] = last
    whole = first == int(first) and step == int(step)
    return [int(value) if whole else float(value) for value in values]


def _times(given: Mapping[str, Any], blame: str) -> list[str]:
    """A range by the clock on the wall, such as from `08:00` to `10:00` in steps of `30 min`."""
    fix = 'Give two times and a step with its unit, as in {from: "8:00", to: "10:00", step: 30 min}'
    try:
        first, last = (clock_time(str(as_written(given.get(key)))) for key in ("from", "to"))
        step = parse_budget(as_written(given.get("step")), "s")
    except InputError as error:
        raise InputError(error.cause, fix, key=blame) from None
    alike = len({(each.day is None, each.seconds is None, each.offset) for each in (first, last)})
    if alike > 1 or first.seconds is None or not stated_unit(as_written(given["step"])):
        raise InputError("this is no range of times", fix, key=blame)
    days = (last.day - first.day).days if first.day and last.day else 0
    ends = {"from": first.seconds, "to": days * SECONDS_PER_DAY + (last.seconds or 0), "step": step}
    if not step or ends["to"] < ends["from"]:
        raise InputError(
            f"steps of {given['step']} never lead from {first} to {last}", fix, key=blame
        )
    times = []
    for seconds in _range({**given, **ends}, blame):
        later = int(seconds // SECONDS_PER_DAY) if first.day else 0
        day = first.day and first.day + timedelta(later)
        times.append(str(ClockTime(seconds - later * SECONDS_PER_DAY, day, first.offset)))
    return times


def _decimal(given: Mapping[str, Any], key: str, blame: str) -> Decimal:
    fix = "Give three numbers, as in {from: 0, to: 1, step: 0.1}"
    if key not in given:
        raise InputError(f"the range has no `{key}`", fix, key=blame)
    try:
        if math.isfinite(number := Decimal(str(given[key]))):
            return Decimal(repr(float(number))).normalize() + 0
    except (InvalidOperation, ValueError):
        pass
    raise InputError(f"`{key}` is {given[key]!r:.60}", fix, key=blame)


def _files(pattern: str, folder: Path, blame: str) -> list[str]:
    if not set("*?[") & set(pattern) or (folder / pattern).is_file():
        return [pattern]
    # Unlike Path.glob, this takes absolute patterns and leaves hidden files out.
    matches = glob.glob(Path(pattern).expanduser().as_posix(), root_dir=folder, recursive=True)  # noqa: PTH207
    files = [Path(match).as_posix() for match in matches if (folder / match).is_file()]
    if not files:
        fix = f"Check the pattern, which is matched from {folder.resolve()}"
        raise InputError(f"no file matches {pattern!r}", fix, key=blame)
    return sorted(files, key=_natural)


def _natural(value: Any) -> list[Any]:
    """A sort key that puts `b9` before `b10`."""
    parts = re.split(r"(\d+(?:\.\d+)?)", str(value))
    return [float(part) if at % 2 else part for at, part in enumerate(parts)]


def _too_many(count: str, key: str) -> InputError:
    cause = f"there are {count} combinations, and a sweep takes at most {MAX_COMBINATIONS:,}"
    return InputError(cause, "Take larger steps, or split the study", key=key)
