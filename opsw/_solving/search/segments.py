"""Cut whole segments out of a route."""

from opsw._solving.search.constraints import Constraints
from opsw._solving.search.loads import cost_of_segment, shift_loads, tally
from opsw._solving.search.penalty import length_cost
from opsw._solving.search.precedence import is_needed
from opsw._solving.search.state import OUT, Places, State, leg, link_up
from opsw.core._arrays import Floats, Ints
from opsw.core._compiled import kernel, part

AHEAD = 4
"""Shortcuts lead to this many next stops and ends of long legs, and to twice as many neighbours."""


@part
def must_stay(places: Places, constraints: Constraints | None, place: int) -> bool:
    if constraints is not None and is_needed(
        places, constraints.ranks, constraints.relatives, place
    ):
        return True
    return bool(places[place].required)


@kernel
def remove_segments(
    state: State,
    places: Places,
    cost: Floats,
    near: Ints,
    constraints: Constraints | None,
    route: Ints,
) -> None:
    """Take each shortcut that saves more than the stops it skips pay for. Needs `link_up`."""
    if constraints is not None:
        tally(state, constraints, route)
    end, total = state.count + 1, state.length
    width, long_leg = min(near.shape[1], 2 * AHEAD), 2 * total / end
    position = kept = barrier = 0
    while position < end:
        tail = route[position]
        route[kept] = tail
        kept += 1
        # The barrier is the next stop that must stay, or the end. No shortcut passes it.
        while barrier <= position or (
            barrier < end and not must_stay(places, constraints, route[barrier])
        ):
            barrier += 1
        best, most, best_saved = position + 1, 0.0, 0.0
        # A stretch between two long legs is a cluster, which pays as a whole or not at all.
        gap = position + 1 if places[tail].leg > long_leg else barrier
        for choice in range(-AHEAD, width + AHEAD + 1):
            if choice < 0:
                to = position + 1 - choice
            elif choice < width:
                other = places[near[tail, choice]]
                to = OUT if other.next == OUT else other.position
            elif choice == width:
                to = barrier
            else:
                while gap < barrier and places[route[gap]].leg <= long_leg:
                    gap += 1
                to = gap = gap + 1
            if not position + 1 < to <= barrier:
                continue
            last = places[route[to - 1]]
            saved = last.length_so_far + last.leg - places[tail].length_so_far
            saved -= leg(state, places, cost, tail, route[to])
            gain = length_cost(state, total) - length_cost(state, total - saved)
            gain -= state.multiplier * (last.score_so_far - places[tail].score_so_far)
            if constraints is not None:
                dropped = cost_of_segment(constraints.limits, constraints.loads, position, to - 1)
                gain -= state.multiplier * dropped
            if gain > most:
                best, most, best_saved = to, gain, saved
        for skipped in range(position + 1, best):
            places[route[skipped]].next = places[route[skipped]].kept_next = OUT
            if constraints is not None:
                shift_loads(constraints.limits, constraints.demands, route[skipped], -1.0)
        position, total = best, total - best_saved
    route[kept] = state.start
    if kept < end:
        state.count = kept - 1
        link_up(state, places, cost, route)
        if constraints is not None:
            tally(state, constraints, route)
