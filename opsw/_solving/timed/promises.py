"""Find routes that keep their windows on enough days."""

from dataclasses import replace

import numpy as np

from opsw._solving.chance.profiles import Profiles
from opsw._solving.incumbent import Incumbent
from opsw._solving.timed.lanes import Lanes, places_of
from opsw._solving.timed.onward import onward
from opsw.core import Floats, Ints
from opsw.core._clock import Clock
from opsw.core._commitment import Caution

_HALVINGS = 7
_SCALES = (0.002, 0.02)  # Of the budget: the spread that the rest of a route is taken to have.
_MOST_CAUTION = 1.5
_DROPS = 12


def search_promises(
    incumbent: Incumbent, profiles: Profiles, heads: list[Ints], clock: Clock
) -> None:
    """Each leg costs its mean and a share of its risk, and that share is found by bisection.

    Routes begin with each of the `heads` in turn.
    """
    task = incumbent.task
    problem = replace(task.problem, _caution=Caution(every_check=False))
    places = places_of(problem)

    def on_nodes(costs: Floats) -> Floats:
        columns = np.append(places[:-1], profiles.sample.home)
        return costs[np.ix_(places, columns)] + problem.service[places]

    mean, seed = on_nodes(profiles.costs(0.0)), task.solver.seed
    rounds = [(scale, head) for head in heads for scale in _SCALES]
    for number, (scale, head) in enumerate(rounds):
        part = clock.share(1 / (len(rounds) - number))
        risk = np.maximum(on_nodes(profiles.costs(scale * problem.limit)) - mean, 0.0)
        bold, safe = -0.25, _MOST_CAUTION
        for left in range(_HALVINGS, 0, -1):
            if incumbent.settled or (clock.expired and (number or left < _HALVINGS)):
                return
            caution, seed = (bold + safe) / 2, seed + 1
            lanes = Lanes(problem, np.maximum(mean + caution * risk, 0.0))
            stops = onward(lanes, head, part.share(1 / left), seed, effort=2)
            if _holds(incumbent, stops, part):
                safe = caution
            else:
                bold = caution


def _holds(incumbent: Incumbent, stops: Ints, clock: Clock) -> bool:
    """Offer a route. If not all of it can be promised, try it without one of its poorest stops."""
    problem = incumbent.task.problem
    incumbent.offer(stops)
    if (value := incumbent.value_of(stops)) is not None and value >= problem.score(stops):
        return True
    for at in np.argsort(problem.instance.scores[stops], kind="stable")[:_DROPS]:
        if clock.expired or not incumbent.refuses(np.delete(stops, at)):
            break
    return False
