"""Find a good route for a model by searching plain problems that stand in for it."""

from dataclasses import replace

import numpy as np

from opsw._solving.guarantee.repair import Repairs
from opsw._solving.incumbent import Incumbent
from opsw._solving.plain import reduction
from opsw._solving.plain.problem import Plain
from opsw._solving.search import Search
from opsw.core._arrays import Ints
from opsw.core._clock import Clock

_ROUNDS = (0.05, 0.1, 0.95, 0.5)
"""Where the stand-in depends on the route: the share of the effort left that each round gets."""
_TRIMS = 12
_REPAIRS = 12
_ITERATIONS_PER_STOP = 50  # Of a search after a repair.


def find_route(incumbent: Incumbent, clock: Clock, iterations: int | None) -> Search:
    """Search for this many iterations, or else until the clock ends. Return the last search."""
    tested = bool(incumbent.task.problem._opaque)
    search, stops = _best_route(incumbent, clock.share(0.5) if tested else clock, iterations)
    if tested:
        _repair(incumbent, stops, clock)
    else:
        _trim(incumbent, stops, clock)
    return search


def _best_route(
    incumbent: Incumbent, clock: Clock, iterations: int | None
) -> tuple[Search, Ints | None]:
    task = incumbent.task
    plain = reduction.exact_plain(task)
    if plain is not None:
        search = _search(incumbent, plain, clock)
        return search, improve(incumbent, search, clock, iterations, None)
    search, stops = _search(incumbent, reduction.scaled_plain(task, 0.0), clock), None
    for number, share in enumerate(_ROUNDS):
        if number and (clock.expired or incumbent.settled):
            break
        if number:
            del search  # Its matrix may be a large one.
            guide = np.empty(0, dtype=np.int64) if stops is None else stops
            search = _search(incumbent, reduction.safe_plain(task, guide), clock)
        part = None if iterations is None else max(1, round(iterations * share))
        stops = improve(incumbent, search, clock.share(share), part, stops)
    return search, stops


def _search(incumbent: Incumbent, plain: Plain, clock: Clock) -> Search:
    solver = incumbent.task.solver
    return Search(plain, seed=solver.seed, threads=solver.thread_count, clock=clock)


def improve(
    incumbent: Incumbent, search: Search, clock: Clock, iterations: int | None, start: Ints | None
) -> Ints | None:
    """Run a search that offers its routes as it goes, and ends if one reaches the bound."""
    enough = incumbent.bound - incumbent.task.problem.score(np.empty(0, dtype=np.int64))
    stops = search.run(clock, iterations, start, enough, incumbent.offer)
    if stops is not None:
        incumbent.offer(stops)
    return stops


def _trim(incumbent: Incumbent, stops: Ints | None, clock: Clock) -> None:
    """While the check keeps back part of a route's score, search again with less room."""
    task = incumbent.task
    for attempt in range(_TRIMS):
        if stops is None or clock.expired or task.problem.score(stops) < incumbent.target:
            return
        plain = _with_less_room(reduction.safe_plain(task, stops), attempt)
        stops = improve(
            incumbent, _search(incumbent, plain, clock), clock, 10 * len(stops) + 10, stops
        )


def _repair(incumbent: Incumbent, stops: Ints | None, clock: Clock) -> None:
    """While a route breaks a constraint that the search cannot see, mend it and search again."""
    task, trims = incumbent.task, 0
    repairs = Repairs(task.problem)
    for _ in range(_REPAIRS):
        if stops is None or clock.expired or task.problem.score(stops) < incumbent.target:
            return
        mended = repairs.repaired(stops, clock)
        incumbent.offer(mended)
        plain = repairs.narrowed(_with_less_room(reduction.safe_plain(task, mended), trims))
        trims += np.array_equal(mended, stops)  # Then it was the check that kept score back.
        search = _search(incumbent, plain, clock)
        iterations = _ITERATIONS_PER_STOP * (len(stops) + 1)
        stops = improve(incumbent, search, clock.share(0.5), iterations, mended)


def _with_less_room(plain: Plain, attempt: int) -> Plain:
    return replace(plain, limit=plain.limit * (1 - 0.002 * attempt**2))
