"""Insert and remove one stop in constant time, with a way back."""

import math

from opsw._solving.search.state import OUT, Places, State, leg
from opsw.core._arrays import Floats, Ints
from opsw.core._compiled import inlined_part, part

SHORT_ROUTE = 10
"""Up to this many stops, trying every leg is as quick as asking the neighbours."""
ENOUGH = 4
"""How many neighbours on the route an insertion looks at."""
CLOSE = 6
"""A place with none of this many neighbours on the route may fit best into a long leg."""
LONG_ROUTE = 500
"""Above this many stops, a distant neighbour is better than trying every leg."""


@part
def join(state: State, places: Places, cost: Floats, tail: int, head: int) -> None:
    here = places[tail]
    weight = leg(state, places, cost, tail, head)
    state.length += weight - here.leg
    here.next, here.leg, places[head].previous = head, weight, tail
    state.changed[state.changes] = tail
    state.changes += 1


@part
def insert(state: State, places: Places, cost: Floats, place: int, after: int) -> None:
    here = places[place]
    here.leg = 0.0
    join(state, places, cost, place, places[after].next)
    join(state, places, cost, after, place)
    here.length_so_far = places[after].length_so_far + places[after].leg + here.service
    state.length += here.service
    state.score += here.score
    state.count += 1


@part
def remove(state: State, places: Places, cost: Floats, place: int) -> None:
    here = places[place]
    join(state, places, cost, here.previous, here.next)
    here.next = OUT
    state.changed[state.changes] = place
    state.changes += 1
    state.length -= here.leg + here.service
    state.score -= here.score
    state.count -= 1


@part
def settle(state: State, places: Places, keep: bool) -> None:
    """Keep the changed links, or put the earlier ones back."""
    for change in range(state.changes):
        place = state.changed[change]
        here = places[place]
        if keep:
            here.kept_next, here.kept_leg = here.next, here.leg
        else:
            here.next, here.leg = here.kept_next, here.kept_leg
            if here.next != OUT:
                places[here.next].previous = place
    state.changes = 0


@inlined_part
def detour(state: State, places: Places, cost: Floats, place: int, after: int) -> float:
    """What a place adds to the legs, and about how far its own check would then fail."""
    here, there = places[place], places[after]
    added = cost[after, place] + leg(state, places, cost, place, there.next) - there.leg
    if state.strict:
        check = there.length_so_far + cost[after, place] + here.service + here.home
        return added + max(0.0, check - state.limit)
    return added


@part
def cheapest_slot(
    state: State, places: Places, cost: Floats, near: Ints, place: int, insist: bool
) -> tuple[int, float]:
    """The stop after which a place adds the least length, and that length.

    Only legs at its neighbours are tried. If none is close, `insist` tries every leg.
    """
    best, least, found, close = OUT, math.inf, 0, False
    if state.count > SHORT_ROUTE:
        for rank in range(near.shape[1]):
            other = near[place, rank]
            if places[other].next == OUT:
                continue
            for tail in (other, places[other].previous):
                added = detour(state, places, cost, place, tail)
                if added < least:
                    best, least = tail, added
            found += 1
            close = close or rank < CLOSE or state.count > LONG_ROUTE
            if found >= ENOUGH:
                break
    if state.count <= SHORT_ROUTE or (insist and not close):
        tail = state.start
        for _ in range(state.count + 1):
            added = detour(state, places, cost, place, tail)
            if added < least:
                best, least = tail, added
            tail = places[tail].next
    return best, least + places[place].service
