"""Telling a misspelt name from another name."""

import re
from collections.abc import Iterable
from functools import lru_cache

_LONGEST = 200
_LETTERS_FOR_ONE_SLIP = 3
_LETTERS_FOR_TWO_SLIPS = 8


def near_miss(word: str, valid: Iterable[str]) -> str | None:
    """The one valid name that `word` is a slip of the hand for, or a part of.

    Names that differ in a number or in a whole word, as `Gate 4` and `Gate 5` or `North Pier` and
    `South Pier` do, are different names.
    """
    typed = _words(word[:_LONGEST])
    ranks = {
        name: rank for name in valid if (rank := _rank(typed, _words(name[:_LONGEST]))) is not None
    }
    least = min(ranks.values(), default=0)
    best = [name for name, rank in ranks.items() if rank == least]
    return best[0] if len(best) == 1 else None


@lru_cache(maxsize=2**15)
def _words(name: str) -> tuple[str, ...]:
    """Runs of letters, and numbers without their leading zeros."""
    words = re.findall(r"\d+|[^\W\d_]+", name.casefold())
    return tuple(word.lstrip("0") or "0" for word in words)


def _rank(typed: tuple[str, ...], name: tuple[str, ...]) -> int | None:
    """0 for the same letters, 1 for a part of the name, more for slips, and None for no match."""
    whole, other = "".join(typed), "".join(name)
    if whole == other:
        return 0
    if list(filter(str.isdigit, typed)) != list(filter(str.isdigit, name)):
        return None
    if len(whole) >= 3 and not whole.isdigit() and f" {' '.join(typed)}" in f" {' '.join(name)}":
        return 1
    if abs(len(whole) - len(other)) > 2:
        return None
    differing = [word for word in typed if word not in name], [w for w in name if w not in typed]
    letters = min(len("".join(words)) for words in differing)
    allowed = (letters >= _LETTERS_FOR_ONE_SLIP) + (letters >= _LETTERS_FOR_TWO_SLIPS)
    return next((1 + n for n in range(1, allowed + 1) if _within(whole, other, n)), None)


def _within(first: str, second: str, slips: int) -> bool:
    """Whether so many letters added, dropped, changed or swapped make one text the other."""
    pairs = enumerate(zip(first, second, strict=False))
    same = next((at for at, (a, b) in pairs if a != b), min(len(first), len(second)))
    first, second = first[same:], second[same:]
    if not (first and second and slips):
        return max(len(first), len(second)) <= slips
    rests = [(first[1:], second), (first, second[1:]), (first[1:], second[1:])]
    if first[:2] == second[1::-1]:
        rests.append((first[2:], second[2:]))
    return any(_within(*rest, slips - 1) for rest in rests)
