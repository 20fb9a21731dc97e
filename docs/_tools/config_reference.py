"""The generated part of reference/config.md, from the JSON Schema."""

import json
from collections.abc import Iterable, Iterator
from typing import Any

from docs._tools.config_schema import Schema

_WORDS = {"string": "text", "boolean": "`true`, `false`", "array": "list", "object": "mapping"}
_LIMITS = {"minimum": "≥", "exclusiveMinimum": ">", "maximum": "≤", "exclusiveMaximum": "<"}


def config_parts(schema: Schema) -> dict[str, Iterable[str]]:
    return {"keys": _tables("Top level", schema)}


def _tables(title: str, section: Schema) -> Iterator[str]:
    yield f"## {title}\n\n| key | meaning | takes | default |\n| --- | --- | --- | --- |"
    inner = {}
    for key, schema in section["properties"].items():
        forms, name = list(_forms(schema)), f"`{key}`"
        if forms[0].get("additionalProperties") is False:
            inner[name], name = forms[0], f"[{name}](#{key})"
        takes = " or ".join(dict.fromkeys(filter(None, map(_in_words, forms))))
        cells = name, schema["description"], takes, _default(schema.get("default"))
        yield "| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |"
    yield ""
    for name, schema in inner.items():
        yield from _tables(name, schema)


def _forms(schema: Schema) -> Iterator[Schema]:
    if "anyOf" not in schema:
        yield schema
    for form in schema.get("anyOf", ()):
        yield from _forms(form)


def _in_words(form: Schema) -> str:
    if choices := form.get("enum", [form["const"]] if "const" in form else []):
        return ", ".join(f"`{choice}`" for choice in choices)
    if "type" not in form:
        return ""
    kind = "string" if isinstance(form["type"], list) else form["type"]
    # The limits that only keep a number within a machine word would be noise.
    limits = [f"{sign} {form[key]:,g}" for key, sign in _LIMITS.items() if form.get(key, 1e9) < 1e9]
    return "" if kind == "null" else f"{_WORDS.get(kind, kind)} {' and '.join(limits)}".strip()


def _default(value: Any) -> str:
    as_yaml = json.dumps(value).replace('"', "")
    return "" if value in (None, [], {}, "") else f"`{as_yaml}`"
