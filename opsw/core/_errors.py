"""The errors that a user can meet."""

from __future__ import annotations

from collections.abc import Iterable
from os import PathLike

from opsw.core._spelling import near_miss

_NAMES_SHOWN = 20


class InputError(ValueError):
    """Input that cannot be used. Its text gives the file, the place in it, the cause and the fix.

    Parameters
    ----------
    cause
        What is wrong.
    fix
        What to do about it.
    file
        The file at fault.
    where
        The place in the file, such as ``"row 4, column score"``.
    key
        The dotted config key at fault, such as ``"uncertainty.theta"``.
    """

    def __init__(
        self,
        cause: str,
        fix: str = "",
        *,
        file: str | PathLike[str] | None = None,
        where: str | None = None,
        key: str | None = None,
    ) -> None:
        super().__init__(cause, fix)
        self.cause, self.fix = cause, fix
        self.file, self.where, self.key = file, where, key

    def __str__(self) -> str:
        place = ", ".join(str(part) for part in (self.file, self.where, self.key) if part)
        text = " ".join(_sentence(part) for part in (self.cause, self.fix) if part)
        return f"{place}: {text}" if place else text


def _sentence(text: str) -> str:
    return text if text.endswith(("?", " ...")) else f"{text.rstrip('.')}."


def suggest(word: str, valid: Iterable[str]) -> str:
    """The fix for an unknown name: the valid one that it nearly is, or else the choices."""
    names = list(dict.fromkeys(valid))
    if (nearest := near_miss(word, names)) is not None:
        return f"Did you mean {nearest!r}?"
    if not names:
        return "Remove it"
    more = f" and {len(names) - _NAMES_SHOWN:,} more" if len(names) > _NAMES_SHOWN else ""
    return f"Use one of: {', '.join(names[:_NAMES_SHOWN])}{more}"
