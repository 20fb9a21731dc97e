"""The plots of a report, for your own figures.

Each function draws on the Matplotlib axes that it is given, or else on a new pyplot figure, and
returns the axes.
"""

from dataclasses import replace

from matplotlib.axes import Axes

from opsw._late import LateModule
from opsw._report.budget_plot import draw_budget
from opsw._report.confidence_plot import draw_confidence
from opsw._report.itinerary import Itinerary
from opsw._report.route_plot import draw_route
from opsw._report.score_plot import draw_scores
from opsw._report.team_plot import draw_team
from opsw._report.team_report import itineraries
from opsw._report.timeline_plot import draw_timeline
from opsw.core._errors import InputError, suggest
from opsw.core._result import Outcome

__all__ = ["plot_budget", "plot_confidence", "plot_route", "plot_scores", "plot_timeline"]

_pyplot = LateModule("matplotlib.pyplot")  # Slow, and of no use to those who bring their axes.


def plot_route(result: Outcome, ax: Axes | None = None, *, vehicle: str | None = None) -> Axes:
    """Draw the route, with the guaranteed or promised stops and the tail apart.

    Places without coordinates are drawn as a diagram of their order.

    Parameters
    ----------
    result
        A result with a route, from `opsw.solve`, `opsw.evaluate` or `opsw.next_step`.
    ax
        The axes to draw on.
    vehicle
        Of a team: the name of the one to draw. Default: all, on one map.
    """
    if vehicle is None and (plans := itineraries(result)):
        draw_team(plans, ax := ax or _new_axes())
        return ax
    draw_route(Itinerary(_of(result, vehicle)), ax := ax or _new_axes())
    return ax


def plot_budget(result: Outcome, ax: Axes | None = None, *, vehicle: str | None = None) -> Axes:
    """Draw the expected, the worst-case and the latest arrival at each stop, and when to leave.

    Parameters
    ----------
    result
        A result with a route, from `opsw.solve`, `opsw.evaluate` or `opsw.next_step`.
    ax
        The axes to draw on.
    vehicle
        Of a team: the name of the one to draw.
    """
    draw_budget(Itinerary(_of(result, vehicle)), ax := ax or _new_axes())
    return ax


def plot_confidence(result: Outcome, ax: Axes | None = None, *, vehicle: str | None = None) -> Axes:
    """Draw the score of each number of first stops against the share of days on which they fit.

    Parameters
    ----------
    result
        A result with a route, from `opsw.solve`, `opsw.evaluate` or `opsw.next_step`.
    ax
        The axes to draw on.
    vehicle
        Of a team: the name of the one to draw.
    """
    draw_confidence(Itinerary(_of(result, vehicle)), ax := ax or _new_axes())
    return ax


def plot_scores(result: Outcome, ax: Axes | None = None, *, vehicle: str | None = None) -> Axes:
    """Draw the distribution of the collected score, with the guarantee and the mean.

    Parameters
    ----------
    result
        A result with a `monte-carlo` evaluation. It may have been read from a file.
    ax
        The axes to draw on.
    vehicle
        Of a team: the name of the one to draw.
    """
    draw_scores(_of(result, vehicle), ax := ax or _new_axes())
    return ax


def plot_timeline(result: Outcome, ax: Axes | None = None, *, vehicle: str | None = None) -> Axes:
    """Draw each stop's window, travel, wait and visit along the clock, with the breaks.

    Parameters
    ----------
    result
        A result with a route, for a mission with windows, breaks or a time of departure.
    ax
        The axes to draw on.
    vehicle
        Of a team: the name of the one to draw.
    """
    draw_timeline(Itinerary(_of(result, vehicle)), ax := ax or _new_axes())
    return ax


def _of(result: Outcome, vehicle: str | None) -> Outcome:
    """The result of one route."""
    if vehicle is None and not result._of_a_team:
        return result
    names = [entry["vehicle"] for entry in result.routes]
    if vehicle not in names:
        cause = (
            "this shows one route of the team"
            if vehicle is None
            else f"there is no vehicle {vehicle!r:.80}"
        )
        raise InputError(cause, suggest(vehicle or "", names), key="vehicle")
    if result._parts or not result._of_a_team:
        return (result._parts or [result])[names.index(vehicle)]
    entry = result.routes[names.index(vehicle)]  # It was read from a file.
    return replace(result, routes=[], **{key: entry[key] for key in entry if hasattr(result, key)})


def _new_axes() -> Axes:
    return _pyplot.figure(layout="constrained").add_subplot()
