"""Ruin and recreate: take strings of stops out around one place, and fill the gaps again."""

import math

from opsw._solving.search.constraints import Constraints
from opsw._solving.search.links import cheapest_slot, insert, remove
from opsw._solving.search.loads import cost_of_change, shift_loads
from opsw._solving.search.penalty import length_cost
from opsw._solving.search.precedence import insert_ranked, is_needed, slot_in_order
from opsw._solving.search.state import OUT, POOL, Places, State, leg, uniform
from opsw.core._arrays import Floats, Ints
from opsw.core._compiled import part

LONGEST_STRING = 11
REACH = 12
"""Places off the route are taken from this many neighbours, or as far as strings are sought."""


@part
def pool(state: State, places: Places, place: int) -> None:
    if not places[place].pooled:
        places[place].pooled = True
        state.pool[state.pool_size] = place
        state.pool_size += 1


@part
def ruin(
    state: State, places: Places, cost: Floats, near: Ints, centre: int, strings: int, others: int
) -> None:
    """Pool up to `strings` strings of stops near the centre, and `others` places off the route."""
    longest = 1 + uniform(state) * LONGEST_STRING
    for rank in range(-1, near.shape[1]):
        place = centre if rank < 0 else near[centre, rank]
        if place == state.start or places[place].pooled:
            continue
        size = 0
        if places[place].next == OUT:
            size = 1 if others > 0 else 0
            others -= 1
        elif strings > 0:
            strings -= 1
            size = 1 + int(uniform(state) * longest)
            for _ in range(int(uniform(state) * size)):
                if places[place].previous != state.start:
                    place = places[place].previous
        elif others <= 0 or rank > REACH:
            break
        while size and place != state.start and state.pool_size < POOL:
            following = places[place].next
            if following != OUT:
                remove(state, places, cost, place)
            pool(state, places, place)
            place, size = following, size - 1


@part
def lay_trail(
    state: State,
    places: Places,
    cost: Floats,
    near: Ints,
    constraints: Constraints | None,
    tail: int,
) -> None:
    """Walk on from a stop through a few near places that are off the route, and pool them.

    Where legs are one-way or beat the triangle inequality, such a path may be cheap although
    each of its places is dear on its own.
    """
    for _ in range(1 + int(uniform(state) ** 2 * LONGEST_STRING)):
        for rank in range(near.shape[1]):
            place = near[tail, rank]
            if constraints is not None and constraints.ranks[place].end:
                continue  # It might land on the wrong side of a relative.
            if places[place].next == OUT and state.pool_size < POOL and uniform(state) < 0.7:
                if constraints is None:
                    insert(state, places, cost, place, tail)
                else:
                    insert_ranked(state, places, cost, constraints.ranks, place, tail)
                pool(state, places, place)
                tail = place
                break


@part
def order_pool(state: State, places: Places, cost: Floats, centre: int, first: int) -> None:
    """Sort the pool at random, by score or by distance from the centre, with `first` in front."""
    style = uniform(state)
    for filled in range(state.pool_size):
        place, rank = state.pool[filled], uniform(state)
        if place == first:
            rank = math.inf
        elif style < 0.3:
            rank = (1 + rank) * places[place].score
        elif style < 0.5:
            rank = (1 + rank) * cost[centre, place]
        slot = filled
        while slot and state.rank[slot - 1] < rank:
            state.pool[slot], state.rank[slot] = state.pool[slot - 1], state.rank[slot - 1]
            slot -= 1
        state.pool[slot], state.rank[slot] = place, rank


@part
def recreate(state: State, places: Places, cost: Floats, near: Ints, forced: int) -> None:
    """Insert the first `forced` places of the pool, and those of the rest that nearly pay.

    A detour often pays only for several places together, hence the benefit of the doubt.
    """
    multiplier = state.multiplier * (1.2 + 2 * uniform(state) ** 2)
    for index in range(state.pool_size):
        place = state.pool[index]
        if places[place].next != OUT:
            continue
        needed = places[place].required or index < forced
        after, added = cheapest_slot(state, places, cost, near, place, needed)
        price = length_cost(state, state.length + added) - length_cost(state, state.length)
        if after != OUT and (needed or price <= multiplier * places[place].score):
            insert(state, places, cost, place, after)


@part
def remove_followers(state: State, places: Places, cost: Floats, constraints: Constraints) -> None:
    """Pool the stops that need a pooled place before them. Otherwise that place must go back."""
    ranks, relatives = constraints.ranks, constraints.relatives
    for index in range(state.pool_size):
        place = state.pool[index]
        for relative in range(ranks[place].later, ranks[place].end):
            follower = relatives[relative]
            if places[place].next == OUT != places[follower].next and state.pool_size < POOL:
                remove(state, places, cost, follower)
                pool(state, places, follower)


@part
def recreate_within(
    state: State, places: Places, cost: Floats, near: Ints, constraints: Constraints, forced: int
) -> None:
    """As `recreate`, weighing the demands too. A place brings along those that it needs."""
    limits, demands = constraints.limits, constraints.demands
    ranks, relatives = constraints.ranks, constraints.relatives
    multiplier = state.multiplier * (1.2 + 2 * uniform(state) ** 2)
    for index in range(state.pool_size):
        place = state.pool[index]
        if places[place].next != OUT:
            continue
        needed = places[place].required or index < forced
        needed = needed or is_needed(places, ranks, relatives, place)
        # The group is the place itself, then its missing predecessors.
        group = range(ranks[place].earlier - 1, ranks[place].later)
        after, length, gain, unpooled = OUT, state.length, 0.0, 0
        for relative in group:
            member = place if relative < ranks[place].earlier else relatives[relative]
            if places[member].next == OUT:
                insist = needed or member != place
                slot, added = slot_in_order(state, places, cost, near, constraints, member, insist)
                if slot == OUT:
                    break
                after, length = slot if member == place else after, length + added
                gain += places[member].score - cost_of_change(limits, demands, member, 1.0)
                unpooled += not places[member].pooled
        if after == OUT or state.pool_size + unpooled > POOL:
            continue
        price = length_cost(state, length) - length_cost(state, state.length)
        if not needed and price > multiplier * gain:
            continue
        for relative in group:
            member = place if relative < ranks[place].earlier else relatives[relative]
            if places[member].next == OUT:
                if member != place:
                    insist = member != place
                    after = slot_in_order(state, places, cost, near, constraints, member, insist)[0]
                insert_ranked(state, places, cost, ranks, member, after)
                shift_loads(limits, demands, member, 1.0)
                pool(state, places, member)


@part
def prune(state: State, places: Places, cost: Floats, constraints: Constraints | None) -> None:
    """Empty the pool, and remove those of its places that turned out not to pay."""
    for index in range(state.pool_size - 1, -1, -1):
        place = state.pool[index]
        here = places[place]
        here.pooled = False
        if here.next == OUT or here.required:
            continue
        if state.strict and uniform(state) < 0.5:
            continue  # It may be the shortcut that lets a later stop pass its check.
        saved = places[here.previous].leg + here.service + here.leg
        saved -= leg(state, places, cost, here.previous, here.next)
        refund = length_cost(state, state.length) - length_cost(state, state.length - saved)
        loss = here.score
        if constraints is not None:
            if is_needed(places, constraints.ranks, constraints.relatives, place):
                continue
            loss += cost_of_change(constraints.limits, constraints.demands, place, -1.0)
        if refund > state.multiplier * loss:
            remove(state, places, cost, place)
            if constraints is not None:
                shift_loads(constraints.limits, constraints.demands, place, -1.0)
    state.pool_size = 0
