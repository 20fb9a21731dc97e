"""Changing a config's data by dotted keys, without touching the original."""

from collections.abc import Mapping
from typing import Any

from opsw.core._errors import InputError
from opsw.core._plugin import Plugin
from opsw.core._settings import Settings
from opsw.core._validation import validate

_DEFAULTS: dict[str, Any] = {
    key: Settings.model_fields[key].default
    for key in ("uncertainty", "recourse", "model", "constraints", "evaluate", "breaks")
} | {"distribution": {}}
_LISTS = ("constraints", "evaluate", "breaks")


def overridden(data: Mapping[str, Any], dotted: Mapping[str, Any]) -> dict[str, Any]:
    """A copy of `data` with these values. It shares the parts that stay the same."""
    changed = dict(data)
    # Wholes go before their parts, and a plugin's name before the parameters that it would drop.
    for key in sorted(dotted, key=lambda key: (len(_parts(key)), _parts(key)[-1] != "name")):
        top, *path = _parts(key)
        value, old = dotted[key], changed.get(top)
        if path and top in _DEFAULTS:
            put = _put_in_list if top in _LISTS else _put_in_plugin
            value = put(_DEFAULTS[top] if old is None else old, path, value, key)
        elif path:
            value = _put(old, path, value, key)
        elif top in ("instance", "solver") and isinstance(value, Mapping):
            old = {"file": old} if top == "instance" and isinstance(old, str) else old
            value = {**old, **value} if isinstance(old, Mapping) else value
        changed[top] = value
    return changed


def _parts(key: str) -> list[str]:
    """Under `sweep`, a dotted key is one key."""
    return key.split(".", 1 if key.startswith("sweep.") else -1)


def _put(old: Any, path: list[str], value: Any, key: str) -> Any:
    if not path:
        return value
    if isinstance(old, list | tuple):
        items, at = _with_position(old, path[0], key)
        items[at] = _put(items[at], path[1:], value, key)
        return items
    if old is None or isinstance(old, Mapping):
        old = old or {}
        return {**old, path[0]: _put(old.get(path[0]), path[1:], value, key)}
    cause = f"{old!r:.60} is a single value, with no part {path[0]!r}"
    raise InputError(cause, "Set the value as a whole", key=key)


def _put_in_list(old: Any, path: list[str], value: Any, key: str) -> list[Any]:
    plugins = old if isinstance(old, list | tuple) else [old]
    if len(plugins) == 1 and not path[0].isdecimal():
        path = ["0", *path]
    items, at = _with_position(plugins, path[0], key)
    items[at] = _put_in_plugin(items[at], path[1:], value, key) if path[1:] else value
    return items


def _put_in_plugin(old: Any, path: list[str], value: Any, key: str) -> Any:
    old = {"name": old} if isinstance(old, str) else old
    if path == ["name"]:
        name = old.get("name", value) if isinstance(old, Mapping) else getattr(old, "name", None)
        if name != value:
            return {"name": value}
        return {**old, "name": value} if isinstance(old, Mapping) else old
    if isinstance(old, Plugin):
        owner = key.removesuffix("." + ".".join(path))
        return validate(type(old), _put(dict(old), path, value, key), owner)
    return _put(old, path, value, key)


def _with_position(old: Any, position: str, key: str) -> tuple[list[Any], int]:
    """A copy of a list and an index into it. The position after the last adds an item."""
    if not position.isdecimal() or len(position) > 9 or int(position) > len(old):
        cause = f"{position!r} is no position in a list of {len(old)}"
        raise InputError(cause, "Count the items from 0", key=key)
    return [*old, None] if int(position) == len(old) else [*old], int(position)
