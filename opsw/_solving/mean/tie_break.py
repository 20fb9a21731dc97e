"""Choose among the routes that the model values equally."""

from typing import Any

from opsw._solving.chance.tail import add_tail
from opsw._solving.incumbent import Incumbent
from opsw._solving.mean.climb import raise_mean
from opsw._solving.mean.shortest import shorten
from opsw.core._clock import Clock
from opsw.core._late import LateModule

timed: Any = LateModule("opsw._solving.timed.tails")


def break_tie(incumbent: Incumbent, clock: Clock) -> None:
    """Look for the highest mean score or, if the model travels the whole route, the shortest."""
    task = incumbent.task
    if incumbent.stops is None or clock.expired or not len(task.problem.candidates):
        return
    if task.problem._timed:
        _break_tie_with_windows(incumbent, clock)
    elif task.model._promises:
        add_tail(incumbent, clock)
    elif not task.has_recourse:
        shorten(incumbent, clock)
    elif not task.certain:  # Else every day gives the guaranteed score.
        raise_mean(incumbent, clock)


def _break_tie_with_windows(incumbent: Incumbent, clock: Clock) -> None:
    task, stops = incumbent.task, incumbent.stops
    assert stops is not None
    if task.model._promises:
        timed.add_tail(incumbent, stops[: task.model._promised(task.mission, stops)], clock)
    elif task.has_recourse and not task.certain:
        timed.raise_mean(incumbent, clock)
    else:
        timed.shorten(incumbent, clock)
