"""Fill a resource to the brim.

Annealing prices a load, and the best route often spends its last room on a place that no price
favours. So a trial ends with a descent on the score itself.
"""

from opsw._solving.search.constraints import Constraints
from opsw._solving.search.links import SHORT_ROUTE, remove, settle
from opsw._solving.search.loads import tally
from opsw._solving.search.precedence import insert_ranked, is_needed, slot_in_order
from opsw._solving.search.state import OUT, Places, State, leg, line_up
from opsw.core._arrays import Floats, Ints
from opsw.core._compiled import kernel, part


@part
def may_replace(places: Places, constraints: Constraints, old: int, new: int) -> bool:
    """Whether the constraints allow the exchange. The start as `old` stands for no stop."""
    limits, demands = constraints.limits, constraints.demands
    ranks, relatives = constraints.ranks, constraints.relatives
    for index in range(len(limits)):
        if limits[index].load + demands[new, index] - demands[old, index] > limits[index].capacity:
            return False
    for index in range(ranks[new].earlier, ranks[new].later):
        if relatives[index] == old or places[relatives[index]].next == OUT:
            return False
    return not places[old].required and not is_needed(places, ranks, relatives, old)


@kernel
def exchange_stop(
    state: State,
    places: Places,
    cost: Floats,
    near: Ints,
    constraints: Constraints,
    candidates: Ints,
    route: Ints,
) -> bool:
    """Add a place, or put one in for a stop, so as to gain the most score. Say if any fits."""
    most, leaving, entering, slot = state.resolution, OUT, OUT, OUT
    insist = state.count <= SHORT_ROUTE
    for new in candidates:
        if places[new].next != OUT or places[new].score <= most:
            continue
        after, added = slot_in_order(state, places, cost, near, constraints, new, insist)
        for position in range(state.count + 1 if after != OUT else 0):
            old = route[position]
            here, saved = places[old], 0.0
            if places[new].score - here.score <= most:
                continue
            if position and old in (after, places[after].next):  # It takes the stop's own slot.
                saved = places[here.previous].leg + here.leg + here.service + added
                saved -= cost[here.previous, new] + leg(state, places, cost, new, here.next)
                saved -= places[new].service
            elif position:
                saved = places[here.previous].leg + here.leg + here.service
                saved -= leg(state, places, cost, here.previous, here.next)
            fits = state.length + added - saved <= state.limit
            if fits and may_replace(places, constraints, old, new):
                most, leaving, entering, slot = places[new].score - here.score, old, new, after
    found = entering != OUT
    if found:
        insert_ranked(state, places, cost, constraints.ranks, entering, slot)
        if leaving != state.start:
            remove(state, places, cost, leaving)
        settle(state, places, found)
        line_up(state, places, route)
        tally(state, constraints, route)
    return found
