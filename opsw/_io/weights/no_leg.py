"""Numbers that stand for "no road", such as 99999 or 0."""

import re
from typing import Literal

import numpy as np

from opsw._io.places.record import Places
from opsw._io.text import warn
from opsw._io.weights.plausibility import known_legs, straight_lines
from opsw._io.weights.record import Weighing
from opsw.core._arrays import Bools, Floats

_NINES = re.compile(r"9{3,}(\.9+)?")
_ROUND = re.compile(r"10{3,}")
_LARGEST_INTEGERS = {2**bits - 1 for bits in (15, 16, 31, 32)}
_ZEROS_CHECKED = 200


def remove_markers(found: Weighing, places: Places, stated: float | Literal["none"] | None) -> None:
    """Make the legs that a marker stands for missing. `stated` is `instance.no_leg`."""
    if stated == "none":
        return
    if stated is None:
        found.marked = _remove_large(found, places.labels) | _remove_zeros(found, places)
    else:
        found.marked = _cells(found.weights, stated)
        found.weights[found.marked] = np.nan
        if not found.marked.any():
            warn(found.file, f"no leg weighs {stated:.15g}, so instance.no_leg changes nothing.")


def _remove_large(found: Weighing, ids: list[str]) -> Bools:
    """The largest weight is a marker if it looks like one and stands far above all others."""
    weights = found.weights
    largest = float(np.nanmax(weights))
    cells, text = _cells(weights, largest), f"{largest:.15g}"
    runner_up = float(weights.max(where=weights < largest, initial=0))
    telling = _NINES.fullmatch(text) or largest in _LARGEST_INTEGERS
    if not runner_up:
        return np.zeros_like(cells)
    likely = _ROUND.fullmatch(text) or cells.sum() > 2
    suspect, certain = (2, 10) if telling else (10, 1000) if likely else (100, np.inf)
    sure = largest >= runner_up * certain
    if largest >= runner_up * suspect:
        _report(found, ids, cells, text, f"no other exceeds {runner_up:g}", sure=sure)
    return cells & sure


def _remove_zeros(found: Weighing, places: Places) -> Bools:
    """A leg of 0 is true between two places on one spot, and a marker between others."""
    weights, ids = found.weights, places.labels
    zeros = _cells(weights, 0)
    if not (zeros.any() and (weights > 0).any()):
        return np.zeros_like(zeros)
    for half in (np.triu, np.tril):
        if len(ids) > 2 and _is_half(half(zeros), weights):
            _report(found, ids, half(zeros), "0", "that is one half of the matrix", sure=True)
            return half(zeros)
    if places.coordinates is None:
        if (odd := _between_unlike_places(zeros, weights)).any():
            _report(found, ids, odd, "0", "their places differ in their other legs", sure=False)
        return np.zeros_like(zeros)
    apart = _between_distant_places(zeros, weights, places)
    # A whole column or row of zeros is a known way to leave a route's end or start open.
    sure = all(zeros.sum(axis).max() < len(ids) - 1 for axis in (0, 1))
    if apart.any():
        _report(found, ids, apart, "0", "their places lie far apart", sure=sure)
    return apart & sure


def _is_half(triangle: Bools, weights: Floats) -> bool:
    legs = len(weights) * (len(weights) - 1) // 2
    return bool(triangle.sum() == legs and (weights > 0).sum() > legs / 2)


def _between_distant_places(zeros: Bools, weights: Floats, places: Places) -> Bools:
    """The zeros that neither rounding nor rough coordinates explain."""
    *legs, amounts = known_legs(weights)
    lines, apart = straight_lines(places, *legs), np.zeros_like(zeros)
    if lines.any():
        rate = np.median(amounts[lines > 0] / lines[lines > 0])
        for origin in np.flatnonzero(zeros.any(axis=1)):
            heads = np.flatnonzero(zeros[origin])
            expected = rate * straight_lines(places, np.full_like(heads, origin), heads)
            apart[origin, heads] = expected > _slack(amounts)
    return apart


def _between_unlike_places(zeros: Bools, weights: Floats) -> Bools:
    slack = _slack(known_legs(weights)[2])
    for origin, to in zip(*(side[:_ZEROS_CHECKED] for side in np.nonzero(zeros)), strict=True):
        if (np.abs(weights[origin] - weights[to]) > slack).any():
            return zeros
    return np.zeros_like(zeros)


def _slack(amounts: Floats) -> float:
    """The most that a leg written as 0 may really weigh. Whole numbers are rounded."""
    step = 0.0 if (amounts[:1000] % 1).any() else 1.0
    return max(2 * step, 0.1 * float(np.median(amounts[:1000]))) if len(amounts) else np.inf


def _cells(weights: Floats, value: float) -> Bools:
    cells = weights == value
    np.fill_diagonal(cells, False)
    return cells


def _report(
    found: Weighing, ids: list[str], cells: Bools, value: str, reason: str, *, sure: bool
) -> None:
    origin, to = divmod(int(cells.argmax()), len(ids))
    legs = f"{cells.sum():,} of the legs, such as from {ids[origin]!r} to {ids[to]!r}"
    if sure:
        found.weights[cells] = np.nan
        advice = "They count as missing. If they are real, set `instance.no_leg: none`"
    else:
        advice = f"If that means no road, set `instance.no_leg: {value}`, and otherwise `none`"
    warn(found.file, f"{legs}, weigh {value}, and {reason}. {advice}.")
