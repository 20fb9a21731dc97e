"""Which columns of a places table hold opening hours."""

import re
from collections.abc import Callable, Mapping, Sequence

from opsw._io.places import headers
from opsw.core._hours import CLOSED, NO_LIMIT, split_spans
from opsw.core._opening_rule import OpeningRule
from opsw.core._times import clock_readings, is_bare

HOUR_ROLES = ("open", "close", "hours")

_FLAGS = {"0", "1", "0.0", "1.0"}
_VISIT_LENGTH = re.compile(r"[0-7]([.,]\d+)?\s*[-–]\s*[0-7]([.,]\d+)?\s*h?")
_SAMPLE = 200


def hour_roles(columns: Mapping[int, tuple[str, Sequence[str]]]) -> dict[str, list[int]]:
    """The columns that could have each role, from the header and the filled cells of each."""
    found: dict[str, list[int]] = {}
    for at, (header, texts) in columns.items():
        if role := _role(header, [text for text in texts if text.casefold() not in NO_LIMIT]):
            found.setdefault(role, []).append(at)
    # A 0 or a 1 is a yes or a no, unless the window's other side is a number too.
    for role, other in (("open", "close"), ("close", "open")):
        beside = {text for at in found.get(other, ()) for text in columns[at][1]}
        if not (beside - _FLAGS and all(map(is_bare, beside - NO_LIMIT))):
            found[role] = [at for at in found.get(role, ()) if set(columns[at][1]) - _FLAGS]
    return {
        role: [at for at in ats if headers.letters(columns[at][0]) == role] or ats
        for role, ats in found.items()
        if ats
    }


def _role(header: str, texts: list[str]) -> str | None:
    name, side = headers.letters(header), headers.side_of_window(header)
    texts = list(dict.fromkeys(texts))[:_SAMPLE]
    if name == "hours" and all(map(_VISIT_LENGTH.fullmatch, texts)):
        return None  # `2-3` says how long a visit takes.
    timed = [text for text in texts if re.search(r"\d|noon|midnight|sunrise", text.casefold())]
    if not timed:
        return (
            "hours" if not side and _mostly(texts, lambda text: text.casefold() in CLOSED) else None
        )
    if side and _mostly(timed, _is_one_time):
        return side
    if _mostly(timed, lambda text: split_spans(text) or OpeningRule.of(text)):
        return "hours"
    # Under its own header a column is meant, so that what cannot be read is an error.
    is_meant = name in HOUR_ROLES and (side or any(":" in text for text in timed))
    return name if is_meant and 2 * len(timed) >= len(texts) else None


def _is_one_time(text: str) -> bool:
    """In `2027-03-02 09:00-12:00`, what follows the dash is no offset from UTC."""
    return is_bare(text) or bool(clock_readings(text) and not re.search(r" \d+:\d\d-", text))


def _mostly(texts: list[str], fits: Callable[[str], object]) -> bool:
    return bool(texts) and 2 * sum(bool(fits(text)) for text in texts) >= len(texts)
