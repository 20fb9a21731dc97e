"""The route along the clock: a row for each place and break."""

from collections import defaultdict
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from opsw._report import wording
from opsw._report.deadlines import horizon
from opsw._report.figures import BLUE, FAINT, GRID, INK, MUTED, ORANGE, SERIES, SKY, legend_below
from opsw._report.itinerary import Itinerary, Visit
from opsw._report.text import printable, shortened
from opsw.core._errors import InputError

_MOST_NAMED = 60
_ROW_INCHES = 0.3
_GREEN, _PURPLE = SERIES[2:4]
_TICK_SECONDS = [
    10,
    30,
    *(60 * m for m in (1, 2, 5, 10, 15, 30)),
    *(3600 * h for h in (1, 2, 3, 6, 12)),
]
_DAY = 86_400

_BARS: dict[str, tuple[float, dict[str, Any]]] = {
    "Window": (0.84, {"facecolor": GRID}),
    "Travel": (0.1, {"facecolor": MUTED}),
    "Wait": (0.3, {"facecolor": "white", "edgecolor": FAINT, "hatch": "////"}),
    "At worst": (0.5, {"facecolor": SKY}),
    "Guaranteed": (0.5, {"facecolor": BLUE}),
    "Promised": (0.5, {"facecolor": BLUE}),
    "On a good day": (0.5, {"facecolor": "white", "edgecolor": ORANGE}),
    "Break": (0.5, {"facecolor": _PURPLE}),
}
"""The height and the look of each kind, from the back to the front."""
_KINDS = {
    "guaranteed": "Guaranteed",
    "promised": "Promised",
    "tail": "On a good day",
    "break": "Break",
}


def timeline_height(plan: Itinerary, width: float) -> float:
    """In inches, with room for the axis and the legend."""
    return _ROW_INCHES * min(len(plan.rows), _MOST_NAMED) + (1.2 if width > 7 else 1.6)


def draw_timeline(plan: Itinerary, axes: Axes) -> None:
    if not plan.has_timetable:
        cause = "the mission has no windows, no breaks and no time of departure"
        raise InputError(cause, "Use plot_budget, or set `depart`")
    limit, bars = horizon(plan.problem), _bars(plan)
    ends = [bar[2] for kind in bars.keys() - {"Window"} for bar in bars[kind]]
    last = max(limit, *ends, 0.0) or 1.0
    handles: list[Artist] = []
    for kind, (height, look) in _BARS.items():
        if kind in bars:
            rows, begins, ends_ = np.clip(np.array(bars[kind]).T, 0, [[np.inf], [last], [last]])
            # An edge keeps a stop without service visible.
            edged = {"edgecolor": look["facecolor"], "linewidth": 1.0} | look
            axes.barh(rows, ends_ - begins, height, begins, **edged)
            handles.append(Patch(label=kind, **edged))
    deadlines = [
        (time, at)
        for at, row in enumerate(plan.rows)
        if (time := plan.timing(row).latest_departure) is not None and not plan.is_in_tail(row)
    ]
    if deadlines:
        size = 12 if len(plan.rows) <= _MOST_NAMED else 4
        handles += axes.plot(
            *np.array(deadlines).T, "|", color=_GREEN, ms=size, mew=2, label="Leave by"
        )
    name = "The end closes" if limit < plan.problem.budget else "Budget"
    handles.append(axes.axvline(limit, color=INK, linestyle=":", linewidth=1.2, label=name))
    axes.set(xlim=(-0.01 * last, 1.01 * last), ylim=(len(plan.rows) - 0.4, -0.6))
    is_wide = axes.bbox.width / axes.figure.dpi > 5
    _name_rows(plan, axes, 28 if is_wide else 14)
    _mark_times(plan, axes, last, 12 if is_wide else 4)
    legend_below(axes, handles)


def _bars(plan: Itinerary) -> dict[str, list[tuple[int, float, float]]]:
    """For each kind, the row, the begin and the end of its bars."""
    bars, left = defaultdict(list), 0.0
    for at, row in enumerate(plan.rows):
        timing = plan.timing(row)
        if timing.opens is not None or timing.closes is not None:
            closes = np.inf if timing.closes is None else timing.closes
            bars["Window"].append((at, timing.opens or 0.0, closes))
        worst = timing.worst_arrival if row.role == "end" else timing.worst_begin
        usual = timing.arrival if row.role == "end" else timing.begin
        if worst is not None and worst != usual:
            bars["At worst"].append((at, worst if usual is None else usual, worst + row.service))
        if timing.arrival is not None and timing.arrival > left:
            bars["Travel"].append((at, left, timing.arrival))
        if timing.arrival is not None and timing.begin is not None:
            if timing.begin > timing.arrival:
                bars["Wait"].append((at, timing.arrival, timing.begin))
            left = timing.begin + row.service
            bars[_KINDS[row.role]].append((at, timing.begin, left))
    return bars


def _name_rows(plan: Itinerary, axes: Axes, width: int) -> None:
    def name(row: Visit) -> str:
        return f"{row.number}. " * row.is_stop + shortened(wording.called(row.name), width)

    named = range(0, len(plan.rows), -(-len(plan.rows) // _MOST_NAMED))
    axes.set_yticks(named, [name(plan.rows[at]) for at in named], parse_math=False, usetex=False)
    axes.tick_params(axis="y", length=0, labelcolor=INK)
    axes.spines["left"].set_visible(False)


def _mark_times(plan: Itinerary, axes: Axes, last: float, most: int) -> None:
    """Ticks at round times, which need not be round amounts after the departure."""
    dial, origin = plan.dial, plan.dial.clock.departure
    if isinstance(origin, int | float):
        ticks = (
            np.asarray(MaxNLocator(most, steps=[1, 2, 5, 10]).tick_values(origin, origin + last))
            - origin
        )
        label = printable(f"Time ({wording.unit_name(plan.result)})")
        axes.set_xlabel(label, parse_math=False, usetex=False)
    else:
        span = last * dial.clock.unit_seconds
        step = next(
            (s for s in _TICK_SECONDS if span / s <= most), np.ceil(span / most / _DAY) * _DAY
        )
        first = -(3600 * origin.hour + 60 * origin.minute + origin.second) % step
        axes.set_xlabel(f"{origin:%A, %Y-%m-%d}" if dial.clock.dated else "Time of day")
        ticks = np.arange(first, span + 1, step) / dial.clock.unit_seconds
    ticks = ticks[(ticks >= 0) & (ticks <= 1.01 * last)]
    axes.set_xticks(ticks, [dial.given(tick) for tick in ticks.tolist()])
    axes.grid(axis="x", color=FAINT, linewidth=0.4)
