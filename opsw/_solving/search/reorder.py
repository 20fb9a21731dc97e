"""Shorten a route without changing its stops: 2-opt, or-opt and every other 3-opt move.

Cut `i` is the leg from `route[i]` to `route[i + 1]`.
"""

import math

from opsw._solving.search.constraints import Constraints
from opsw._solving.search.state import OUT, Places, State, leg, link_up, uniform
from opsw.core._arrays import Floats, Ints
from opsw.core._compiled import kernel, part

TURN_FIRST, TURN_SECOND, SWAP = 1, 2, 4
"""The bits of a way to put two adjacent segments back."""
BREADTH = 4
"""How many neighbours each step of a move tries at least."""


@part
def reverse(places: Places, route: Ints, low: int, high: int) -> None:
    while low < high:
        route[low], route[high] = route[high], route[low]
        places[route[low]].position, places[route[high]].position = low, high
        low, high = low + 1, high - 1


@part
def barred_ways(places: Places, precedences: Ints, a: int, b: int, c: int) -> int:
    """The bits that would put a pair out of order, for the segments between these cuts."""
    barred = 0
    for pair in range(len(precedences)):
        first, then = places[precedences[pair, 0]], places[precedences[pair, 1]]
        if then.next != OUT and a < first.position and then.position <= c:
            if then.position <= b:
                barred |= TURN_FIRST
            else:
                barred |= TURN_SECOND if first.position > b else SWAP
    return barred


@part
def reconnect(
    state: State,
    places: Places,
    cost: Floats,
    constraints: Constraints | None,
    route: Ints,
    i: int,
    j: int,
    k: int,
    slack: float,
) -> bool:
    """Join three cuts in the best other way, if that adds less than `slack`."""
    a, c = min(i, j, k), max(i, j, k)
    b = i + j + k - a - c
    if c - a < 2:
        return False
    if b in (a, c):
        b = a + 1
    before, after = route[a], route[c + 1]
    old = cost[before, route[a + 1]] + cost[route[b], route[b + 1]]
    old += leg(state, places, cost, route[c], after)
    turn_first = turn_second = 0.0
    if not state.symmetric:
        for cut in range(a + 1, c):
            if c - a > 50:  # Turning a long segment round is slow to price and seldom pays.
                turn_first = turn_second = math.inf
                break
            extra = cost[route[cut + 1], route[cut]] - cost[route[cut], route[cut + 1]]
            turn_first += extra if cut < b else 0.0
            turn_second += extra if cut > b else 0.0
    best, barred = 0, -1
    for way in range(1, 8):
        p, q, r, s, added = route[a + 1], route[b], route[b + 1], route[c], -old
        if way & TURN_FIRST:
            p, q, added = q, p, added + turn_first
        if way & TURN_SECOND:
            r, s, added = s, r, added + turn_second
        if way & SWAP:
            p, q, r, s = r, s, p, q
        added += cost[before, p] + cost[q, r] + leg(state, places, cost, s, after)
        if added < slack and abs(added) > 1e-12 * old:
            if constraints is not None:
                if barred < 0:
                    barred = barred_ways(places, constraints.precedences, a, b, c)
                if way & barred:
                    continue
            best, slack = way, added
    # A swap is a turn of both segments together, after each has been turned on its own.
    swap = best & SWAP != 0
    if (best & TURN_FIRST != 0) != swap:
        reverse(places, route, a + 1, b)
    if (best & TURN_SECOND != 0) != swap:
        reverse(places, route, b + 1, c)
    if swap:
        reverse(places, route, a + 1, c)
    return best != 0


@part
def exchange_legs(
    state: State,
    places: Places,
    cost: Floats,
    near: Ints,
    constraints: Constraints | None,
    route: Ints,
    cut: int,
) -> bool:
    """Look for a move that replaces one leg, by Lin and Kernighan's rule of positive gains.

    It removes t1-t2, t3-t4 and perhaps t5-t6, and adds t2-t3, t4-t5 and a leg back to t1.
    """
    slack = -state.temperature * math.log(uniform(state))
    side = 1 if state.symmetric and uniform(state) < 0.5 else 0
    t1, t2, legs = route[cut + 1 - side], route[cut + side], state.count + 1
    removed = leg(state, places, cost, route[cut], route[cut + 1]) + slack
    tries = 2 * BREADTH
    for rank in range(near.shape[1]):
        t3 = near[t2, rank]
        if rank >= BREADTH and uniform(state) < 0.5:
            t3 = route[int(uniform(state) * legs)]  # A long leg reaches past the neighbours.
        elif leg(state, places, cost, t2, t3) >= removed and t3 != state.start:
            break
        gain = removed - leg(state, places, cost, t2, t3)
        if gain <= 0 or places[t3].next == OUT or t3 in (t1, t2):
            continue
        tries -= 1
        for way in range(2):
            second = places[t3].position - way
            second += legs if second < 0 else 0
            t4 = route[second + 1 - way]
            opened = gain + leg(state, places, cost, route[second], route[second + 1])
            for choice in range(-1, 2 * min(near.shape[1], BREADTH)):
                third, t6, closed = second, t4, opened  # The first choice is to close at once.
                if choice >= 0:
                    t5 = near[t4, choice >> 1]
                    closed -= leg(state, places, cost, t4, t5)
                    if closed <= 0 and t5 != state.start:
                        break
                    if places[t5].next == OUT:
                        continue
                    third = places[t5].position - (choice & 1)
                    third += legs if third < 0 else 0
                    if third in (cut, second):
                        continue
                    t6 = route[third + 1 - (choice & 1)]
                    closed += leg(state, places, cost, route[third], route[third + 1])
                elif way != side:
                    continue
                if closed > leg(state, places, cost, t6, t1) and reconnect(
                    state, places, cost, constraints, route, cut, second, third, slack
                ):
                    return True
        if not tries:
            break
    return False


@kernel
def sweep(
    state: State,
    places: Places,
    cost: Floats,
    near: Ints,
    constraints: Constraints | None,
    route: Ints,
) -> None:
    """Try to replace each leg once, then `link_up`."""
    for cut in range(state.count + 1):
        exchange_legs(state, places, cost, near, constraints, route, cut)
    link_up(state, places, cost, route)
