"""Plan the rest of many missions again. See `Planner.revise`."""

from functools import cache

import numpy as np

from opsw._solving.incumbent import SCORE_RESOLUTION
from opsw._solving.mean.annealing import TERMS, Records
from opsw._solving.mean.promise import owed_stops
from opsw._solving.mean.subproblem import PLACES, WINDOW, Subproblem, records, surroundings
from opsw._solving.timed import revision as timed
from opsw.core import Distribution, Problem
from opsw.core._arrays import Bools, Floats, Ints

_PRICES = (0.5, 0.9, 1.5, 3.0)  # In units of the mean deviation of the route's legs.


def revise(
    problem: Problem,
    stops: Ints,
    *,
    at: Ints,
    spent: Floats,
    ahead: Ints,
    closed: Ints,
    owed: Floats,
    iterations: int,
    visited: Ints | None = None,
    margin: float | None = None,
    breaks: Ints | None = None,
) -> Ints:
    if problem._timed:
        visited = closed if visited is None else visited
        return timed.revise(
            problem,
            at=at,
            spent=spent,
            ahead=ahead,
            closed=closed,
            owed=owed,
            iterations=iterations,
            visited=visited,
            margin=margin,
            breaks=np.zeros(len(at), dtype=np.int64) if breaks is None else breaks,
        )
    first = 0 if len(problem.candidates) < PLACES else max(0, len(stops) - WINDOW)
    if first and np.isin(at, np.append(problem.start, stops[: first - 1])).all():
        return ahead
    subproblem = Subproblem(problem, surroundings(problem, stops, first), margin)
    subproblem.place_table["required"] *= np.isin(subproblem.members, stops)
    plans, origins = subproblem.numbers[ahead], subproblem.numbers[at]
    rows = np.flatnonzero((origins >= 0) & ((plans >= 0) == (ahead >= 0)).all(axis=1))
    plans, origins, room = plans[rows], origins[rows], problem.limit - spent[rows]

    visited = (closed if visited is None else visited)[rows]
    orders, sizes = _orders(subproblem, origins, plans, subproblem.numbers[closed[rows]])
    on_plan = np.arange(orders.shape[1] - 1) < (plans >= 0).sum(axis=1)[:, None]
    style = subproblem.style(stops, Distribution(), every_check=True)
    revised = np.full((len(ahead), max(ahead.shape[1], on_plan.shape[1])), -1)
    revised[:, : ahead.shape[1]] = ahead

    covers, exact = _covers(subproblem, stops[first:])
    planned_legs = orders[:, :-1] * len(subproblem.members) + orders[:, 1:]
    delays = [
        fixed_charge + (extra[planned_legs] * on_plan).sum(axis=1) for fixed_charge, extra in covers
    ]
    tightest = np.argmin(delays, axis=0)
    for cover in np.unique(tightest):
        (fixed_charge, extra), own = covers[cover], np.flatnonzero(tightest == cover)
        subproblem.hold(subproblem.legs.expected + extra)
        new, safe_room = orders[own], room[own] - fixed_charge
        terms = _promises(
            subproblem, new, on_plan[own], visited[own], safe_room, owed[rows[own]], exact
        )
        terms["room"] = room[own]
        _, counts = subproblem.anneal(
            new, sizes[own], terms, visited[own], style, iterations, seed=1
        )
        if problem._opaque:
            _test_whole_routes(problem, subproblem.members[new[:, 1:]], counts, terms, visited[own])
        new, changed, counts = new[counts >= 0, 1:], rows[own[counts >= 0]], counts[counts >= 0]
        revised[changed] = -1
        taken = np.arange(new.shape[1]) < counts[:, None]
        revised[changed, : new.shape[1]] = np.where(taken, subproblem.members[new], -1)
    return revised[:, : (revised >= 0).sum(axis=1).max(initial=0)]


