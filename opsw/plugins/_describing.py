"""What a listing says about a plugin."""

import inspect
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic.fields import FieldInfo
from pydantic_core import to_jsonable_python

from opsw.backends._backend import Backend, how_to_install, is_installed
from opsw.core._hooks import PROJECT
from opsw.plugins._discovery import Entry

_WORDS = {float: "number", int: "integer", str: "text", bool: "true | false", dict: "mapping"}


def describe(entry: Entry) -> dict[str, Any]:
    """A plugin's name, package, description and parameters, in JSON's types."""
    summary = inspect.cleandoc(entry.plugin.__doc__ or "").split("\n\n")[0]
    described = {
        "name": entry.plugin.name,
        "package": entry.package,
        "description": " ".join(summary.split()),
        "parameters": [_parameter(*each) for each in entry.plugin.model_fields.items()],
    }
    return described | _availability(entry.plugin, described["description"], entry.package)


def _availability(plugin: type, description: Any, package: str) -> dict[str, Any]:
    """A backend is listed with its solver's package, which may be missing."""
    if not issubclass(plugin, Backend):
        return {}
    missing = "" if is_installed(plugin) else f" Not installed: {how_to_install(plugin)}"
    return {
        "package": plugin.package if package == PROJECT else package,
        "description": description + missing,
        "parameters": [],
        "installed": not missing,
    }


def _parameter(name: str, field: FieldInfo) -> dict[str, Any]:
    required = field.is_required()
    default = None if required else field.get_default(call_default_factory=True, validated_data={})
    return {
        "name": name,
        "type": _in_words(field.annotation),
        "required": required,
        "default": to_jsonable_python(default, fallback=repr, inf_nan_mode="strings"),
        "description": " ".join((field.description or "").split()),
    }


def _in_words(annotation: Any) -> str:
    origin, parts = get_origin(annotation) or annotation, get_args(annotation)
    if origin is Annotated:
        return _in_words(parts[0])
    if origin is Literal:
        return " | ".join(map(str, parts))
    if origin in (Union, UnionType):
        return " | ".join(_in_words(part) for part in parts if part is not NoneType)
    return _WORDS.get(origin) or getattr(origin, "__name__", str(origin)).lower()
