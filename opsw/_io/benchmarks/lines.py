"""Lines of numbers, as the benchmark formats have them."""

import re
from collections.abc import Iterator
from pathlib import Path

from opsw._io.tables.numbers import plain_number
from opsw.core._errors import InputError
from opsw.core._limits import MAX_NUMBER


def words(line: str) -> list[str]:
    """The fields of a line. A comma parts them unless spaces or semicolons do."""
    fields = line.replace(";", " ").replace('"', " ").split()
    if "," in line and (len(fields) == 1 or re.search(r",(\s|$)", line)):
        return " ".join(fields).replace(",", " ").split()
    return fields


def rows_of(text: str) -> Iterator[tuple[int, list[str]]]:
    """The number and the fields of each line that is neither empty nor a comment."""
    lines = enumerate(map(words, text.split("\n")), 1)
    return ((line, fields) for line, fields in lines if fields and not fields[0].startswith("#"))


def number(word: str, file: Path, line: int, *, signed: bool = False) -> float:
    """The value of a field. These formats never group thousands."""
    value = plain_number(word.replace(",", "."))
    if value is None or word.count(".") + word.count(",") > 1:
        cause, fix = f"{word!r:.60} is not a number", "Give a number such as 12.5"
    elif not (abs(value) if signed else value) >= 0 or abs(value) > MAX_NUMBER:
        cause = f"{word} is out of range"
        fix = f"Give a number from {-MAX_NUMBER if signed else 0:g} to {MAX_NUMBER:g}"
    else:
        return value
    raise InputError(cause, fix, file=file, where=f"line {line}")
