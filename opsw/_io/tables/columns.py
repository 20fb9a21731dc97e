"""What a header calls its columns."""

import re
from collections.abc import Mapping
from functools import lru_cache

from opsw._io.tables.finding import Table
from opsw._io.text import listing
from opsw._io.units import unit_named

Synonyms = Mapping[str, tuple[str, ...]]
"""For each column's own name, the other headers that mean it."""

_JOINED = re.compile("(.*(?:time|duration|distance|length|visit|stay|dwell|service))(?:in)?(..+)")
"""A word such as `durationMinutes`. Only what is measured ends in a unit, and `times` has none."""


@lru_cache(maxsize=1024)
def split_header(header: str) -> tuple[str, str | None]:
    """The plain name and the unit in a header such as `Service time (min)` or `duration_s`."""
    name = header.casefold()
    remark = re.search(r"[(\[]([^()\[\]]*)[)\]]\W*$", name)
    words = re.findall(r"[^\W_]+", name[: remark.start()] if remark else name)
    word = remark[1].removeprefix("in ").removeprefix("en ") if remark else ""
    unit = unit_named(word) or unit_named(word.rstrip("."))
    if words and (joined := _JOINED.fullmatch(words[-1])) and unit_named(joined[2]):
        words[-1:] = joined.groups()
    if not unit and words and (unit := unit_named(words[-1])):
        words = words[: -2 if words[-2:-1] in (["in"], ["en"]) else -1]
    return "".join(words), unit


def roles(header: list[str], synonyms: Synonyms) -> dict[str, list[int]]:
    """The columns that could be each one of `synonyms`. Its own name beats any other."""
    names = [split_header(cell)[0] for cell in header]
    found = {
        role: [at for at, name in enumerate(names) if name == role]
        or [at for at, name in enumerate(names) if name in others]
        for role, others in synonyms.items()
    }
    return {role: columns for role, columns in found.items() if columns}


def single(table: Table, role: str, columns: list[int]) -> int:
    """The only one of `columns`."""
    if len(columns) > 1:
        cause = (
            f"the columns {listing([table.header[at] for at in columns])} could each be {role!r}"
        )
        raise table.error(cause, f"Call only the right one {role!r}", table.header_row)
    return columns[0]
