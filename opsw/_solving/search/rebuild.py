"""Ruin and recreate: take strings of stops out around one place, and fill the gaps again."""

import math

from opsw._solving.search.links import cheapest_slot, insert, remove
from opsw._solving.search.penalty import length_cost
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
def lay_trail(state: State, places: Places, cost: Floats, near: Ints, tail: int) -> None:
    """Walk on from a stop through a few near places that are off the route, and pool them.

    Where legs are one-way or beat the triangle inequality, such a path may be cheap although
    each of its places is dear on its own.
    """
    for _ in range(1 + int(uniform(state) ** 2 * LONGEST_STRING)):
        for rank in range(near.shape[1]):
            place = near[tail, rank]
            if places[place].next == OUT and state.pool_size < POOL and uniform(state) < 0.7:
                insert(state, places, cost, place, tail)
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
def prune(state: State, places: Places, cost: Floats) -> None:
    """Empty the pool, and remove those of its places that turned out not to pay."""
    for index in range(state.pool_size - 1, -1, -1):
        here = places[state.pool[index]]
        here.pooled = False
        if here.next == OUT or here.required:
            continue
        if state.strict and uniform(state) < 0.5:
            continue  # It may be the shortcut that lets a later stop pass its check.
        saved = places[here.previous].leg + here.service + here.leg
        saved -= leg(state, places, cost, here.previous, here.next)
        refund = length_cost(state, state.length) - length_cost(state, state.length - saved)
        if refund > state.multiplier * here.score:
            remove(state, places, cost, state.pool[index])
    state.pool_size = 0
