"""The distribution of the collected score."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from opsw._report.figures import BLUE, GRID, INK, SKY, legend_below
from opsw._report.itinerary import simulation
from opsw._report.text import exact, number
from opsw.core._errors import InputError
from opsw.core._result import Outcome

_MOST_TICKED = 7


def draw_scores(result: Outcome, axes: Axes) -> None:
    record, firmness, firm = simulation(result), "Guaranteed", result.guaranteed_score
    if result.promised_score is not None:
        firmness, firm = "Promised", result.promised_score
    if record is None or firm is None:
        raise InputError("the result has no simulated scores", "Evaluate it with monte-carlo")
    histogram = record["histogram"]
    scores, shares = np.array(histogram["scores"]), np.array(histogram["shares"])
    marks = np.unique([*scores, firm])
    span = float(np.ptp(marks)) or max(1.0, 0.1 * firm)
    gap = float(np.diff(scores).min(initial=span))
    width = 0.85 * (histogram["bin_width"] or min(max(gap, span / 80), span / 6))
    axes.bar(scores, shares, width, color=SKY)
    sure = axes.axvline(firm, color=BLUE, label=f"{firmness}: {exact(firm)}")
    mean = axes.axvline(record["mean"], color=INK, linestyle="--", linewidth=1.2)
    mean.set_label(f"Average: {number(record['mean'])}")
    margin = span / (6 if len(marks) > 1 else 1)
    axes.set(xlabel="Score collected", ylabel="Share of simulated days")
    axes.set_xlim(marks[0] - margin, marks[-1] + margin)
    if len(marks) <= _MOST_TICKED and np.diff(marks).min(initial=span) >= span / _MOST_TICKED:
        axes.set_xticks(marks, [number(mark, 6) for mark in marks])
    else:
        axes.xaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
    axes.yaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
    axes.yaxis.set_major_formatter(lambda share, _: f"{number(100 * share)}%")
    axes.grid(axis="y", color=GRID)
    legend_below(axes, [sure, mean])
