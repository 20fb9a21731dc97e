"""Names and numbers as they are shown."""

import math
import re
from collections.abc import Callable

# Control characters, line separators, marks that reorder the text after them, and what XML bans.
_UNPRINTABLE = re.compile(
    r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]"
)


def printable(text: object) -> str:
    r"""The text with each control character spelled out, as in ``\x1b``."""
    return _UNPRINTABLE.sub(lambda found: ascii(found[0])[1:-1], str(text))


def shortened(text: object, width: int) -> str:
    """The printable text, cut to `width` characters."""
    shown = printable(text)
    return shown if len(shown) <= width else shown[: width - 3].rstrip() + "..."


def number(value: float, digits: int = 4) -> str:
    """A number to this many significant digits, but never less than its whole part."""
    text = f"{value:z.{decimals_for(value, digits)}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def exact(value: float) -> str:
    """A number that is given or proven, and so is not rounded."""
    return number(value, 12)


def decimals_for(value: float, digits: int) -> int:
    """The decimals that give `value` this many significant digits."""
    return max(0, digits - 1 - math.floor(math.log10(abs(value)))) if value else 0


def rounded(value: float, decimals: int, towards: Callable[[float], int]) -> float:
    """Round with `math.floor` or `math.ceil`, once the dust of floating point is off."""
    return towards(round(value * 10**decimals, 6)) / 10**decimals


def percent(share: float) -> str:
    """A chance. Only certainty is shown as 0% or 100%."""
    if 0 < share < 0.01:
        return "<1%"
    return ">99%" if 0.99 < share < 1 else f"{share:.0%}"


def chance(share: float, *, up: bool = False) -> str:
    """A chance to a tenth of a percent: rounded down, unless it is an upper limit."""
    tenths = math.ceil(1000 * share - 1e-9) if up else math.floor(1000 * share + 1e-9)
    return f"{tenths / 10:g}%"


def counted(count: int, noun: str) -> str:
    """`1 stop`, `2 stops`."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
