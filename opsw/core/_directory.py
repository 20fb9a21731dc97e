"""Finding a place by what people call it, and calling it so that they know it."""

import unicodedata
from collections.abc import Sequence
from functools import cached_property

from opsw.core._errors import InputError, suggest

_MOST_LISTED = 10


class Directory:
    """The ids and names of some places. A place without a name has its id for one."""

    def __init__(self, ids: Sequence[str], names: Sequence[str] | None = None) -> None:
        self.ids = ids
        self.names = [name or place for place, name in zip(ids, names or ids, strict=True)]
        self._positions = {place: at for at, place in enumerate(ids)}

    def matches(self, text: str) -> list[int]:
        """The places that `text` may mean. An id beats a name, and the exact text any other."""
        if text in self._positions:
            return [self._positions[text]]
        exact, loose = self._spellings
        return exact.get(_composed(text)) or loose.get(_folded(text), [])

    def index(self, text: str, key: str | None = None, others: Sequence[str] = ()) -> int:
        """The position of the one place that `text` means. `others` are valid words too."""
        found = self.matches(text)
        if len(found) == 1:
            return found[0]
        if not found:
            fix = suggest(text, dict.fromkeys([*self.names, *self.ids, *others]))
            raise InputError(f"there is no place {text!r}", fix, key=key)
        ids = ", ".join(repr(self.ids[at]) for at in found[:_MOST_LISTED])
        fix = f"Give the id of one: {ids}" + (", ..." if len(found) > _MOST_LISTED else "")
        raise InputError(f"{len(found):,} places are called {text!r}", fix, key=key)

    def label(self, at: int) -> str:
        """`Old Mill (7)`, or the id alone."""
        place, name = self.ids[at], self.names[at]
        return place if name == place else f"{name} ({place})"

    @cached_property
    def labels(self) -> list[str]:
        return [self.label(at) for at in range(len(self.ids))]

    @cached_property
    def _spellings(self) -> tuple[dict[str, list[int]], ...]:
        tables = []
        for spelled in (_composed, _folded):
            table: dict[str, list[int]] = {}
            for texts in (self.labels, self.names, self.ids):
                layer: dict[str, list[int]] = {}
                for at, text in enumerate(texts):
                    layer.setdefault(spelled(text), []).append(at)
                table |= layer
            tables.append(table)
        return tuple(tables)


def _composed(text: str) -> str:
    return unicodedata.normalize("NFC", text)


def _folded(text: str) -> str:
    return " ".join(_composed(text).split()).casefold()
