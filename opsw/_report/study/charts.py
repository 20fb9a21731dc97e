"""The figures of a panel."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator, PercentFormatter

from opsw._report.figures import FAINT, INK, MUTED, SERIES
from opsw._report.study.findings import Plan
from opsw._report.study.frontier import Frontier
from opsw._report.study.panels import Panel, Point
from opsw._report.text import shortened

_MARKERS = "os^DvP"
_MOST_MARKED = 40
_MOST_TICKS = 20
_MOST_DRAWN = 1000


def draw_means(axes: Axes, panel: Panel, reference: str | None) -> None:
    """The mean score with one standard deviation either side. Without means, the objective."""
    has_means = any(point.plan.score for point in panel.points)
    numbers, styles = panel.across.numbers, {}

    def height(plan: Plan | None) -> float:
        value = plan and (plan.score and plan.score.mean if has_means else plan.objective)
        return value if isinstance(value, int | float) else math.nan

    for line, x, plans in _series(panel):
        colour = SERIES[line]
        y = np.array([height(plan) for plan in plans])
        spread = np.array([(plan.score and plan.score.std) or 0.0 for plan in plans])
        if panel.is_curve:
            axes.fill_between(x, y - spread, y + spread, color=colour, alpha=0.13, linewidth=0)
        else:
            axes.vlines(x, y - spread, y + spread, color=colour, alpha=0.4, linewidth=2)
        _plot(axes, panel, line, x, y)
        theirs = np.array([height(plan.reference) for plan in plans])
        floor = np.array([math.nan if p.guaranteed is None else p.guaranteed for p in plans])
        if reference and not np.isnan(theirs).all():
            look: dict[str, Any] = {"ls": "--" if numbers else "", "marker": "x", "markersize": 4}
            axes.plot(x, theirs, color=colour, linewidth=1, **look)
            styles[reference] = look
        elif has_means:
            look = {"linestyle": ":"} if numbers else {"linestyle": "", "marker": "_"}
            axes.plot(x, floor, color=colour, linewidth=1.2, **look)
            styles["guaranteed"] = look
    _name_axes(axes, panel, "mean score" if has_means else "objective")
    keys = [(name, Line2D([], [], color=MUTED, **look)) for name, look in styles.items()]
    _legend(axes, panel, keys, "-" if numbers else "")


def draw_promises(axes: Axes, panel: Panel) -> None:
    """The promised score."""
    for line, x, plans in _series(panel):
        _plot(axes, panel, line, x, [p.promise.score if p.promise else math.nan for p in plans])
    _name_axes(axes, panel, "promised score")
    _legend(axes, panel, [], "-" if panel.is_curve else "")


def draw_on_time(axes: Axes, panel: Panel) -> None:
    """The share of days on which the promise holds, with its interval, and the share asked for."""
    asked: dict[str, Any] = {"ls": ":"} if panel.is_curve else {"ls": "", "marker": "_"}
    for line, x, plans in _series(panel):
        figures = [
            (each.confidence, each.on_time, *(each.interval or (None, None)))
            if (each := plan.promise)
            else (None,) * 4
            for plan in plans
        ]
        confidence, share, low, high = np.array(figures, dtype=float).T  # None becomes NaN.
        axes.plot(x, confidence, color=MUTED, linewidth=1.2, **asked)
        axes.vlines(x, low, high, color=SERIES[line], alpha=0.4, linewidth=2)
        _plot(axes, panel, line, x, share)
    _name_axes(axes, panel, "days on time")
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    key = ("confidence asked for", Line2D([], [], color=MUTED, **asked))
    _legend(axes, panel, [key], "-" if panel.is_curve else "")


def draw_frontier(axes: Axes, panel: Panel, frontier: Frontier) -> None:
    """Each plan as a point. Dominated ones are hollow, and lie under the stairs of the others."""
    spots: dict[tuple[int, bool], set[tuple[float, float]]] = defaultdict(set)
    named: dict[tuple[float, float], list[Point]] = defaultdict(list)
    stairs: dict[tuple[int, int], dict[float, float]] = defaultdict(dict)
    for each in sorted(frontier.contenders, key=lambda each: each.dominated):
        spots[each.point.line, each.dominated].add((each.guaranteed, each.mean))
        named[each.guaranteed, each.mean].append(each.point)
        if not each.dominated:
            stairs[each.race][each.guaranteed] = each.mean
    # No plan lies on a slope between two others, so none is drawn.
    for steps in [steps for steps in stairs.values() if len(steps) > 1][:_MOST_MARKED]:
        axes.step(list(steps), list(steps.values()), where="post", color=FAINT, linewidth=1.2)
    for (line, dominated), places in sorted(spots.items(), key=lambda entry: not entry[0][1]):
        axes.plot(
            *zip(*sorted(places)[:: math.ceil(len(places) / _MOST_DRAWN)], strict=True),
            linestyle="",
            marker=_MARKERS[line],
            markersize=_marker_size(panel, line),
            color=SERIES[line],
            markerfacecolor="none" if dominated else SERIES[line],
            alpha=0.6 if dominated else 1,
        )
    axes.margins(0.06, 0.1)
    left, right = axes.get_xlim()
    axes.set_xlim(left, right + 0.2 * (right - left))  # Right of the frontier is room for names.
    axes.set_xlabel(frontier.measure)
    axes.set_ylabel("mean score")
    axes.grid()
    hollow = Line2D([], [], color=MUTED, linestyle="", marker="o", markerfacecolor="none")
    _legend(axes, panel, [("dominated", hollow)] * any(lost for _, lost in spots), "")
    _label_points(axes, panel, named)


def _series(panel: Panel) -> Iterator[tuple[int, list[float], list[Plan]]]:
    """Each line's number, with its plans and their places along the x axis."""
    numbers = panel.across.numbers
    for line, points in enumerate(panel.lines):
        points = points[:: math.ceil(len(points) / _MOST_DRAWN)]
        shift = 0.5 * (line + 0.5) / len(panel.lines) - 0.25
        x = [numbers[point.step] if numbers else point.step + shift for point in points]
        yield line, x, [point.plan for point in points]


