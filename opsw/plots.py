"""The plots of a report, for your own figures.

Each function draws on the Matplotlib axes that it is given, or else on a new pyplot figure, and
returns the axes.
"""

from matplotlib.axes import Axes

from opsw._late import LateModule
from opsw._report.budget_plot import draw_budget
from opsw._report.confidence_plot import draw_confidence
from opsw._report.itinerary import Itinerary
from opsw._report.route_plot import draw_route
from opsw._report.score_plot import draw_scores
from opsw._report.timeline_plot import draw_timeline
from opsw.core._result import Outcome

__all__ = ["plot_budget", "plot_confidence", "plot_route", "plot_scores", "plot_timeline"]

_pyplot = LateModule("matplotlib.pyplot")  # Slow, and of no use to those who bring their axes.


def plot_route(result: Outcome, ax: Axes | None = None) -> Axes:
    """Draw the route, with the guaranteed or promised stops and the tail apart.

    Places without coordinates are drawn as a diagram of their order.

    Parameters
    ----------
    result
        A result with a route, from `opsw.solve`, `opsw.evaluate` or `opsw.next_step`.
    ax
        The axes to draw on.
    """
    draw_route(Itinerary(result), ax := ax or _new_axes())
    return ax


def plot_budget(result: Outcome, ax: Axes | None = None) -> Axes:
    """Draw the expected, the worst-case and the latest arrival at each stop, and when to leave.

    Parameters
    ----------
    result
        A result with a route, from `opsw.solve`, `opsw.evaluate` or `opsw.next_step`.
    ax
        The axes to draw on.
    """
    draw_budget(Itinerary(result), ax := ax or _new_axes())
    return ax


def plot_confidence(result: Outcome, ax: Axes | None = None) -> Axes:
    """Draw the score of each number of first stops against the share of days on which they fit.

    Parameters
    ----------
    result
        A result with a route, from `opsw.solve`, `opsw.evaluate` or `opsw.next_step`.
    ax
        The axes to draw on.
    """
    draw_confidence(Itinerary(result), ax := ax or _new_axes())
    return ax


def plot_scores(result: Outcome, ax: Axes | None = None) -> Axes:
    """Draw the distribution of the collected score, with the guarantee and the mean.

    Parameters
    ----------
    result
        A result with a `monte-carlo` evaluation. It may have been read from a file.
    ax
        The axes to draw on.
    """
    draw_scores(result, ax := ax or _new_axes())
    return ax


def plot_timeline(result: Outcome, ax: Axes | None = None) -> Axes:
    """Draw each stop's window, travel, wait and visit along the clock, with the breaks.

    Parameters
    ----------
    result
        A result with a route, for a mission with windows, breaks or a time of departure.
    ax
        The axes to draw on.
    """
    draw_timeline(Itinerary(result), ax := ax or _new_axes())
    return ax


def _new_axes() -> Axes:
    return _pyplot.figure(layout="constrained").add_subplot()
