"""Among routes of the same score, find the shortest at the expected weights."""

import heapq
from dataclasses import replace

import numpy as np

from opsw._solving.incumbent import Incumbent
from opsw._solving.mean.promise import Promise, score_to_keep
from opsw._solving.mean.subproblem import PLACES, WINDOW, Subproblem, surroundings
from opsw.core import Problem
from opsw.core._arrays import Floats, Ints
from opsw.core._clock import Clock

_FEW_PLACES = 13  # A table over all their subsets takes a few milliseconds.
_MOST_STEPS = 20_000
_RUNS = 3
_MOVES = 60_000


def shorten(incumbent: Incumbent, clock: Clock) -> None:
    few = len(incumbent.task.problem.candidates) <= _FEW_PLACES
    if not (few and _enumerate(incumbent, clock)):
        _anneal(incumbent, clock)


def _length(problem: Problem, stops: Ints) -> float:
    return float(problem.route_legs(stops, to_end=True).expected.sum())


def _enumerate(incumbent: Incumbent, clock: Clock) -> bool:
    """Offer the tied routes, shortest first, until one is allowed. Say if that came to an end."""
    problem, stops = incumbent.task.problem, incumbent.stops
    assert stops is not None
    subproblem = Subproblem(problem, np.append(problem.candidates, problem.start))
    size = len(problem.candidates)
    legs = subproblem.legs.expected.reshape(size + 1, -1)
    finish, to_go = _ways_to_finish(subproblem, legs, incumbent.value - incumbent.step / 2)
    needs = _needs(subproblem).tolist()
    to_beat = _length(problem, stops) * (1 - 1e-12)

    # Best first, with an exact estimate. An entry is (total, -depth, spent, subset, route, ended).
    heap: list[tuple[float, int, float, int, tuple[int, ...], bool]]
    heap = [(to_go[0, size], 0, 0.0, 0, (size,), False)]
    for _ in range(_MOST_STEPS):
        if not heap or clock.expired:
            return True
        _, depth, spent, subset, route, ended = heapq.heappop(heap)
        if ended:
            if incumbent.offer(subproblem.members[list(route[1:])], ties=True):
                return True
            continue
        if (total := spent + finish[subset, route[-1]]) < to_beat:
            heapq.heappush(heap, (total, depth - 1, spent, subset, route, True))
        for place in range(size):
            further, more = spent + legs[route[-1], place], subset | 1 << place
            if more == subset or needs[place] & ~subset:
                continue
            if (total := further + to_go[more, place]) < to_beat:
                heapq.heappush(heap, (total, depth - 1, further, more, (*route, place), False))
    return False


def _needs(subproblem: Subproblem) -> Ints:
    """For each candidate, the subset that must be visited before it."""
    needs = np.zeros(len(subproblem.members) - 1, dtype=np.int64)
    first, then = subproblem.numbers[subproblem.problem.precedences].T
    np.bitwise_or.at(needs, then, 1 << first)
    return needs


def _ways_to_finish(subproblem: Subproblem, legs: Floats, score: float) -> tuple[Floats, Floats]:
    """For each subset and last place: the way home if that ties, and the best way to tie."""
    problem, places = subproblem.problem, subproblem.members[:-1]
    bits = 1 << np.arange(len(places))
    inside = (np.arange(1 << len(places))[:, None] & bits) > 0
    tied = inside @ problem.instance.scores[places] + problem.score(places[:0]) >= score
    tied &= inside[:, np.isin(places, problem.required)].all(axis=1)
    for resource in problem.resources:
        load = inside @ resource.demands[places]
        tied &= (resource.minimum <= load) & (load <= resource.maximum)
    needs = _needs(subproblem)
    finish = np.where(tied[:, None], problem.home_legs.expected[subproblem.members], np.inf)
    to_go, sizes = finish.copy(), inside.sum(axis=1)
    for size in range(len(places) - 1, -1, -1):
        subsets = np.flatnonzero(sizes == size)
        onward = to_go[subsets[:, None] | bits, np.arange(len(places))]
        onward[inside[subsets] | (needs & ~subsets[:, None] > 0)] = np.inf
        to_go[subsets] = np.minimum(finish[subsets], (legs[:, :-1] + onward[:, None]).min(axis=2))
    return finish, to_go


def _anneal(incumbent: Incumbent, clock: Clock) -> None:
    """Anneal the whole of a short route a few times, or a long one window by window."""
    task, problem, stops = incumbent.task, incumbent.task.problem, incumbent.stops
    assert stops is not None
    if not len(stops):
        return
    promise, seeds = Promise.of(task, stops), np.random.default_rng(task.solver.seed)
    whole = len(problem.candidates) < PLACES or len(stops) <= WINDOW
    for first in [0] * _RUNS if whole else range(0, len(stops), WINDOW * 3 // 4):
        if clock.expired or first >= len(stops):
            return
        last = len(stops) if whole else first + WINDOW
        before, after = stops[:first], stops[last:]
        subproblem = Subproblem(problem, surroundings(problem, stops, first, last))
        goal = int(after[0]) if len(after) else None
        promise.hold_on(subproblem, goal)
        onward = problem.home_legs.expected if goal is None else problem.instance.weights[:, goal]
        subproblem.place_table["home"] = onward[subproblem.members]
        terms = promise.terms(before, after)
        terms["room"] = 0  # No chances to work out: the safe weights say where a route ends.
        style = subproblem.style(stops[first:last], task.distribution, every_check=False)
        style = style._replace(
            shortest=True, thrift=style.rate, own_variance=0.0, common_variance=0.0
        )
        _, middle = subproblem.improve(
            stops[first:last],
            terms,
            np.append(before, after),
            style,
            _MOVES,
            int(seeds.integers(2**62)),
        )
        route = stops if middle is None else np.concatenate([before, middle, after])
        shorter = _length(problem, route) < _length(problem, stops) * (1 - 1e-12)
        if shorter and incumbent.offer(route, ties=True):
            stops = route
            promise = replace(promise, score=score_to_keep(problem, route))
