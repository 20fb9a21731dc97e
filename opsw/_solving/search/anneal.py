"""Simulated annealing on the length less a Lagrange multiplier times the score.

Routes may exceed the limit at a surcharge. The multiplier rises while the route fits
and falls while it does not, which keeps the search at the limit.
"""

import math

from opsw._solving.search.best import late_length, measure, record
from opsw._solving.search.constraints import Constraints
from opsw._solving.search.links import SHORT_ROUTE, cheapest_slot, insert, remove, settle
from opsw._solving.search.loads import cost_of_iteration, load_pool, settle_loads, tally
from opsw._solving.search.penalty import break_even, length_cost, size
from opsw._solving.search.precedence import insert_ranked, settle_ranks, slot_in_order
from opsw._solving.search.rebuild import (
    lay_trail,
    order_pool,
    pool,
    prune,
    recreate,
    recreate_within,
    remove_followers,
    ruin,
)
from opsw._solving.search.reorder import sweep
from opsw._solving.search.segments import remove_segments
from opsw._solving.search.state import OUT, Places, State, line_up, uniform
from opsw.core._arrays import Floats, Ints
from opsw.core._compiled import kernel, part


@part
def charged_length(state: State, places: Places, constraints: Constraints | None) -> float:
    if state.strict:
        return measure(state, places, constraints)[1]
    return late_length(state, places, constraints)


@part
def pool_far_places(
    state: State, places: Places, cost: Floats, candidates: Ints, route: Ints, legs: int
) -> None:
    """Places anywhere compete for a resource, so pool a few on the route and a few at random."""
    for draw in range(2 * int(uniform(state) * 4)):
        place = route[int(uniform(state) * legs)]
        if draw & 1:
            place = candidates[int(uniform(state) * len(candidates))]
        if place != state.start and not places[place].pooled:
            if places[place].next != OUT and uniform(state) < 0.5:
                remove(state, places, cost, place)
            pool(state, places, place)


@part
def rebuild_around(
    state: State,
    places: Places,
    cost: Floats,
    near: Ints,
    constraints: Constraints | None,
    centre: int,
    elsewhere: int,
) -> None:
    """Ruin and recreate once.

    A place `elsewhere`, unless it is OUT, is forced in and brings its neighbours along.
    """
    irregular = not state.symmetric or state.strict or state.count <= SHORT_ROUTE
    strings, others = 1 + int(uniform(state) * 3), int(uniform(state) * 9)
    ruin(state, places, cost, near, centre, strings, others)
    forced = 1 if uniform(state) < 0.5 else 0
    if elsewhere != OUT:
        strings, others = int(uniform(state) * 2), 1 + int(uniform(state) * 24)
        ruin(state, places, cost, near, elsewhere, strings, others)
    if constraints is not None and len(constraints.precedences) and uniform(state) < 0.5:
        remove_followers(state, places, cost, constraints)
    if irregular and uniform(state) < 0.25:
        gap = state.changed[0] if state.changes else centre
        lay_trail(
            state, places, cost, near, constraints, state.start if places[gap].next == OUT else gap
        )
    order_pool(state, places, cost, centre, elsewhere)
    forced += elsewhere != OUT
    if constraints is None:
        recreate(state, places, cost, near, forced)
    else:
        load_pool(state, places, constraints.limits, constraints.demands)
        recreate_within(state, places, cost, near, constraints, forced)
    prune(state, places, cost, constraints)


@kernel
def anneal(
    state: State,
    places: Places,
    cost: Floats,
    near: Ints,
    constraints: Constraints | None,
    candidates: Ints,
    route: Ints,
    best: Ints,
    iterations: int,
    temperature: float,
    cooling: float,
) -> None:
    """Alternate between a round of rebuilding along the route and a round of reordering it.

    The `temperature` is in mean legs, and its logarithm changes by `cooling` in all.
    """
    done = 0
    while done < iterations and state.best_score < state.target:
        legs = state.count + 1
        cooled = math.exp(cooling * done / iterations)
        state.temperature = size(state) / legs * temperature * cooled
        steps = min(iterations - done, 8 + int(0.6 * legs))
        even, length, rest = break_even(state), charged_length(state, places, constraints), 0
        state.ceiling = state.headroom * even
        for step in range(steps):
            # Along the route, so that the legs in use stay in the processor's cache.
            centre, elsewhere = route[int((step + uniform(state)) * legs / steps)], OUT
            # A far place may need a walk along the route, so long routes try fewer.
            if uniform(state) * (legs + 30) < 20:
                elsewhere = candidates[int(uniform(state) * len(candidates))]
            before, score = (state.count, state.length), state.score
            if constraints is not None and len(constraints.limits):
                pool_far_places(state, places, cost, candidates, route, legs)
            rebuild_around(state, places, cost, near, constraints, centre, elsewhere)
            rest -= 1
            if rest <= 0 and record(state, places, constraints, best):
                rest = legs // 64  # Keeps the cost of copying per iteration constant.
            new_length = charged_length(state, places, constraints)
            loss = length_cost(state, new_length) - length_cost(state, length)
            loss -= state.multiplier * (state.score - score)
            if constraints is not None:
                loss += state.multiplier * cost_of_iteration(constraints.limits)
            keep = loss < -state.temperature * math.log(uniform(state))
            if constraints is not None:
                settle_ranks(state, constraints.ranks, keep)
                settle_loads(state, constraints.limits, keep)
            settle(state, places, keep)
            if keep:
                length = new_length
            else:
                (state.count, state.length), state.score = before, score
            if length > state.limit:
                state.multiplier = max(state.multiplier / state.drift, 1e-3 * even)
            else:
                state.multiplier = min(state.multiplier * state.drift, 1e6 * even)
        done += steps
        record(state, places, constraints, best)
        line_up(state, places, route)
        if constraints is not None:
            tally(state, constraints, route)
        # The next two moves see only the last check. Short routes do well without them.
        if state.strict and uniform(state) * 100 > legs:
            continue
        sweep(state, places, cost, near, constraints, route)
        record(state, places, constraints, best)
        remove_segments(state, places, cost, near, constraints, route)


@kernel
def extend(
    state: State, places: Places, cost: Floats, near: Ints, route: Ints, additions: Ints
) -> None:
    """Insert each of these places that is not on the route, whatever it costs."""
    for place in additions:
        missing = places[place].next == OUT  # A literal True below would compile second copies.
        if missing:
            after = cheapest_slot(state, places, cost, near, place, missing)[0]
            insert(state, places, cost, place, after)
            settle(state, places, missing)
    line_up(state, places, route)


@kernel
def extend_in_order(
    state: State,
    places: Places,
    cost: Floats,
    near: Ints,
    constraints: Constraints,
    route: Ints,
    additions: Ints,
) -> None:
    """As `extend`, with the places that they need. Stops that are out of order are taken out."""
    ranks, relatives = constraints.ranks, constraints.relatives
    tally(state, constraints, route)
    for position in range(1, state.count + 1):
        place = route[position]
        for index in range(ranks[place].earlier, ranks[place].later):
            first = places[relatives[index]]
            early = first.next != OUT and first.position > position
            if early:
                remove(state, places, cost, place)
                settle(state, places, early)
                break
    for place in additions:
        for index in range(ranks[place].earlier - 1, ranks[place].later):
            member = place if index < ranks[place].earlier else relatives[index]
            missing = places[member].next == OUT
            if missing:
                after = slot_in_order(state, places, cost, near, constraints, member, missing)[0]
                insert_ranked(state, places, cost, ranks, member, after)
                settle(state, places, missing)
    line_up(state, places, route)
