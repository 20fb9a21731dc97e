"""The places that a log's cells name."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from difflib import get_close_matches

import numpy as np

from opsw._io.places.record import id_key
from opsw.core._arrays import Ints

OTHER, BLANK = -1, -2
"""What stands for a place that is not among the mission's, and for an empty cell."""

_BLANKS = {"", "null", "nan", "n/a", "\\n"}
_NEAR = 0.82
"""The similarity of two six-letter words that differ in one letter is just above this."""
_MOST_COMPARISONS = 200_000


class PlaceFinder(dict[str, int]):
    """From a cell's text to the position of the place with that id, or else that name."""

    def __init__(self, ids: Sequence[str], names: Sequence[str] | None) -> None:
        self._labels = list(dict.fromkeys([*ids, *(names or ())]))
        self._exact = _unique(names or ()) | _unique(ids)
        # Letter case counts only where it tells two places apart.
        self._any_case = _unique(map(str.casefold, names or ())) | _unique(map(str.casefold, ids))

    def __missing__(self, text: str) -> int:
        name = id_key(text.strip())
        if name not in self._exact:  # Data frames write 7 as 7.0 in a column with gaps.
            name = re.sub(r"^(\d+)[.,]0$", r"\1", name)
        unknown = BLANK if name.casefold() in _BLANKS else OTHER
        self[text] = self._exact.get(name, self._any_case.get(name.casefold(), unknown))
        return self[text]

    def positions(self, texts: Sequence[str]) -> Ints:
        return np.fromiter(map(self.__getitem__, texts), np.int64, len(texts))

    def is_place(self, text: str) -> bool:
        return self[text] >= 0

    def near_misses(self, unknown: Sequence[str]) -> dict[str, str]:
        """The place that each of these may be a misspelling of. `Gate 2` is not one of `Gate`."""
        alike: dict[tuple[str, ...], dict[str, str]] = {}
        for label in self._labels:
            marks, letters = _outline(label)
            alike.setdefault(marks, {})[letters] = label
        found, comparisons = {}, 0
        for name in unknown:
            marks, letters = _outline(name)
            labels = alike.get(marks, {})
            if (comparisons := comparisons + len(labels) + 1) > _MOST_COMPARISONS:
                break
            for nearest in get_close_matches(letters, labels, n=1, cutoff=_NEAR):
                found[name] = labels[nearest]
        return found


def _unique(labels: Iterable[str]) -> dict[str, int]:
    """The position of each label that stands once."""
    listed = list(labels)
    counts = Counter(listed)
    return {label: at for at, label in enumerate(listed) if counts[label] == 1 and label}


def _outline(name: str) -> tuple[tuple[str, ...], str]:
    """The numbers and lone letters, which tell places apart, and the other letters, unaccented."""
    plain = re.sub("[\u0300-\u036f'’]", "", unicodedata.normalize("NFKD", name[:100].casefold()))
    words = re.findall(r"\d+|[^\W\d_]+", plain)
    marks = tuple(word.lstrip("0") for word in words if word.isdecimal() or len(word) == 1)
    return marks, "".join(word for word in words if len(word) > 1 and not word.isdecimal())
