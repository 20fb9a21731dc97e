"""The streets under a route, and the credit that OpenStreetMap's licence asks for."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection

from opsw._report.figures import MUTED
from opsw._report.ways import CREDIT
from opsw.core._ways import Streets

_AREAS = {"green": "#e2eed9", "water": "#d3e6f5"}
_LINES: dict[str, dict[str, Any]] = {
    "shore": {"color": "#9cc5e8", "linewidth": 1.0},
    "path": {"color": "#d9dde2", "linewidth": 0.45},
    "rail": {"color": "#c3c9d0", "linewidth": 0.7, "linestyle": (0, (4, 2))},
    "street": {"color": "#c8ced6", "linewidth": 0.9},
    "main": {"color": "#b3bbc5", "linewidth": 1.5},
}
_DISPENSABLE = ("path", "green", "street")
"""What a wide view goes without, first to last, as it would only grey the map."""
_MOST_LINES = 20_000
_LEAST_MARGIN = 0.005  # Degrees.


def draw_streets(streets: Streets, axes: Axes) -> None:
    """Call this last: the view is that of what has been drawn, and the streets do not widen it."""
    low, high = axes.dataLim.get_points()
    margin = max(float((high - low).max()), _LEAST_MARGIN)  # The axes' shape widens one side.
    layers = streets.around(low - margin, high + margin)
    for layer in _DISPENSABLE:
        if sum(map(len, layers.values())) > _MOST_LINES:
            layers.pop(layer, None)
    areas = [(area, fill) for layer, fill in _AREAS.items() for area in layers.get(layer, [])]
    areas.sort(key=lambda each: -np.ptp(each[0], axis=0).prod())  # A pond goes above its park.
    drawings = [
        PolyCollection([area for area, _ in areas], color=[fill for _, fill in areas], lw=0),
        *(LineCollection(layers.get(n, []), capstyle="round", **s) for n, s in _LINES.items()),
    ]
    for drawing in drawings if layers else ():
        # As one picture, a town's streets take a tenth of the room that their lines would.
        drawing.set(rasterized=True, zorder=0.4)
        axes.add_collection(drawing, autolim=False)
    axes.grid(not layers)
    axes.annotate(
        CREDIT,
        (1, 0),
        xycoords="axes fraction",
        xytext=(-2, 2),
        textcoords="offset points",
        horizontalalignment="right",
        verticalalignment="bottom",
        color=MUTED,
        fontsize=7,
        bbox={"facecolor": "white", "alpha": 0.8, "linewidth": 0, "pad": 1.5},
    )
