"""A run's config: where it came from, what it says, and which files it names."""

from __future__ import annotations

import glob
import os
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from os import PathLike
from pathlib import Path
from types import MappingProxyType
from typing import Any

from opsw._io.config.overrides import overridden
from opsw._io.config.yaml_tree import parse_yaml
from opsw._io.instance_settings import COLUMN_ROLES, PLACE_KEYS, InstanceSettings
from opsw._io.limits import MAX_CONFIG_BYTES, MAX_LOG_FILES
from opsw._io.roads.address import NO_ROADS, concealed, is_address
from opsw._io.tables.numbers import plain_number
from opsw._io.text import decode, read_bytes
from opsw.core._errors import InputError, suggest
from opsw.core._settings import Settings, SolverSettings
from opsw.core._validation import validate

_PATHS = ("file", "weights", "roads", "history")
FILE_KEYS = (*(f"instance.{key}" for key in _PATHS), "deviation", "evaluate.trips")
"""The keys whose values may name a file."""
_LOG_KEYS = ("instance.history", "evaluate.trips")
"""Those that may name several."""

_KEYS = ("instance", *Settings.model_fields, "sweep", "reference")
_TEXT_KEYS = {f"instance.{key}" for key in (*_PATHS, *PLACE_KEYS, "sheet")}
_TEXT_KEYS |= {f"instance.columns.{role}" for role in COLUMN_ROLES}
_TEXT_KEYS |= {"evaluate.trips"}
_TEXT_KEYS |= {f"constraints.{key}" for key in ("column", "first", "then")}
_TEXT_KEYS |= {f"vehicles.{key}" for key in ("name", "start", "end")}
_TIME_KEYS = ("depart", "depart.from", "depart.to", "breaks.between")


