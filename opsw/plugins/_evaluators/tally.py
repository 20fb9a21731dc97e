"""The statistics of a stream of scores, in memory that does not grow with it."""

from statistics import NormalDist
from typing import Any

import numpy as np

from opsw.core import Floats

_MOST_KEPT = 8192
_MOST_BARS = 64
_QUANTILES = (0.05, 0.25, 0.5, 0.75, 0.95)
_CONFIDENCE = 0.95


class Tally:
    """Mean and spread are exact. So is the rest, until there are too many different scores."""

    def __init__(self) -> None:
        self.count = 0
        self._origin = self._sum = self._squares = 0.0
        self._least, self._most = np.inf, -np.inf
        self._scores, self._counts = np.zeros(0), np.zeros(0)
        self._grid = 0.0

    def add(self, scores: Floats) -> None:
        if not self.count:
            self._origin = float(scores[0])  # Sums of small differences do not cancel.
        self.count += len(scores)
        self._sum += float((scores - self._origin).sum())
        self._squares += float(((scores - self._origin) ** 2).sum())
        distinct, counts = np.unique(scores, return_counts=True)
        self._least, self._most = min(self._least, distinct[0]), max(self._most, distinct[-1])
        at = np.searchsorted(self._scores, distinct)
        if at[-1] < len(self._scores) and (self._scores[at] == distinct).all():
            self._counts[at] += counts
        else:
            self._keep(np.append(self._scores, distinct), np.append(self._counts, counts))
        if len(self._scores) > _MOST_KEPT:
            # A power of two, so that each coarser grid lies on the one before.
            self._grid = 2 ** np.ceil(np.log2(2 * (self._most - self._least) / _MOST_KEPT))
            self._keep(self._scores, self._counts)

    def summary(self) -> dict[str, Any]:
        mean = self._origin + self._sum / self.count
        scatter = max(self._squares - self._sum**2 / self.count, 0.0)
        std = (scatter / max(self.count - 1, 1)) ** 0.5
        margin = NormalDist().inv_cdf((1 + _CONFIDENCE) / 2) * std / self.count**0.5
        scores = _without_dust(np.clip(self._scores, self._least, self._most))
        at = np.searchsorted(np.cumsum(self._counts) / self.count, _QUANTILES)
        least, most = _without_dust(np.array([self._least, self._most])).tolist()
        return {
            "mean": mean,
            "std": std,
            "confidence_interval": [mean - margin, mean + margin] if self.count > 1 else None,
            "min": least,
            "max": most,
            "quantiles": dict(zip(map(str, _QUANTILES), scores[at].tolist(), strict=True)),
            "histogram": _histogram(*_merged(scores, self._counts)),
        }

    def _keep(self, scores: Floats, counts: Floats) -> None:
        on_grid = np.round(scores / self._grid) * self._grid if self._grid else scores
        self._scores, self._counts = _merged(on_grid, counts)


def _merged(scores: Floats, amounts: Floats) -> tuple[Floats, Floats]:
    distinct, which = np.unique(scores, return_inverse=True)
    return distinct, np.bincount(which, amounts).astype(np.float64)


def _without_dust(scores: Floats) -> Floats:
    """The same stops summed in another order must give the same score."""
    return np.array([score if score.is_integer() else float(f"{score:.13g}") for score in scores])


def _histogram(scores: Floats, counts: Floats) -> dict[str, Any]:
    width = None
    if len(scores) > _MOST_BARS:
        scores, counts, width = _binned(scores, counts)
    shares = counts / counts.sum()
    return {"scores": scores.tolist(), "shares": shares.tolist(), "bin_width": width}


def _binned(scores: Floats, counts: Floats) -> tuple[Floats, Floats, float]:
    # Bins that hold unequal numbers of possible scores would draw a comb.
    step = np.diff(scores).min()
    width = step * np.ceil(((scores[-1] - scores[0]) / step + 1) / _MOST_BARS)
    edge = scores[0] - step / 2
    bins = np.minimum((scores - edge) // width, _MOST_BARS - 1).astype(np.int64)
    binned = np.bincount(bins, counts).astype(np.float64)
    return edge + width * (np.arange(len(binned)) + 0.5), binned, float(width)
