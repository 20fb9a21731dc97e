"""Choose among the routes that the model values equally."""

from opsw._solving.chance.tail import add_tail
from opsw._solving.incumbent import Incumbent
from opsw._solving.mean.climb import raise_mean
from opsw._solving.mean.shortest import shorten
from opsw.core._clock import Clock


def break_tie(incumbent: Incumbent, clock: Clock) -> None:
    """Look for the highest mean score or, if the model travels the whole route, the shortest."""
    task = incumbent.task
    if incumbent.stops is None or clock.expired or not len(task.problem.candidates):
        return
    if task.model._promises:
        add_tail(incumbent, clock)
    elif not task.has_recourse:
        shorten(incumbent, clock)
    elif not task.certain:  # Else every day gives the guaranteed score.
        raise_mean(incumbent, clock)
