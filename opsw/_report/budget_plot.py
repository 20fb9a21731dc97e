"""The budget used along the route."""

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from opsw._report import wording
from opsw._report.deadlines import horizon
from opsw._report.figures import BLUE, GRID, INK, MUTED, ORANGE, SERIES, legend_below
from opsw._report.itinerary import Itinerary
from opsw._report.text import printable

_MOST_MARKED = 40
_GREEN = SERIES[2]


def draw_budget(plan: Itinerary, axes: Axes) -> None:
    visits, result = [plan.visits[0], *plan.stops], plan.result
    numbers = np.arange(len(visits))
    expected, worst, latest = np.array([plan.arrivals(visit) for visit in visits], dtype=float).T
    leave_by, going_on = np.array([plan.departures(visit) for visit in visits], dtype=float).T
    turning, turn = (going_on, "Go on until") if plan.is_blind else (latest, "Latest arrival")
    firm = numbers <= plan.firm_stops
    size = 4 if len(visits) <= _MOST_MARKED else 0
    axes.fill_between(numbers, expected, worst, color=BLUE, alpha=0.12, linewidth=0)
    handles: list[Artist] = [
        *axes.plot(numbers, expected, "o-", color=BLUE, markersize=size, label="Expected"),
        *axes.plot(numbers, worst, "--", color=BLUE, linewidth=1.2, label="Worst case"),
        *axes.plot(numbers, turning, "v-", color=INK, lw=0.8, ms=size, label=turn),
        *axes.plot(
            numbers[firm], leave_by[firm], "s-", color=_GREEN, lw=1, ms=size, label="Leave by"
        ),
        axes.axhline(plan.problem.budget, color=MUTED, linestyle=":", label="Budget"),
    ]
    if (closing := horizon(plan.problem)) < plan.problem.budget:
        handles.append(axes.axhline(closing, color=MUTED, linestyle="-.", label="The end closes"))
    edge = len(plan.stops) + 0.5
    if plan.tail:
        first = plan.tail[0].number - 0.5
        handles.append(
            axes.axvspan(first, edge, color=ORANGE, alpha=0.13, lw=0, label="On a good day")
        )
    top = 1.06 * max(plan.problem.budget, np.nanmax([expected, worst])) or 1.0
    axes.set(xlim=(0, edge), ylim=(0, top), xlabel="Stop")
    label = printable(f"Budget used ({wording.unit_name(result)})")
    axes.set_ylabel(label, parse_math=False, usetex=False)
    axes.xaxis.set_major_locator(MaxNLocator("auto", integer=True, min_n_ticks=1))
    axes.grid(axis="y", color=GRID)
    legend_below(axes, handles)
