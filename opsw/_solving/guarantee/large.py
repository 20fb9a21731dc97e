"""Too many places for a proof: the search gets most of the time, and the moats the rest."""

import math
from typing import Any

import numpy as np

from opsw._solving.guarantee.first_route import find_route
from opsw._solving.incumbent import Incumbent
from opsw._solving.plain import reduction
from opsw.core._clock import Clock
from opsw.core._late import LateModule

moats: Any = LateModule("opsw._solving.moats.tree")

_SHARE = 0.15  # Of the time.
_FIRST_ITERATIONS, _BRANCH_ITERATIONS = 50, 100  # For each place. A branch counts as the second.


def search_beside_moats(incumbent: Incumbent, clock: Clock) -> None:
    """Some search comes first, since only the routes that beat the best one need a bound."""
    size, iterations = len(incumbent.task.problem.candidates), incumbent.task.solver.iterations
    least = 1e-4 * size + 2e-8 * size**2  # The seconds in which moats get anywhere.
    if iterations is not None:  # Then no share of the time may cut the search short.
        find_route(incumbent, clock, iterations)
        if clock.remaining > least:
            _bound(incumbent, clock.share(0.5), iterations / (_BRANCH_ITERATIONS * size))
        return
    if (first := clock.share(_SHARE)).seconds > least:
        find_route(incumbent, first.share(0.25), _FIRST_ITERATIONS * size)
        _bound(incumbent, first.share(1.0), math.inf)
    if not incumbent.settled:
        find_route(incumbent, clock, None)


def _bound(incumbent: Incumbent, clock: Clock, branches: float) -> None:
    task = incumbent.task
    base = task.problem.score(np.empty(0, dtype=np.int64))
    if incumbent.target > base and task.problem.limit > 0 and not incumbent.settled:
        plain = reduction.optimistic_plain(task)
        for bound in moats.moat_bounds(plain, incumbent.target - base, clock, branches):
            incumbent.tighten(base + bound, "bound")
