"""Markers that step aside where they would cover each other."""

from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.transforms import Bbox

from opsw._report.figures import INK
from opsw.core._arrays import Floats

_GAP = 1.5  # Points between two markers.
_TURNS = np.linspace(0, 2 * np.pi, 24, endpoint=False) + np.pi / 4
_STEPS = np.concatenate(
    [reach * np.column_stack([np.cos(_TURNS), np.sin(_TURNS)]) for reach in np.arange(1, 9, 0.25)]
)
"""Where a marker may go, in its own widths, the nearest first."""


class Spreader(Artist):
    """Moves markers just before they are drawn, as only then the size of the axes is known.

    A marker that has moved keeps a thin line to a dot at its place.
    """

    def __init__(
        self, axes: Axes, points: Floats, size: float, move: Callable[[Floats], None]
    ) -> None:
        """`move` is told where each of `points` has its marker. Earlier points stay put first."""
        super().__init__()
        self.set(zorder=-1, in_layout=False)
        self._home, self._points, self._size, self._move = axes, points, size, move
        self._leaders = Line2D([], [], color=INK, lw=0.6, marker="o", ms=2.5, mew=0, zorder=2.8)
        self._leaders.set_in_layout(False)
        axes.add_artist(self._leaders)

    def draw(self, renderer: Any) -> None:
        transform, width = self._home.transData, renderer.points_to_pixels(self._size + _GAP)
        true = transform.transform(self._points)
        spots = spread(true, width, self._home.bbox.padded(-width / 2))
        moved = (spots != true).any(axis=1)
        shown = np.where(moved[:, None], transform.inverted().transform(spots), self._points)
        breaks = np.full_like(shown, np.nan)
        self._leaders.set_data(*np.hstack([self._points, shown, breaks])[moved].reshape(-1, 2).T)
        self._move(shown)


def spread(points: Floats, width: float, frame: Bbox) -> Floats:
    """Spots that lie at least `width` apart: the points themselves, or the nearest free ones."""
    spots, settled = points.copy(), np.zeros(len(points), dtype=bool)

    def is_free(wanted: Floats) -> Any:
        gaps = np.linalg.norm(wanted[..., None, :] - spots[settled], axis=-1)
        return (gaps >= width * (1 - 1e-9)).all(axis=-1)

    for at, point in enumerate(points):
        settled[at] = is_free(point)
    for at in np.flatnonzero(~settled).tolist():
        near = points[at] + width * _STEPS
        free = near[is_free(near) & ((frame.min <= near) & (near <= frame.max)).all(axis=1)]
        spots[at], settled[at] = free[0] if len(free) else points[at], True
    return spots