def _plot(axes: Axes, panel: Panel, line: int, x: list[float], y: Any) -> None:
    is_scale = panel.across.numbers is not None
    marker = _MARKERS[line] if len(x) <= _MOST_MARKED or not is_scale else None
    size = _marker_size(panel, line) - 1 if is_scale else 5.5
    axes.plot(x, y, color=SERIES[line], marker=marker, markersize=size, ls="-" if is_scale else "")


def _marker_size(panel: Panel, line: int) -> float:
    """An earlier line's marker shows from under the later ones."""
    later = len(panel.lines) - 1 - line
    return 5 + (2.5 + 2 * later if later else 0)


def _name_axes(axes: Axes, panel: Panel, measure: str) -> None:
    across = panel.across
    if across.numbers is None:
        _name_ticks(axes, across.labels)
    elif across.is_confidence and not across.unit:
        axes.xaxis.set_major_formatter(PercentFormatter(1))
    elif all(isinstance(each, int) for each in across.numbers):
        axes.xaxis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10], integer=True))
    axes.set_xlabel(shortened(across.heading, 50))
    axes.set_ylabel(measure)
    axes.grid(axis="y")


def _label_points(axes: Axes, panel: Panel, named: dict[tuple[float, float], list[Point]]) -> None:
    """Name the points in their order, unless a name would cover a point or another name."""
    axes.autoscale_view()
    drawn = list(named)[:_MOST_DRAWN]
    taken = [(x - 0.015, x + 0.015, y) for x, y in axes.transLimits.transform(drawn)]
    for spot in drawn[:_MOST_MARKED]:
        first, *others = sorted({point.step for point in named[spot]})
        text = shortened(panel.across.says(first), 28)
        text += "".join(f", {shortened(panel.across.value(step), 14)}" for step in others[:1])
        text += ", ..." * (len(others) > 1)
        x, y = axes.transLimits.transform(spot)
        width = 0.014 * len(text)  # As a share of the axes.
        left = min(max(x - width / 2, 0.01), 1 - width)
        for start, level in ((x + 0.03, y + 0.025), (left, y + 0.06), (left, y - 0.06)):
            is_free = all(
                abs(level - other) > 0.055 or start > end or start + width < begin
                for begin, end, other in taken
            )
            if is_free and start + width <= 1:
                taken.append((start, start + width, level))
                axes.text(
                    start, level, text, transform=axes.transAxes, size=8.5, color=INK, va="center"
                )
                break


def _name_ticks(axes: Axes, labels: list[str]) -> None:
    at = range(0, len(labels), math.ceil(len(labels) / _MOST_TICKS))
    names = [shortened(labels[step], 30) for step in at]
    if max(map(len, names)) * len(names) > 55:
        axes.set_xticks(at, names, rotation=35, ha="right", size=8)
    else:
        axes.set_xticks(at, names)
    axes.set_xlim(-0.5, len(labels) - 0.5)


def _legend(axes: Axes, panel: Panel, more: list[tuple[str, Line2D]], stroke: str) -> None:
    keys = [
        (panel.line_name(at), Line2D([], [], color=SERIES[at], marker=_MARKERS[at], ls=stroke))
        for at in range(len(panel.lines) if panel.between else 0)
    ]
    if keys := keys + more:
        names = [shortened(name, 44) for name, _ in keys]
        # Matplotlib would leave out a name that begins with an underscore.
        legend = axes.legend(
            [handle for _, handle in keys],
            ["x" * len(name) for name in names],
            loc="lower left",
            bbox_to_anchor=(0, 1),
            ncols=max(1, 56 // (max(map(len, names)) + 6)),
            borderaxespad=0,
            columnspacing=1.2,
            fontsize=9,
        )
        for text, name in zip(legend.get_texts(), names, strict=True):
            text.set_text(name)
