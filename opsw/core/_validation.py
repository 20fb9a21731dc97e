"""Typed settings, and their errors in the user's words."""

from collections.abc import Mapping
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ConfigDict, ValidationError, ValidationInfo, field_validator

from opsw.core._errors import InputError, suggest
from opsw.core._field_docs import field_docstrings


class Strict(BaseModel):
    """Immutable settings that refuse unknown keys, NaN, and `true` in place of a number."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        arbitrary_types_allowed=True,
        defer_build=True,
    )

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        if is_own(cls):  # Its fields are described below, and it must not be built before that.
            cls.model_config.update({"use_attribute_docstrings": False, "defer_build": True})

    @classmethod
    def __pydantic_init_subclass__(cls, **options: Any) -> None:
        super().__pydantic_init_subclass__(**options)
        if is_own(cls):
            for name, text in field_docstrings(cls).items():
                if name in cls.model_fields:
                    cls.model_fields[name].description = text
            cls.model_config["use_attribute_docstrings"] = True  # For the subclasses of others.

    @field_validator("*", mode="before")
    @classmethod
    def _refuse_truth_as_number(cls, value: Any, info: ValidationInfo) -> Any:
        if isinstance(value, bool):
            annotation = cls.model_fields[str(info.field_name)].annotation
            if not {bool, Any} & {annotation, *get_args(annotation)}:
                raise ValueError("this setting is no switch. Give a number or a name")
        return value


def is_own(kind: type) -> bool:
    return kind.__module__.startswith("opsw.")


Settings = TypeVar("Settings", bound=BaseModel)


def validate(kind: type[Settings], data: Any, key: str = "") -> Settings:
    """Build `kind` from `data`, or raise one `InputError` that names the key below `key`."""
    try:
        return kind.model_validate(data)
    except ValidationError as error:
        # A misspelt key also shows up as a missing one; the misspelling is the cause.
        first = min(error.errors(), key=lambda found: found["type"] != "extra_forbidden")
        raise _explain(kind, first, key) from None


def _explain(kind: type[BaseModel], error: Mapping[str, Any], prefix: str) -> InputError:
    path, owner = _follow(kind, error["loc"])
    key = ".".join(filter(None, [prefix, *path])) or None
    value, message = error["input"], error["msg"]
    match error["type"]:
        case "extra_forbidden":
            return InputError("unknown key", suggest(path[-1], owner.model_fields), key=key)
        case "missing":
            return InputError("this key is missing", "Add it", key=key)
        case "literal_error":
            choices = error["ctx"]["expected"].replace(" or ", ", ").replace("'", "").split(", ")
            return InputError(f"{value!r} is not a choice", suggest(str(value), choices), key=key)
        case "model_type":
            fix = "Give a mapping with keys among: " + ", ".join(owner.model_fields)
            return InputError(f"{value!r} is not a mapping", fix, key=key)
        case "value_error":
            reason = message.removeprefix("Value error, ")
            cause = reason if isinstance(value, Mapping) else f"{value!r:.60} will not do: {reason}"
            return InputError(cause, key=key)
    shown = "an empty value" if value is None else f"{value!r:.60}"
    fix = message.replace("Input should", "It must").partition(", unable to parse")[0]
    return InputError(f"{shown} will not do", fix, key=key)


def _follow(kind: type[BaseModel], location: tuple[Any, ...]) -> tuple[list[str], type[BaseModel]]:
    """The keys of an error's location, less the labels of union members, and the last model."""
    path = []
    for part in map(str, location):
        path.append(part)
        field = kind.model_fields.get(part)
        inner = field.annotation if field else None
        if not (isinstance(inner, type) and issubclass(inner, BaseModel)):
            break
        kind = inner
    return path, kind