@dataclass(frozen=True)
class Config:
    """The keys of one run or one sweep. Values are validated by whoever uses them."""

    data: Mapping[str, Any]
    """The nested mapping as written, with the overrides."""
    file: Path | None
    """The YAML file, if there is one."""
    folder: Path
    """What the paths in `data` are relative to."""
    _lines: Mapping[str, int] = field(default_factory=dict, repr=False, compare=False)
    _typed_keys: tuple[str, ...] = field(default=(), repr=False, compare=False)
    _changed_keys: tuple[str, ...] = field(default=(), repr=False, compare=False)

    def with_overrides(self, dotted: Mapping[str, Any]) -> Config:
        """A copy with these values at these dotted keys. Paths are relative to `folder`."""
        data = overridden(self.data, concealed(dotted))
        _check_keys(data)
        return replace(self, data=data, _changed_keys=(*self._changed_keys, *dotted))

    @cached_property
    def instance(self) -> InstanceSettings:
        """The `instance` section."""
        section = self.data.get("instance")
        return validate(InstanceSettings, {} if section is None else section, "instance")

    @property
    def settings(self) -> dict[str, Any]:
        """The keys that `Settings` validates."""
        settings = {key: self.data[key] for key in self.data if key in Settings.model_fields}
        if settings.get("solver", {}) is None:  # All its lines may be comments.
            del settings["solver"]
        deviation = settings.get("deviation")
        if _names_file("deviation", deviation):
            del settings["deviation"]
        elif isinstance(deviation, str):
            settings["deviation"] = _share(deviation)
        return settings

    @property
    def vehicles(self) -> list[Mapping[str, Any]]:
        """The keys of each listed vehicle, also under `sweep`. They are not validated yet."""
        sweep = self.data.get("sweep")
        swept = sweep.get("vehicles") if isinstance(sweep, Mapping) else None
        return list(_mappings([self.data.get("vehicles"), swept]))

    @property
    def deviation_file(self) -> Path | None:
        """The file of deviations, if `deviation` names one."""
        deviation: Any = self.data.get("deviation")
        return self.path(deviation) if _names_file("deviation", deviation) else None

    def path(self, name: str | PathLike[str]) -> Path:
        """The file that the config calls `name`, as seen from the working directory."""
        path = self.folder / os.path.expanduser(name)  # noqa: PTH111, as pathlib's can raise
        if "\\" in str(name) and not os.path.exists(path):  # noqa: PTH110, likewise
            path = self.folder / str(name).replace("\\", "/")  # The config was written on Windows.
        here = Path.cwd()
        return path.relative_to(here) if path.is_relative_to(here) else path

    def paths(self, names: str | Sequence[str]) -> list[Path]:
        """The files of a log, each once. A name may be a pattern such as `trips-*.csv`."""
        files: dict[str, Path] = {}
        for name in [names] if isinstance(names, str) else names:
            if not (matches := self._matches(name)):
                raise InputError("no file matches", "Check the pattern", file=self.path(name))
            files |= {os.path.realpath(match): match for match in matches}
        if len(files) > MAX_LOG_FILES:
            cause = f"a log has {len(files):,} files, and the limit is {MAX_LOG_FILES:,}"
            raise InputError(cause, "Join them, or keep only the recent ones")
        return list(files.values())

    def _matches(self, name: str | PathLike[str]) -> list[Path]:
        path = self.path(name)
        if "\0" in str(path) or not set("*?[") & set(path.name) or os.path.exists(path):  # noqa: PTH110
            return [path]
        # Unlike Path.glob, this leaves hidden files out.
        return [path.parent / match for match in sorted(glob.glob(path.name, root_dir=path.parent))]  # noqa: PTH207

    def named_files(self) -> dict[str, Any]:
        """The files that one run reads, as they are written, by their dotted keys."""
        section = self.data.get("instance") or {}
        given = {f"instance.{key}": section.get(key) for key in _PATHS}
        given["deviation"] = self.data.get("deviation")
        files = {key: name for key, name in given.items() if name and _names_file(key, name)}
        logs = {"instance.history": section.get("history"), "evaluate": self.data.get("evaluate")}
        for key, value in logs.items():
            matches = [match for name in _file_names({key: value}) for match in self._matches(name)]
            if key not in files or matches != [self.path(files[key])]:
                files.pop(key, None)
                for match in filter(Path.is_file, matches):
                    relative = match.absolute()
                    if relative.is_relative_to(self.folder):
                        relative = relative.relative_to(self.folder)
                    files[f"{key} {relative}"] = relative
        return files

    def input_files(self) -> list[Path]:
        """The config and every file that it names, also under `sweep`."""
        named = [match for name in _file_names(self.data) for match in self._matches(name)]
        return list(dict.fromkeys([self.file, *named] if self.file else named))

    def locate(self, error: InputError) -> InputError:
        """The error with the place that its key was given at, unless it names a file already."""
        if error.file or not error.key or error.where == "command line":
            return error
        key, file, where = error.key, self.file, None
        changed = [other for other in self._changed_keys if _within(key, other)]
        swept = [f"sweep.{other}" for other in changed if f"sweep.{other}" in self._lines]
        given = swept[-1] if swept else key
        # A key that the file lacks is there only because a part of it was typed.
        made = key not in self._lines and any(_within(other, key) for other in self._typed_keys)
        if made or any(_within(given, other) or _within(key, other) for other in self._typed_keys):
            file, where = None, "command line"
        elif changed and not swept:
            file = None
        else:
            while given and given not in self._lines:
                given = given.rpartition(".")[0]
            where = f"line {self._lines[given]}" if given else None
        if error.where and where != error.where:
            where = ", ".join(filter(None, [where, error.where]))
        return InputError(error.cause, error.fix, file=file, where=where, key=key)


def load_config(
    source: str | PathLike[str] | Mapping[str, Any],
    overrides: Mapping[str, Any] = MappingProxyType({}),
    *,
    command_line: bool = True,
) -> Config:
    """The config in a YAML file or a mapping, or that of an instance file alone.

    Paths in `overrides` are relative to the working directory. With `command_line`, an error in an
    override of a file's config says that it was typed there.
    """
    file, folder, lines = None, Path.cwd(), dict[str, int]()
    if isinstance(source, Mapping):
        data = dict(source)
    elif _is_config(Path(source)):
        file, folder = Path(source), Path(source).absolute().parent
        data, lines = _read_yaml(file)
    else:
        data = {"instance": {"file": os.fspath(source)}}
    if isinstance(data.get("instance"), str | PathLike):
        data["instance"] = {"file": data["instance"]}
    data, overrides = concealed(data), concealed(overrides)
    typed = tuple(overrides) if command_line and not isinstance(source, Mapping) else ()
    config = Config(data, file, folder, lines, typed, () if typed else tuple(overrides))
    try:
        data = overridden(data, anchored(overrides) if file else overrides)
        _check_keys(data)
    except InputError as error:
        raise config.locate(error) from None
    return replace(config, data=data)


