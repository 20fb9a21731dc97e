"""Search for the highest mean score among the routes that keep a promise."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain

import numpy as np

from opsw._solving.incumbent import Incumbent
from opsw._solving.mean.judge import Judge
from opsw._solving.mean.promise import Promise
from opsw._solving.mean.subproblem import PLACES, WINDOW, Subproblem, surroundings
from opsw._solving.plain.reduction import scaled_plain
from opsw._solving.search import Search
from opsw._solving.task import Task
from opsw.core import Ints, Resource
from opsw.core._clock import Clock

_LEVELS = (-0.1, 0.0, 0.1, 0.2, 0.35, 0.5)  # Values of ζ whose plain routes are starting points.
_TIED = 8  # Searches for other routes with the same guarantee, as starting points too.
_START_SEARCH, _TAIL_SEARCH, _WHOLE_SEARCH = 30, 50, 500  # Iterations for each place.
_ROUNDS = ((None, 1), (10, 2), (4, 4))  # How many of the best routes go on, and for how long.
_MOVES = 12_000  # Of a run of length 1. Few places need fewer.
_THRIFT = 0.1  # While exploring. It would distort the last run's fine choices.
_FINALISTS = 10
_FEW_PLACES = 8  # With no more than these, annealing needs no other starting points.


def raise_mean(incumbent: Incumbent, clock: Clock) -> None:
    """Offer the incumbent the routes with the highest mean that the search can find."""
    task, judge = incumbent.task, Judge(incumbent, clock)
    if not judge.done and len(task.problem.candidates) >= PLACES:
        judge.consider(_long_routes(task, judge.best, clock.share(0.6)))
    if not judge.done:
        judge.consider(_explore(task, judge.best, clock.share(0.7)))
    if not judge.done:
        # Safe weights are tight only at one route, and frozen stops need none at all.
        climber = _Climber(task, judge.best, clock.share(0.5))
        frozen = (0, len(climber.promise.kept))
        judge.consider([climber.climb(judge.best, 2, frozen=count)[1] for count in frozen])
        judge.pad()


def _explore(task: Task, stops: Ints, clock: Clock) -> list[Ints]:
    """Anneal briefly from many starting points, and ever longer from the best results."""
    climber = _Climber(task, stops, clock)
    starts = [stops, climber.promise.kept[::-1]]
    if len(task.problem.candidates) > _FEW_PLACES and len(stops) <= 2 * WINDOW:
        starts += _starting_points(climber.promise, clock.share(0.3))
    ranked = _ranked((0.0, start) for start in starts)
    found: list[tuple[float, Ints]] = []
    for count, length in _ROUNDS:
        found += [climber.climb(start, length, explore=True) for start in ranked[:count]]
        ranked = _ranked(found)
    return ranked[:_FINALISTS]


def _ranked(found: Iterable[tuple[float, Ints]]) -> list[Ints]:
    """The different routes that keep the promise, best first."""
    routes = {
        stops.tobytes(): stops
        for value, stops in sorted(found, key=lambda outcome: -outcome[0])
        if value > -np.inf
    }
    return list(routes.values())


class _Climber:
    """Runs the annealer on the last stops of a route, each time with another seed."""

    def __init__(self, task: Task, stops: Ints, clock: Clock) -> None:
        self._task, self._clock = task, clock
        self._seeds = np.random.default_rng(task.solver.seed)
        self._subproblem: Subproblem | None = None
        self.promise = Promise.of(task, stops)

    def climb(
        self, stops: Ints, length: int, *, explore: bool = False, frozen: int = 0
    ) -> tuple[float, Ints]:
        """The best route found from this one, and its estimated mean, or minus infinity."""
        if self._clock.expired:
            return -np.inf, stops
        task, problem = self._task, self._task.problem
        first = 0 if len(problem.candidates) < PLACES else max(0, len(stops) - WINDOW)
        before, subproblem = stops[:first], self._subproblem_for(stops, first)
        terms = self.promise.terms(before)
        if frozen:
            terms["owed"], terms["required"], terms["frozen"] = -np.inf, 0, max(0, frozen - first)
        behind = problem.route_legs(before).deviation
        style = subproblem.style(
            stops, task.distribution, every_check=task.guarantor.checks != "last"
        )
        style = style._replace(spread=float(behind.sum()), squares=float(behind @ behind))
        if explore:
            style = style._replace(thrift=_THRIFT * style.rate)
        moves = length * min(_MOVES, len(subproblem.members) ** 3)
        seed = int(self._seeds.integers(2**62))
        value, rest = subproblem.improve(stops[first:], terms, before, style, moves, seed)
        return value + problem.score(before), stops if rest is None else np.append(before, rest)

    def _subproblem_for(self, stops: Ints, first: int) -> Subproblem:
        problem = self._task.problem
        if self._subproblem is None or len(problem.candidates) >= PLACES:
            self._subproblem = Subproblem(
                problem, surroundings(problem, stops, first), self._task.margin
            )
            self.promise.hold_on(self._subproblem)
        return self._subproblem


def _starting_points(promise: Promise, clock: Clock) -> Iterator[Ints]:
    """Other routes that tie, and good routes for several levels of caution, in both directions."""
    task = promise.task
    iterations = _START_SEARCH * min(len(task.problem.candidates), PLACES)
    wanted = [(promise.safe, _TIED, promise.score)] if promise.score else []
    for plain, count, target in chain(
        wanted, ((scaled_plain(task, z), 1, np.inf) for z in _LEVELS)
    ):
        if clock.expired:
            return
        search = Search(plain, seed=task.solver.seed, threads=1, clock=clock)
        for _ in range(count):
            if (route := search.run(clock, iterations, target=target)) is not None:
                yield from (route, route[::-1])


def _long_routes(task: Task, stops: Ints, clock: Clock) -> list[Ints]:
    """Routes that use an ordinary day in full, which is too big a change for one subproblem.

    They keep the stops and add a plain route as the tail. With no guarantee to hold, they are
    plain routes from the start.
    """
    problem, solver, plain = task.problem, task.solver, scaled_plain(task, 0.0)
    last = int(stops[-1]) if len(stops) else problem.start
    rest = replace(
        plain,
        start=last,
        limit=plain.limit - plain.lengths(stops)[-1] + plain.home[last],
        candidates=np.setdiff1d(plain.candidates, stops),
        required=stops[:0],
        resources=tuple(
            Resource(each.demands, maximum=each.maximum - each.demands[stops].sum())
            for each in plain.resources
        ),
        precedences=plain.precedences[~np.isin(plain.precedences, stops).any(axis=1)],
    )
    free = task.model.averages
    search = Search(plain if free else rest, solver.seed, solver.thread_count, clock)
    iterations = solver.iterations or (_WHOLE_SEARCH if free else _TAIL_SEARCH) * len(
        problem.candidates
    )
    route = search.run(clock, iterations, start=stops if free else None)
    before = stops[:0] if free else stops
    return [] if route is None else [np.append(before, way) for way in (route, route[::-1])]
