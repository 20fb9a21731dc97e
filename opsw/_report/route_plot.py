"""The route on its map, or as a diagram where places have no coordinates."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.text import Text
from matplotlib.ticker import MaxNLocator

from opsw._report.figures import BLUE, FAINT, GRID, INK, ORANGE, ORANGE_INK, legend_below
from opsw._report.itinerary import Itinerary, Visit
from opsw._report.labels import add_labels
from opsw._report.markers import Spreader
from opsw._report.street_map import draw_streets
from opsw._report.ways import line_through
from opsw._report.wording import called
from opsw.core._arrays import Floats

_MOST_NUMBERED = 45
_MOST_VECTOR_DOTS = 1500
_CROWDED = 0.12  # The usual leg, as a share of the route's width.
_MARKER = 14.0  # Points across: room for two digits.

_SURE: dict[str, Any] = {"color": BLUE}
_TAIL: dict[str, Any] = {"color": ORANGE, "linestyle": (0, (3, 2))}
_TERMINUS: dict[str, Any] = {"color": INK, "linestyle": "none"}
_HOME: dict[str, Any] = {"color": BLUE, "linewidth": 1.3, "linestyle": (0, (1, 2))}


def draw_route(plan: Itinerary, axes: Axes) -> None:
    coordinates = plan.problem.instance.coordinates
    if coordinates is None:
        points, placed, extras = _diagram(plan, axes), plan.visits, list[Line2D]()
    else:
        places = set_up_map(plan, coordinates, axes)
        points, placed = places[[visit.place for visit in plan.visits]], plan.distinct_visits
        rest = np.delete(places, [visit.place for visit in placed], axis=0)
        extras = [*_draw_way_home(plan, axes, points), *draw_rest(axes, rest, points)]
    numbered = len(plan.stops) <= _MOST_NUMBERED
    size = _MARKER if numbered else max(1.5, min(6.0, 70 / math.sqrt(len(plan.stops))))
    _draw_legs(plan, axes, points, width=2.0 if size > 5 else 1.0)
    if streets := plan.problem.instance._streets:
        draw_streets(streets, axes)
    markers = _Markers(plan, axes, points, size)
    legend_below(axes, [*markers.legend.values(), *extras])
    # An id that is only a number would be taken for the number of the stop.
    named = [visit for visit in placed if not visit.is_stop]
    named += [stop for stop in plan.stops if numbered and not stop.name.isdigit()]
    names = {visit.number: called(visit.name) for visit in named}
    add_labels(axes, names, points, size / 2, lambda: markers.spots)


def set_up_map(plan: Itinerary, coordinates: Floats, axes: Axes) -> Floats:
    """Set the axes up, and return where on them each place lies."""
    places, aspect = coordinates.copy(), 1.0
    if plan.is_geographic:
        places[:, 0] = _side_by_side(places[:, 0])
        latitudes = places[[visit.place for visit in plan.visits], 1]
        aspect = 1 / max(math.cos(math.radians((latitudes.min() + latitudes.max()) / 2)), 0.02)
        axes.xaxis.set_major_formatter(lambda lon, _: _degrees(lon, "EW"))
        axes.yaxis.set_major_formatter(lambda lat, _: _degrees(lat, "NS"))
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    axes.set_aspect(aspect, adjustable="datalim")
    axes.margins(0.08)
    axes.grid(color=GRID, linewidth=0.6)
    axes.tick_params(length=0, labelsize=8)
    axes.tick_params(axis="y", labelrotation=90)
    for label in axes.get_yticklabels():
        label.set_verticalalignment("center")
    axes.spines[:].set_visible(False)
    return places


def _diagram(plan: Itinerary, axes: Axes) -> Floats:
    """The visits in rows that run to and fro."""
    count = len(plan.visits)
    width, height = axes.bbox.size
    columns = min(count, max(2, round(math.sqrt(0.75 * count * width / height))))
    row, column = np.divmod(np.arange(count), columns)
    axes.set(xlim=(-0.55, columns - 0.45), ylim=(-row[-1] - 0.6, 0.4))
    axes.set_axis_off()
    return np.column_stack([np.where(row % 2, columns - 1 - column, column), -row]).astype(float)


def draw_rest(axes: Axes, rest: Floats, route: Floats) -> list[Line2D]:
    """The places off the route. Far ones do not widen the view, or the route would be a speck."""
    if not len(rest):
        return []
    centre, extent = (route.min(axis=0) + route.max(axis=0)) / 2, np.ptp(route, axis=0).max()
    steps = np.abs(np.diff(route, axis=0)).max(axis=1)
    if not extent or np.median(steps) > _CROWDED * extent:  # A crowded route needs all the room.
        axes.update_datalim(rest[np.abs(rest - centre).max(axis=1) <= (0.7 * extent or math.inf)])
    look: dict[str, Any] = {"marker": "o", "linestyle": "none", "color": FAINT, "mew": 0}
    size, many = max(2.0, min(5.0, 60 / math.sqrt(len(rest)))), len(rest) > _MOST_VECTOR_DOTS
    axes.add_artist(Line2D(rest[:, 0], rest[:, 1], **look, ms=size, rasterized=many, zorder=1.6))
    return [Line2D([], [], **look, markersize=5, label="Not visited")]


def _draw_way_home(plan: Itinerary, axes: Axes, points: Floats) -> list[Line2D]:
    turn = plan.firm_stops
    if not (plan.tail and turn) or plan.problem.end is None:
        return []
    label = "Way home as promised" if plan.is_promised else "Way home on a bad day"
    return axes.plot(*line_on_axes(plan, plan.sure_route[-2:], points).T, **_HOME, label=label)


def _draw_legs(plan: Itinerary, axes: Axes, points: Floats, width: float) -> None:
    turn = plan.firm_stops if plan.tail else len(points)
    axes.plot(
        *line_on_axes(plan, plan.visits[: turn + 1], points).T, **_SURE, linewidth=width, zorder=2.1
    )
    axes.plot(*line_on_axes(plan, plan.visits[turn:], points).T, **_TAIL, linewidth=width)


def line_on_axes(plan: Itinerary, visits: Sequence[Visit], points: Floats) -> Floats:
    """The way through these visits, where `points` has each visit's spot on the axes."""
    if plan.problem.instance.coordinates is None or not visits:
        return points[[visit.number for visit in visits]]
    line = line_through(plan, visits)
    if plan.is_geographic:
        line[:, 0] = np.unwrap(line[:, 0], period=360)
    return line + (points[visits[0].number] - line[0])


