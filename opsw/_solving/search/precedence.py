"""The precedences. Every move keeps them, so a route under annealing is always in order."""

import math

from opsw._solving.search.constraints import Constraints, Ranks
from opsw._solving.search.links import LONG_ROUTE, cheapest_slot, insert
from opsw._solving.search.state import OUT, Places, State, leg
from opsw.core._arrays import Floats, Ints
from opsw.core._compiled import part


@part
def is_needed(places: Places, ranks: Ranks, relatives: Ints, place: int) -> bool:
    """Whether a stop on the route must come after this place."""
    for index in range(ranks[place].later, ranks[place].end):
        if places[relatives[index]].next != OUT:
            return True
    return False


@part
def insert_ranked(
    state: State, places: Places, cost: Floats, ranks: Ranks, place: int, after: int
) -> None:
    following, key = places[after].next, ranks[after].key
    ranks[place].key = key + 1 if following == state.start else (key + ranks[following].key) / 2
    insert(state, places, cost, place, after)


@part
def slot_in_order(
    state: State,
    places: Places,
    cost: Floats,
    near: Ints,
    constraints: Constraints,
    place: int,
    insist: bool,
) -> tuple[int, float]:
    """As `cheapest_slot`, between the place's last predecessor and its first follower."""
    ranks, relatives = constraints.ranks, constraints.relatives
    best, least = cheapest_slot(state, places, cost, near, place, insist)
    low, high = state.start, state.start
    for index in range(ranks[place].earlier, ranks[place].end):
        other = relatives[index]
        if places[other].next == OUT:
            continue
        if index < ranks[place].later:
            low = other if ranks[other].key > ranks[low].key else low
        elif high == state.start or ranks[other].key < ranks[high].key:
            high = other
    if best in (OUT, low):
        return best, least
    after_low = low == state.start or ranks[best].key > ranks[low].key
    if after_low and (high == state.start or ranks[best].key < ranks[high].key):
        return best, least
    best, least, tail = OUT, math.inf, low
    while insist or state.count <= LONG_ROUTE:
        there = places[tail]
        added = cost[tail, place] + leg(state, places, cost, place, there.next) - there.leg
        if added < least or best == OUT:
            best, least = tail, added
        tail = there.next
        if tail in (high, state.start):
            break
    return best, least + places[place].service


@part
def settle_ranks(state: State, ranks: Ranks, keep: bool) -> None:
    """As `settle`, which must come after it."""
    for change in range(state.changes):
        rank = ranks[state.changed[change]]
        rank.key = rank.kept_key = rank.key if keep else rank.kept_key


@part
def ordered(places: Places, precedences: Ints) -> bool:
    """Whether the precedences hold, by the stops' `position`."""
    for pair in range(len(precedences)):
        first, then = places[precedences[pair, 0]], places[precedences[pair, 1]]
        if then.next != OUT and (first.next == OUT or first.position > then.position):
            return False
    return True
