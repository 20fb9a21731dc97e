"""Numbers as people and spreadsheets write them."""

import re

_GROUPING = str.maketrans("", "", " \u00a0\u202f\u2009'’")
_SPACED = re.compile(r"[+-]?\d{1,3}([ \u00a0\u202f\u2009'’]\d{3})+([.,]\d+)?")
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_FORMS = {
    mark: re.compile(
        rf"[+-]?((\d+|[1-9]\d{{0,2}}(\{other}\d{{3}})+)(\{mark}\d*)?|\{mark}\d+)([eE][+-]?\d+)?"
    )
    for mark, other in (".,", ",.")
}


class Exact(str):
    """The text of a value that its file marks as a number, so that its point is a decimal point."""


def readings(text: str) -> dict[str, float]:
    """The value of `text` under each decimal mark with which it is a number.

    `1,5` is a number only with the comma, `15` is the same with both, and `1,500` differs.
    """
    text = text.replace("\u2212", "-")
    if _SPACED.fullmatch(text):
        text = text.translate(_GROUPING)
    return {
        mark: float(text.replace(other, "").replace(mark, "."))
        for mark, other in (".,", ",.")
        if _FORMS[mark].fullmatch(text)
    }


def plain_number(text: str) -> float | None:
    """The value of a number that stands alone, where a point is a decimal point.

    None if it is no number, or if its comma could as well group thousands.
    """
    if "," in text and _EITHER.fullmatch(text):
        return None
    values = readings(text)
    return values.get(".", values.get(","))