def parse_override(text: str) -> tuple[str, Any]:
    """The key and the value of `KEY=VALUE`. The value is YAML, but ids and paths stay as typed."""
    key, equals, value = (part.strip() for part in text.partition("="))
    if not (equals and all(key.split("."))):
        fix = "Write it as in --set uncertainty.theta=0.5"
        raise InputError(f"{text!r} is not KEY=VALUE", fix, where="command line")
    structured = value.startswith(("[", '"', "'")) or value in ("", "null")
    if _is_text(key, value) and not structured:
        return key, value
    try:
        return key, parse_yaml(value, _is_text, key)[0]
    except InputError as error:
        raise InputError(error.cause, error.fix, where="command line", key=key) from None


def anchored(dotted: Mapping[str, Any]) -> dict[str, Any]:
    """These values with their paths made absolute, for use in a config of another folder."""
    return _map_files(dotted, "", lambda name: str(Path.cwd() / os.path.expanduser(name)))  # noqa: PTH111


def _mappings(given: Any) -> Iterator[Mapping[str, Any]]:
    if isinstance(given, Mapping):
        yield given
    for each in given if isinstance(given, list | tuple) else ():
        yield from _mappings(each)


def _is_config(path: Path) -> bool:
    # Notepad may add .txt to the name.
    return path.name.lower().removesuffix(".txt").endswith((".yaml", ".yml"))


def _read_yaml(file: Path) -> tuple[dict[str, Any], dict[str, int]]:
    text = decode(read_bytes(file, MAX_CONFIG_BYTES), file)
    try:
        data, lines = parse_yaml(text, _is_text)
    except InputError as error:
        error.file = file
        raise
    if not isinstance(data, dict):
        fix = "Begin with `instance: {file: places.csv}`"
        raise InputError("a config is a mapping of keys to values", fix, file=file)
    return data, lines


def _check_keys(data: Mapping[str, Any]) -> None:
    for key in data:
        if key not in _KEYS:
            raise InputError("unknown key", _nearest_key(str(key)), key=str(key))


def _nearest_key(key: str) -> str:
    if (dotted := re.sub(r"\[(\d+)]", r".\1", key)) != key:
        return f"Write a position in a list after a dot, as in {dotted!r}"
    for section, model in (("instance", InstanceSettings), ("solver", SolverSettings)):
        if (inner := key.removeprefix(f"{section}.")) in model.model_fields:
            return f"Did you mean {inner!r} under `{section}:`?"
    if key.removeprefix("uncertainty.") == "theta":  # A short form everywhere else.
        return "Did you mean 'theta' under `uncertainty:`?"
    return suggest(key, _KEYS)


def _within(key: str, other: str) -> bool:
    return f"{key}.".startswith(f"{other}.")


def _setting(key: str) -> str:
    """The setting that a value belongs to: its dotted key, less `sweep` and list positions."""
    return re.sub(r"^sweep\.|\.\d+(?=\.|$)", "", key)


def _is_text(key: str, value: str) -> bool:
    setting = re.sub(r"^vehicles\.(?=depart|breaks|constraints)", "", _setting(key))
    if setting in _TIME_KEYS:  # As a number, 0830 or 8.30 would lose its zero.
        return bool(re.fullmatch(r"0\d+|\d\d?[.,][0-5]\d", value))
    return setting in _TEXT_KEYS or setting.startswith("constraints.where.")


def _share(text: str) -> float | None:
    number = plain_number(text.removesuffix("%").strip())
    return number / 100 if number is not None and text.endswith("%") else number


def _names_file(key: str, value: Any) -> bool:
    if key not in FILE_KEYS or not isinstance(value, str | PathLike):
        return False
    if key == "instance.roads":
        return value != NO_ROADS and not is_address(value)
    return key != "deviation" or not isinstance(value, str) or _share(value) is None


def _map_files(value: Any, key: str, change: Callable[[Any], Any]) -> Any:
    if isinstance(value, Mapping):
        prefix = f"{key}." if key else ""
        return {name: _map_files(item, f"{prefix}{name}", change) for name, item in value.items()}
    several = key.startswith("sweep.") or _setting(key) in (*_LOG_KEYS, "evaluate")
    if isinstance(value, list | tuple) and several:
        return [_map_files(item, key, change) for item in value]
    return change(value) if _names_file(_setting(key), value) else value


def _file_names(data: Mapping[str, Any]) -> list[Any]:
    names: list[Any] = []
    _map_files(data, "", names.append)
    return names