def _covers(subproblem: Subproblem, stops: Ints) -> tuple[list[tuple[float, Floats]], bool]:
    """Pairs of a fixed charge and a surcharge on each leg. Each covers any path's worst delay.

    Also says whether the one pair is exact, so that the set holds just such a scenario.
    """
    uncertainty, legs = subproblem.problem.uncertainty, subproblem.legs
    if (fixed := uncertainty.fixed_worst_case(legs)) is not None:
        return [(0.0, fixed * legs.deviation)], True
    usual = subproblem.problem.route_legs(stops).deviation.sum() / max(1, len(stops))
    priced = (uncertainty.priced_worst_case(legs.deviation, price * usual) for price in _PRICES)
    return [(0.0, legs.deviation), *filter(None, priced)], False


def _orders(subproblem: Subproblem, origins: Ints, plans: Ints, closed: Ints) -> tuple[Ints, Ints]:
    """For each mission its place, its plan and the other open members, and how many those are."""
    size, rows = len(subproblem.members), np.arange(len(plans))[:, None]
    rank = np.full((len(plans), size + 1), size)  # The last column takes what -1 points to.
    rank[rows, plans] = np.arange(plans.shape[1])
    rank[rows, closed] = rank[:, 0] = size + 1
    rank[rows, origins[:, None]] = -1
    rank = rank[:, :size]
    return np.argsort(rank, axis=1, kind="stable"), (rank <= size).sum(axis=1)


def _promises(
    subproblem: Subproblem,
    orders: Ints,
    on_plan: Bools,
    visited: Ints,
    safe_room: Floats,
    owed: Floats,
    exact: bool,
) -> Records:
    """The score and the required places that each new plan must guarantee, and its frozen stops.

    Where the safe weights vouch for the old plan, any plan that they vouch for may replace it.
    Elsewhere the set itself may still do so, and the stops that keep the promise stay. They also
    stay under a constraint that the annealer knows nothing of.
    """
    problem, places, stops = subproblem.problem, subproblem.place_table, orders[:, 1:]
    safe = np.cumsum(subproblem.leg_table["safe"][orders[:, :-1], stops], axis=1)
    if subproblem.margin is not None:
        safe += (subproblem.safe_checks - subproblem.leg_table["safe"])[orders[:, :-1], stops]
    fitting = on_plan & (safe + places["safe_home"][stops] <= safe_room[:, None])
    vouched: Bools = np.logical_and.accumulate(fitting, axis=1)
    scores, required = places["score"][stops] * on_plan, places["required"][stops] * on_plan
    if exact:  # A plan that falls short here has met weights outside the set.
        owed = np.minimum(owed, (scores * vouched).sum(axis=1))
    owed = owed - SCORE_RESOLUTION / 2 * places["score"].sum()
    short = np.cumsum(scores, axis=1) - scores < owed[:, None]
    plans = np.where(on_plan, subproblem.members[stops], -1)
    needed = on_plan & (short | owed_stops(problem, plans, visited))
    free = needed.any(axis=1) & (vouched | ~needed).all(axis=1) & (not problem._opaque)
    frozen = np.where(free, 0, needed.sum(axis=1))
    owed, required = np.where(free, owed, -np.inf), free * required.sum(axis=1)
    return records(TERMS, safe_room=safe_room, owed=owed, required=required, frozen=frozen)


def _test_whole_routes(
    problem: Problem, plans: Ints, counts: Ints, terms: Records, visited: Ints
) -> None:
    """Cut each plan's count down to the stops that all constraints allow, or to -1."""

    @cache
    def allowed(route: tuple[int, ...]) -> bool:
        return problem.allows(np.array(route, dtype=np.int64))

    for row in np.flatnonzero(counts >= 0):
        behind = visited[row][visited[row] >= 0].tolist()
        route, count = (*behind, *plans[row, : counts[row]].tolist()), int(terms["frozen"][row])
        least = count
        while count <= counts[row] and allowed(route[: len(behind) + count]):
            count += 1
        counts[row] = count - 1 if count > least else -1
