"""The look that all figures share, and their way into a page."""

import hashlib
import io
import re
import warnings
from collections.abc import Callable, Sequence
from typing import Any

import matplotlib.style
from markupsafe import Markup
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler
from matplotlib.transforms import ScaledTranslation

# Told apart in grey and with any colour blindness. frame.css has the same ones.
INK, MUTED, FAINT, GRID = "#1c2733", "#5a6775", "#aab4bf", "#e4e8ed"
BLUE, SKY, ORANGE, ORANGE_INK = "#1565a8", "#9cc5e8", "#d9730d", "#9a4d00"
SERIES = (BLUE, ORANGE, "#00876c", "#b5509c", "#56b4e9", "#8a6d00", INK, "#c0392b")

_STYLE: dict[str, Any] = {
    "svg.fonttype": "none",  # The browser sets the text, so every script shows and can be found.
    "text.parse_math": False,
    "font.size": 10,
    "font.sans-serif": ["Arial", "Liberation Sans", "Helvetica", "DejaVu Sans"],
    "text.color": INK,
    "axes.labelcolor": MUTED,
    "axes.edgecolor": FAINT,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "axes.prop_cycle": cycler(color=SERIES),
    "grid.color": GRID,
    "xtick.color": FAINT,
    "ytick.color": FAINT,
    "xtick.labelcolor": MUTED,
    "ytick.labelcolor": MUTED,
    "legend.frameon": False,
}
_NO_METADATA = dict.fromkeys(("Creator", "Date", "Format", "Type"))


def figure_svg(
    draw: Callable[[Axes], object], description: str, size: tuple[float, float] = (5.2, 3.5)
) -> Markup:
    """Call `draw` with fresh axes, and return an `<svg>` to put in a page or save as a file.

    `$` is plain text here. Pass users' words through `printable`, since XML has no control
    characters. `description` is for screen readers and must be unique in a page. At the default
    `size`, in inches, the text can be read on a phone and in half of a desktop page.
    """
    # Each figure needs ids of its own, or one would be clipped by another's paths.
    salt = hashlib.sha256(ascii((description, size)).encode()).hexdigest()
    style: list[Any] = ["default", _STYLE, {"svg.hashsalt": salt}]
    with matplotlib.style.context(style), warnings.catch_warnings():
        warnings.filterwarnings("ignore", r"Glyph \d+|Matplotlib currently does not support")
        figure, written = Figure(figsize=size, layout="constrained"), io.StringIO()
        draw(figure.add_subplot())
        figure.savefig(written, format="svg", dpi=200, metadata=_NO_METADATA)
    body = re.sub(r'<g id="[^"]*"', "<g", written.getvalue().partition("<svg ")[2])
    return Markup('<svg role="img" aria-label="{}" ').format(description) + Markup(body)


def legend_below(axes: Axes, handles: Sequence[Artist], columns: int = 6) -> None:
    """Put the legend under the axes and their label, where it covers nothing."""
    inches = axes.figure.dpi_scale_trans
    below = ScaledTranslation(0, -0.45 if axes.get_xlabel() else -0.2, inches)
    width = axes.bbox.width / axes.figure.dpi
    axes.legend(
        handles=handles,
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        bbox_transform=axes.transAxes + below,
        ncols=columns if width > 6 else 3 if width > 3.5 else 2,
        fontsize=9,
        frameon=False,
        borderaxespad=0,
        columnspacing=1.2,
        handletextpad=0.5,
    )
