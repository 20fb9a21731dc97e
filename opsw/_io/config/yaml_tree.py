"""YAML as plain data: no code, no surprising types, and a line for every key."""

import re
from collections.abc import Callable
from typing import Any

import yaml

from opsw._io.limits import MAX_CONFIG_DEPTH, MAX_CONFIG_VALUES
from opsw._io.tables.numbers import plain_number
from opsw.core._errors import InputError

_UNTAGGED = "?"
_PLAIN_TAGS = {f"tag:yaml.org,2002:{kind}" for kind in ("int", "float", "bool", "null")}
_SAFE_TAGS = {f"tag:yaml.org,2002:{kind}" for kind in ("str", "seq", "map")}
_WORDS = {"true": True, "false": False, ".nan": float("nan"), ".inf": float("inf")}


def parse_yaml(
    text: str, is_text: Callable[[str, str], bool], key: str = ""
) -> tuple[Any, dict[str, int]]:
    """The data in `text`, and the line of each dotted key below `key`.

    A value stays as typed where `is_text` holds for its dotted key and its text.
    """
    # Text pasted from a web page or a word processor has no-break spaces in its layout.
    text = re.sub(r"(?m)^[ \xa0]+|(?<=[:,-])\xa0|\xa0$", lambda gap: " " * len(gap[0]), text)
    text = re.sub(r"(?m)(?<=:)\t+|(?<![ \t])[ \t]+(?=$|#)", " ", text)
    try:
        root = yaml.compose(text, _Loader)
    except yaml.MarkedYAMLError as error:
        raise _explain(error) from None
    except yaml.reader.ReaderError as error:
        line = text.count("\n", 0, error.position) + 1
        raise InputError(
            "there is a control character", "Remove it", where=f"line {line}"
        ) from None
    builder = _Builder(is_text)
    return None if root is None else builder.build(root, key, 0), builder.lines


class _Loader(yaml.BaseLoader):
    """Leaves the typing of plain values to `_Builder`, and stops before Python's stack does."""

    depth = 0

    def resolve(self, kind: Any, value: Any, implicit: Any) -> Any:
        if kind is yaml.ScalarNode and implicit[0]:
            return _UNTAGGED
        return super().resolve(kind, value, implicit)

    def compose_node(self, parent: Any, index: Any) -> Any:
        self.depth += 1
        _check_depth(self.depth - 1, self.peek_event())
        node = super().compose_node(parent, index)
        self.depth -= 1
        return node


class _Builder:
    def __init__(self, is_text: Callable[[str, str], bool]) -> None:
        self.is_text = is_text
        self.lines: dict[str, int] = {}
        self.count = 0

    def build(self, node: yaml.Node, key: str, depth: int) -> Any:
        _check_depth(depth, node)
        self.count += 1
        if self.count > MAX_CONFIG_VALUES:
            cause = f"with its aliases expanded, the config has over {MAX_CONFIG_VALUES:,} values"
            raise _at(node, cause, "Use fewer aliases or shorter lists")
        if node.tag not in {_UNTAGGED, *_PLAIN_TAGS, *_SAFE_TAGS}:
            fix = "Remove it, or put the value in quotes: a config holds only plain data"
            raise _at(node, f"the tag {node.tag!r} is not allowed", fix)
        if isinstance(node, yaml.MappingNode):
            return self._mapping(node, key, depth)
        if isinstance(node, yaml.SequenceNode):
            items = enumerate(node.value)
            return [self._child(item, item, f"{key}.{at}", depth) for at, item in items]
        if node.tag in _SAFE_TAGS:
            return node.value
        if node.value in ("", "~", "null"):
            return None
        return node.value if self.is_text(key, node.value) else _typed(node.value)

    def _mapping(self, node: yaml.Node, key: str, depth: int) -> dict[str, Any]:
        merged: dict[str, Any] = {}
        own: dict[str, Any] = {}
        for label, value in node.value:
            if not isinstance(label, yaml.ScalarNode):
                raise _at(label, "a key is a list or a mapping", "Write `key: value`")
            if label.value == "<<":
                for source in value.value if isinstance(value, yaml.SequenceNode) else [value]:
                    if not isinstance(source, yaml.MappingNode):
                        raise _at(label, "`<<` merges only mappings", "Give it one")
                    merged = self.build(source, key, depth + 1) | merged
            elif label.value in own:
                raise _at(label, f"the key {label.value!r} is given twice", "Keep one")
            else:
                own[label.value] = self._child(label, value, f"{key}.{label.value}", depth)
        return merged | own

    def _child(self, label: yaml.Node, value: yaml.Node, key: str, depth: int) -> Any:
        key = key.removeprefix(".")
        self.lines[key] = label.start_mark.line + 1
        return self.build(value, key, depth + 1)


def _typed(text: str) -> Any:
    """YAML 1.2's types, so that `1e3` is a number while `NO` and `1:30` are text."""
    if text.lower() in _WORDS:
        return _WORDS[text.lower()]
    if re.fullmatch(r"[+-]?\d{1,30}(_\d{3}){0,9}", text):
        return int(text)
    number = plain_number(text)
    return text if number is None else number


def _check_depth(depth: int, node: Any) -> None:
    if depth > MAX_CONFIG_DEPTH:
        cause = f"the config is nested more than {MAX_CONFIG_DEPTH} deep"
        raise _at(node, cause, "Flatten it, and let no alias hold itself")


def _at(node: Any, cause: str, fix: str) -> InputError:
    return InputError(cause, fix, where=f"line {node.start_mark.line + 1}")


def _explain(error: yaml.MarkedYAMLError) -> InputError:
    problem = ", ".join(filter(None, [error.context, error.problem]))
    fix = "Check the indentation, brackets and quotes, and that the file is not cut off"
    if "'\\t'" in problem:
        fix = "Use spaces instead of tabs"
    elif "escape" in problem:
        fix = "Write a path with / or put it in single quotes"
    mark = error.problem_mark or error.context_mark
    where = f"line {mark.line + 1}" if mark else None
    return InputError(f"this is not valid YAML ({problem})", fix, where=where)
