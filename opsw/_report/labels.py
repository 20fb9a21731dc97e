"""Names beside points, placed so that none covers another."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.text import Annotation, Text
from matplotlib.transforms import Bbox

from opsw._report.figures import INK
from opsw._report.text import shortened
from opsw.core._arrays import Floats

_LONGEST = 24
_SIDES = ((0, -1), (1, 0), (0, 1), (-1, 0), (1, 1), (-1, 1), (1, -1), (-1, -1))


def add_labels(
    axes: Axes,
    names: Mapping[int, str],
    route: Floats,
    radius: float,
    spots: Callable[[], Floats] | None = None,
) -> None:
    """Name some of a route's markers, off its legs if possible. Short of room, the first win.

    `spots` tells where the markers are when they are drawn, if they may have stepped aside.
    """
    labels = {
        at: axes.annotate(
            shortened(name, _LONGEST),
            tuple(route[at]),
            xytext=(0, 0),
            textcoords="offset points",
            fontsize=9,
            color=INK,
            bbox={"facecolor": "white", "alpha": 0.75, "linewidth": 0, "pad": 0.5},
            parse_math=False,
            usetex=False,
            in_layout=False,
            zorder=5,
        )
        for at, name in names.items()
    }
    axes.add_artist(_Arranger(axes, labels, route, radius, spots or (lambda: route)))


class _Arranger(Artist):
    """Moves the labels just before they are drawn, as only then the size of the axes is known."""

    def __init__(
        self,
        axes: Axes,
        labels: dict[int, Annotation],
        route: Floats,
        radius: float,
        spots: Callable[[], Floats],
    ) -> None:
        super().__init__()
        self.set(zorder=0, in_layout=False)
        self._home, self._labels, self._radius = axes, labels, radius
        self._route, self._spots = route, spots

    def draw(self, renderer: Any) -> None:
        scale, to_pixels = renderer.points_to_pixels(1.0), self._home.transData.transform
        route, spots = to_pixels(self._route), self._spots()
        markers = to_pixels(spots)
        along = np.linspace(route[:-1], route[1:], 40).reshape(-1, 2)
        radius, taken = max(self._radius, 6) * scale, list[Bbox]()
        large = markers if self._radius > 5 else markers[[0, -1]]  # Small ones may be covered.
        for at, label in self._labels.items():
            label.xy, marker = tuple(spots[at]), markers[at]
            label.set(visible=True, horizontalalignment="center", verticalalignment="center")
            size = np.array(Text.get_window_extent(label, renderer).size)
            free = []
            for side in np.array(_SIDES):
                shift = side * size / 2 + side / np.hypot(*side) * (radius + 2 * scale)
                box = Bbox([marker + shift - size / 2, marker + shift + size / 2])
                fits = _count(self._home.bbox, box.get_points()) == 2
                if fits and not box.count_overlaps(taken) and not _count(box, large, 0.8 * radius):
                    free.append((_count(box, along, scale), shift, box))
            label.set_visible(bool(free))
            if free:
                _, shift, box = min(free, key=lambda choice: choice[0])
                label.set_position(tuple(shift / scale))
                taken.append(box.padded(2 * scale))


def _count(box: Bbox, points: Floats, margin: float = 0.0) -> int:
    return int(box.padded(margin).count_contains(points))
