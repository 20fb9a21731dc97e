"""Numbers as people and spreadsheets write them."""

import re
from collections.abc import Iterable
from typing import Literal

Mark = Literal[".", ",", "unsettled"] | None
"""What a table shows of its decimal mark. With None a point is one, and a comma may be."""

_GROUPING = str.maketrans("", "", " \u00a0\u202f\u2009'’")
_SPACED = re.compile(r"[+-]?\d{1,3}([ \u00a0\u202f\u2009'’]\d{3})+([.,]\d+)?")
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


def shown_mark(texts: Iterable[str]) -> Mark:
    """The decimal mark of the first number that only one mark explains."""
    for text in texts:
        if not isinstance(text, Exact) and len(marks := readings(text)) == 1:
            return "." if "." in marks else ","
    return None


def possible_values(text: str, mark: Mark) -> list[float]:
    """What a cell may mean, in ascending order: no value, one, or two that nothing decides."""
    if isinstance(text, Exact):
        return [float(text)]
    values = readings(text)
    settled = "." if mark is None and "," not in text else mark
    return [values[settled]] if settled in values else sorted(set(values.values()))
