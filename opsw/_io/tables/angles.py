"""Degrees as people and devices write them."""

import re
from typing import NamedTuple

_PART = r"\d{1,3}(?:[.,]\d*)?"
_SIXTIETHS = r"[0-5]?\d(?:[.,]\d+)?"
_ANGLE = re.compile(
    rf"(?P<before>[NSEW])?\s*(?P<sign>[-+−])?(?P<degrees>{_PART})"
    rf"(?P<mark>\s*(?:[°º˚:]|DEG|D)\s*|\s+)?"
    rf"(?:(?(mark)(?P<minutes>{_SIXTIETHS})|$)(?P<tick>\s*['′’´:]\s*|\s+)?"
    rf"(?:(?(tick)(?P<seconds>{_SIXTIETHS})|$)\s*(?:[\"″”]|''|′′|’’)?)?)?"
    r"\s*(?P<after>[NSEW])?"
)
_BETWEEN = re.compile(r"\s*[,;/|]\s*|\s+|(?<=[NS])(?=[-+\d])|(?<=[\d'′\"″])(?=[EW]\s*\d)")
_LONGEST = 100


class Angle(NamedTuple):
    degrees: float
    side: str
    """`N`, `S`, `E`, `W`, or empty if the text names none."""


def parse_angle(text: str) -> Angle | None:
    """The angle in `-33.86`, `33.86 S`, `33°51'36"S`, `S 33° 51.6` or `33 51 36 S`."""
    match = _ANGLE.fullmatch(text.upper()) if len(text) <= _LONGEST else None
    if not match:
        return None
    side = (match["before"] or "") + (match["after"] or "")
    parts = [match[name] for name in ("degrees", "minutes", "seconds") if match[name]]
    # Without a letter or a sign for degrees, `50 10` is as likely two numbers.
    unmarked = len(parts) > 1 and not side and match["mark"].isspace()
    if unmarked or len(side) > 1 or (side and match["sign"]):
        return None
    if not all(part.isdecimal() for part in parts[:-1]):
        return None
    value = sum(float(part.replace(",", ".")) / 60**at for at, part in enumerate(parts))
    return Angle(-value if match["sign"] in ("-", "−") or side in ("S", "W") else value, side)


def split_pair(text: str) -> tuple[Angle, Angle] | None:
    """The two angles in one cell, in its order, if there is one way to part them."""
    text = text.upper().removeprefix("GEO:").strip("()[] ")
    pairs = set()
    for gap in _BETWEEN.finditer(text) if len(text) <= _LONGEST else ():
        first, second = parse_angle(text[: gap.start()]), parse_angle(text[gap.end() :])
        if first and second and _go_together(first.side, second.side):
            pairs.add((first, second))
    return pairs.pop() if len(pairs) == 1 else None


def _go_together(*sides: str) -> bool:
    return "".join(sorted(sides)) in ("", "EN", "ES", "NW", "SW")
