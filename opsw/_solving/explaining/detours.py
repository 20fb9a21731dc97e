"""Look for a better route where a detour is shorter than the direct way home."""

from dataclasses import replace

import numpy as np

from opsw._solving.guarantee.first_route import find_route
from opsw._solving.incumbent import Incumbent
from opsw._solving.task import Task
from opsw.core import Ints, Problem, RecourseRule
from opsw.core._clock import Clock
from opsw.models._builtin.static import Static

_MOST_PLACES = 2000
_SECONDS = 1.0
_NOTICEABLE = 0.005  # Of the budget. Rounded distances have smaller shortcuts everywhere.
_FEW_PLACES = 20  # Up to here a search costs so little that any shortcut is worth one.


def route_by_a_detour(
    task: Task, stops: Ints | None, lenient: RecourseRule, clock: Clock
) -> Ints | None:
    """The best route that a short search finds under a rule that checks only the last stop."""
    if len(task.problem.instance) > _MOST_PLACES or not _has_shortcuts(task.problem):
        return None
    twin = Incumbent(replace(task, model=Static(), recourse=lenient, guarantor=lenient))
    twin.offer([] if stops is None else stops)
    iterations = 50 + 10 * len(task.problem.candidates)
    find_route(twin, Clock(min(_SECONDS, clock.remaining)), iterations)
    return twin.stops


def _has_shortcuts(problem: Problem) -> bool:
    """Whether the way home from some stop is shorter through another."""
    stops, home = problem.candidates, problem.home
    through = problem.instance.weights[np.ix_(stops, stops)] + (problem.service + home)[stops]
    least = (_NOTICEABLE if len(stops) > _FEW_PLACES else 1e-9) * problem.budget
    return bool((home[stops] - through.min(axis=1, initial=np.inf) > least).any())
