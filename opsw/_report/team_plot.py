"""All routes of a team on one map."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from opsw._report.figures import INK, SERIES, legend_below
from opsw._report.itinerary import Itinerary
from opsw._report.route_plot import draw_rest, line_on_axes, set_up_map
from opsw._report.street_map import draw_streets
from opsw._report.text import printable
from opsw.core._errors import InputError

_MOST_NAMED = 16
_LONGEST_NAME = 24
_MARKERS = "osD^vP"
_DASHED: dict[str, Any] = {"linestyle": (0, (3, 2))}


def colour_of(position: int) -> str:
    return SERIES[position % len(SERIES)]


def draw_team(plans: Sequence[Itinerary], axes: Axes) -> None:
    """Each route has a colour and a marker of its own. A tail is dashed, and its stops hollow."""
    instance = plans[0].problem.instance
    if instance.coordinates is None:
        cause = "the places have no coordinates, so a team's routes have no map"
        raise InputError(cause, "Give the places coordinates")
    places, handles = set_up_map(plans[0], instance.coordinates, axes), []
    visited = [visit.place for plan in plans for visit in plan.visits]
    size = max(2.5, min(7.0, 60 / np.sqrt(len(visited))))
    for position, plan in enumerate(plans):
        points, turn = places[[visit.place for visit in plan.visits]], plan.firm_stops
        look: dict[str, Any] = {"color": colour_of(position), "linewidth": 1.8 if size > 5 else 1.0}
        marker: dict[str, Any] = {"marker": _MARKERS[position % len(_MARKERS)], "markersize": size}
        sure = plan.visits[: turn + 1] if plan.tail else plan.visits
        axes.plot(*line_on_axes(plan, sure, points).T, **look, zorder=2.1)
        axes.plot(*points[1 : turn + 1].T, **look, **marker, linestyle="none", zorder=3)
        if plan.tail:
            axes.plot(*line_on_axes(plan, plan.visits[turn:], points).T, **look, **_DASHED)
            tail = points[turn + 1 : len(plan.stops) + 1]
            axes.plot(*tail.T, **look, **marker, linestyle="none", mfc="white", zorder=3)
        handles.append(Line2D([], [], **look, marker=marker["marker"], ms=6, label=_label(plan)))
    depots = [visit.place for plan in plans for visit in plan.visits if not visit.is_stop]
    depot: dict[str, Any] = {"color": INK, "marker": "*", "markersize": 14, "mec": "white"}
    keys = axes.plot(*places[depots].T, **depot, linestyle="none", label="Start or end", zorder=4)
    if any(plan.tail for plan in plans):
        keys.append(Line2D([], [], color=INK, **_DASHED, label="On a good day"))
    keys += draw_rest(axes, np.delete(places, visited, axis=0), places[visited])
    if instance._streets:
        draw_streets(instance._streets, axes)
    legend_below(axes, [*handles[: _MOST_NAMED * (len(handles) <= _MOST_NAMED)], *keys], columns=4)


def _label(plan: Itinerary) -> str:
    name = printable(plan.result._vehicle)
    name = name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME - 3]}..."
    return f"\u200b{name}" if name.startswith("_") else name  # Matplotlib would hide that entry.
