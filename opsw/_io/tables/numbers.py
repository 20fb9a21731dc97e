"""Numbers that stand alone, outside any table."""

import re

from opsw.core._numerals import Exact, readings

__all__ = ["Exact", "plain_number", "readings"]

_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")


def plain_number(text: str) -> float | None:
    """The value of a number that stands alone, where a point is a decimal point.

    None if it is no number, or if its comma could as well group thousands.
    """
    if "," in text and _EITHER.fullmatch(text):
        return None
    values = readings(text)
    return values.get(".", values.get(","))