class _Markers:
    """A marker for each visit, with its number if there is room for one."""

    def __init__(self, plan: Itinerary, axes: Axes, points: Floats, size: float) -> None:
        self.spots = points.copy()
        self.legend: dict[str, Line2D] = {}
        """A kind of stop and its line are one entry."""
        self._kinds: list[tuple[Line2D, list[int]]] = []
        for role, look in _looks(plan).items():
            if numbers := [visit.number for visit in plan.visits if visit.role == role]:
                across, layer = (size, 3) if plan.visits[numbers[0]].is_stop else (10, 4)
                [markers] = axes.plot(*points[numbers].T, **look, markersize=across, zorder=layer)
                markers.set_linestyle("none")
                self._kinds.append((markers, numbers))
                self.legend[look["label"]] = Line2D([], [], **look, markersize=7)
        if size == _MARKER:
            self._texts = {stop.number: _number(stop, axes, points) for stop in plan.stops}
            on_map = plan.problem.instance.coordinates is not None
            placed = plan.distinct_visits if on_map else plan.visits
            self._order = [visit.number for visit in sorted(placed, key=lambda each: each.is_stop)]
            axes.add_artist(Spreader(axes, points[self._order], size, self._move))

    def _move(self, spots: Floats) -> None:
        self.spots[self._order] = spots
        for markers, numbers in self._kinds:
            markers.set_data(*self.spots[numbers].T)
        for number, text in self._texts.items():
            text.set_position(tuple(self.spots[number]))


def _looks(plan: Itinerary) -> dict[str, dict[str, Any]]:
    looks: dict[str, dict[str, Any]] = {
        "start": _TERMINUS | {"marker": "s", "label": "Start"},
        plan.firmness: _SURE | {"marker": "o", "label": plan.firmness.title()},
        "tail": _TAIL | {"marker": "o", "markerfacecolor": "white", "label": "On a good day"},
        "end": _TERMINUS | {"marker": "D", "label": "End"},
    }
    if plan.problem.end == plan.problem.start:
        looks["start"] = looks["end"] = looks["start"] | {"label": "Start and end"}
    return looks


def _number(stop: Visit, axes: Axes, points: Floats) -> Text:
    x, y = points[stop.number]
    return axes.text(
        x,
        y,
        str(stop.number),
        color=ORANGE_INK if stop.role == "tail" else "white",
        fontsize=8,
        fontweight="bold",
        horizontalalignment="center",
        verticalalignment="center_baseline",
        clip_on=True,
        zorder=3.5,
    )


def _side_by_side(longitudes: Floats) -> Floats:
    """The same meridians, numbered so that the map's edge falls into the widest gap."""
    ordered = np.sort(longitudes % 360)
    west = ordered[np.diff(ordered, prepend=ordered[-1] - 360).argmax()]
    return (longitudes % 360 - west) % 360 + (west + 180) % 360 - 180


def _degrees(angle: float, sides: str) -> str:
    angle = round((angle + 180) % 360 - 180, 7)
    if sides == "NS" and abs(angle) > 90:
        return ""
    return f"{abs(angle):.10g}°{sides[int(angle < 0)] if angle % 180 else ''}"
