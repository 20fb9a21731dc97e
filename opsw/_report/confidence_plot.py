"""Score against confidence: what each further stop adds, and what it costs in punctuality."""

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from opsw._report.figures import BLUE, FAINT, GRID, MUTED, ORANGE, legend_below
from opsw._report.itinerary import Itinerary
from opsw._report.labels import add_labels
from opsw._report.text import chance, counted, number

_MOST_MARKED = 25
_SURE = 0.999


def draw_confidence(plan: Itinerary, axes: Axes) -> None:
    shares, firm, stops = plan.chances.in_time, plan.firm_stops, plan.trial.stops
    # Of the parts that all but always fit, and of those that all but never do, one says it all.
    first = min(int(np.flatnonzero(shares >= _SURE).max(initial=0)), max(firm - 1, 0))
    last = max(int(np.flatnonzero(shares > 1 - _SURE).max(initial=0)) + 1, firm)
    counts = np.arange(first, min(last, len(stops)) + 1)
    points = np.array([(shares[count], plan.problem.score(stops[:count])) for count in counts])
    size = 6 if len(counts) <= _MOST_MARKED else 3
    axes.plot(*points.T, color=FAINT, linewidth=1)
    handles: list[Artist] = [
        *axes.plot(*points[counts <= firm].T, "o", color=BLUE, ms=size, label=plan.firmness.title())
    ]
    if (tail := counts > firm).any():
        handles += axes.plot(
            *points[tail].T, "o", color=ORANGE, mfc="white", ms=size, label="On a good day"
        )
    if plan.is_promised and (asked := plan.trial.confidence) is not None:
        label = f"Asked for: {100 * asked:.10g}%"
        handles.append(axes.axvline(asked, color=MUTED, linestyle=":", label=label))
    low = min(points[:, 0].min(), 0.9)
    axes.margins(y=0.15)
    kept = "in time" if plan.has_timetable else "within the budget"
    axes.set(xlabel=f"Share of days {kept}", ylabel="Score")
    axes.set_xlim(low - 0.05 * (1 - low), 1 + 0.05 * (1 - low))
    axes.xaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
    axes.xaxis.set_major_formatter(lambda share, _: f"{number(100 * round(share, 9))}%")
    axes.grid(color=GRID)
    nearest = np.argsort(np.abs(counts - firm), kind="stable")[:_MOST_MARKED].tolist()
    names = {at: f"{counted(counts[at], 'stop')}, {chance(points[at, 0])}" for at in nearest}
    add_labels(axes, names, points, size)
    legend_below(axes, handles)
