"""Simulated annealing on the length less a Lagrange multiplier times the score.

Routes may exceed the limit at a surcharge. The multiplier rises while the route fits
and falls while it does not, which keeps the search at the limit.
"""

import math

from opsw._solving.search.best import measure, record
from opsw._solving.search.links import SHORT_ROUTE, cheapest_slot, insert, settle
from opsw._solving.search.penalty import break_even, length_cost, size
from opsw._solving.search.rebuild import lay_trail, order_pool, prune, recreate, ruin
from opsw._solving.search.reorder import sweep
from opsw._solving.search.segments import remove_segments
from opsw._solving.search.state import OUT, Places, State, line_up, uniform
from opsw.core._arrays import Floats, Ints
from opsw.core._compiled import kernel, part


@part
def charged_length(state: State, places: Places) -> float:
    return measure(state, places)[1] if state.strict else state.length


@part
def rebuild_around(
    state: State, places: Places, cost: Floats, near: Ints, centre: int, elsewhere: int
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
    if irregular and uniform(state) < 0.25:
        gap = state.changed[0] if state.changes else centre
        lay_trail(state, places, cost, near, state.start if places[gap].next == OUT else gap)
    order_pool(state, places, cost, centre, elsewhere)
    recreate(state, places, cost, near, forced + (elsewhere != OUT))
    prune(state, places, cost)


@kernel
def anneal(
    state: State,
    places: Places,
    cost: Floats,
    near: Ints,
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
        even, length, rest = break_even(state), charged_length(state, places), 0
        for step in range(steps):
            # Along the route, so that the legs in use stay in the processor's cache.
            centre, elsewhere = route[int((step + uniform(state)) * legs / steps)], OUT
            # A far place may need a walk along the route, so long routes try fewer.
            if uniform(state) * (legs + 30) < 20:
                elsewhere = candidates[int(uniform(state) * len(candidates))]
            before, score = (state.count, state.length), state.score
            rebuild_around(state, places, cost, near, centre, elsewhere)
            rest -= 1
            if rest <= 0 and record(state, places, best):
                rest = legs // 64  # Keeps the cost of copying per iteration constant.
            new_length = charged_length(state, places)
            loss = length_cost(state, new_length) - length_cost(state, length)
            loss -= state.multiplier * (state.score - score)
            keep = loss < -state.temperature * math.log(uniform(state))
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
        record(state, places, best)
        line_up(state, places, route)
        # The next two moves see only the last check. Short routes do well without them.
        if state.strict and uniform(state) * 100 > legs:
            continue
        sweep(state, places, cost, near, route)
        record(state, places, best)
        remove_segments(state, places, cost, near, route)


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
