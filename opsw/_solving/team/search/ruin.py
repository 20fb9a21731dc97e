"""The ways to shake a plan up. Each stop that leaves its route joins the pool."""

import numpy as np

from opsw._solving.team.search.fleet import Fleet
from opsw._solving.team.search.plan import Plan, claim, enlist, release
from opsw._solving.timed.ruin import below, reverse
from opsw.core import Ints
from opsw.core._compiled import inlined_part, lean_part

_FORCE, _REVERSAL, _TAILS, _WHOLE = 0.25, 0.08, 0.08, 0.004  # The rest removes strings of stops.
_STRINGS, _STRING_LENGTH = 3, 8  # At most.
_REACH = 4  # How many more stops may make way on each side of a forced node.
_JUMP = 0.3  # The chance that the next string lies anywhere, and not near the last.
_NEAR = 8  # Of a stop that leaves: so many neighbours may take its place.
_TRADE = 0.4  # The chance that unlike vehicles trade their whole routes, and not their tails.
_TRIES = 24


@lean_part
def ruin(fleet: Fleet, plan: Plan, near: Ints, vehicle: int) -> None:
    """Change the plan in one of the ways, beginning with this vehicle's route."""
    draw, stops = np.random.random(), plan.sizes[vehicle] - 2
    if draw < _FORCE or not stops:
        _force(fleet, plan, near, vehicle)
    elif draw < _FORCE + _REVERSAL:
        _reverse_segment(fleet, plan, near, vehicle)
    elif draw < _FORCE + _REVERSAL + _TAILS:
        _swap_tails(fleet, plan, near, vehicle)
    elif draw < _FORCE + _REVERSAL + _TAILS + _WHOLE:
        _remove(fleet, plan, near, vehicle, 1, stops + 1)
        _force(fleet, plan, near, vehicle)
    else:
        node = plan.nodes[vehicle, 1 + below(stops)]
        for _ in range(1 + below(_STRINGS)):
            _remove_around(fleet, plan, near, node, 1 + below(_STRING_LENGTH))
            node = _stop_near(
                plan, near, below(fleet.stops) if np.random.random() < _JUMP else node
            )


@lean_part
def _stop_near(plan: Plan, near: Ints, node: int) -> int:
    """One of the nearest nodes that are on a route, or else the node itself."""
    for other in near[node]:
        if plan.owners[other] >= 0 and np.random.random() < 0.5:
            return other
    return node


@lean_part
def _position(plan: Plan, vehicle: int, node: int) -> int:
    at = 1
    while plan.nodes[vehicle, at] != node:
        at += 1
    return at


@lean_part
def _remove_around(fleet: Fleet, plan: Plan, near: Ints, node: int, length: int) -> None:
    """Remove a string of stops that holds this node, if it is on a route."""
    vehicle = plan.owners[node]
    if vehicle >= 0:
        first = max(1, _position(plan, vehicle, node) - below(length))
        _remove(fleet, plan, near, vehicle, first, min(first + length, plan.sizes[vehicle] - 1))


@lean_part
def _remove(fleet: Fleet, plan: Plan, near: Ints, vehicle: int, first: int, last: int) -> None:
    _cut(fleet, plan, near, vehicle, first, last)
    claim(fleet, plan, vehicle)


@lean_part
def _cut(fleet: Fleet, plan: Plan, near: Ints, vehicle: int, first: int, last: int) -> None:
    """Release a route, and take the positions from `first` to before `last` out of it."""
    nodes, size = plan.nodes[vehicle], plan.sizes[vehicle]
    release(fleet, plan, vehicle)
    for at in range(first - 1, last + 1):
        _enlist_around(fleet, plan, near, nodes[at])
    for at in range(last, size):
        nodes[at - last + first] = nodes[at]
    plan.sizes[vehicle] = size - last + first


@inlined_part
def _enlist_around(fleet: Fleet, plan: Plan, near: Ints, node: int) -> None:
    if node < fleet.stops:
        enlist(plan, node)
    for other in near[node, :_NEAR]:
        if plan.owners[other] < 0:
            enlist(plan, other)
        else:
            plan.opened[plan.owners[other]] = 1


@lean_part
def _force(fleet: Fleet, plan: Plan, near: Ints, vehicle: int) -> None:
    """Put any node on the route, at the price of the stops that it leaves no time for."""
    nodes, early, late, cost = (
        plan.nodes[vehicle],
        plan.early[vehicle],
        plan.late[vehicle],
        fleet.cost,
    )
    node, reach, kind = below(fleet.stops), 1 + below(_REACH), fleet.kinds[vehicle]
    if np.random.random() < 0.6:
        node = near[nodes[below(plan.sizes[vehicle])], below(min(2 * _NEAR, near.shape[1]))]
    is_own = plan.owners[node] == vehicle
    _remove_around(fleet, plan, near, node, reach)
    if is_own:
        return
    size, best, first, last = plan.sizes[vehicle], np.inf, 0, 0
    for tail in range(size - 1):
        done = max(early[tail] + cost[nodes[tail], node], fleet.opens[kind, node])
        if done > fleet.closes[kind, node]:
            continue
        head, lost = tail + 1, 0.0
        while head < size and lost < best and done + cost[node, nodes[head]] > late[head]:
            head, lost = head + 1, lost + fleet.scores[nodes[head]]
        lost = (lost + 1e-9 * fleet.bonus) * (1 + np.random.random())
        if head < size and lost < best and done + cost[node, nodes[head]] <= late[head]:
            best, first, last = lost, tail + 1, head
    if best < np.inf:
        first, last = max(1, first - below(reach)), min(size - 1, last + below(reach))
        _cut(fleet, plan, near, vehicle, first, last)
        _enlist_around(fleet, plan, near, node)
        for at in range(plan.sizes[vehicle], first, -1):
            nodes[at] = nodes[at - 1]
        nodes[first] = node
        plan.sizes[vehicle] += 1
        claim(fleet, plan, vehicle)


@lean_part
def _reverse_segment(fleet: Fleet, plan: Plan, near: Ints, vehicle: int) -> None:
    """Reverse a segment, or swap two that follow each other: the cheapest of a few tries."""
    nodes, cost, stops = plan.nodes[vehicle], fleet.cost, plan.sizes[vehicle] - 2
    best, left, middle, right = np.inf, 1, 1, 1
    for _ in range(_TRIES):
        first, last = 1 + below(stops), 1 + below(stops)
        first, last = min(first, last), max(first, last)
        cut = first + below(last - first + 1) * below(2)
        before, after = nodes[first - 1], nodes[last + 1]
        change = -cost[before, nodes[first]] - cost[nodes[last], after]
        if cut == first:
            change += cost[before, nodes[last]] + cost[nodes[first], after]
        else:
            change += cost[before, nodes[cut]] + cost[nodes[cut - 1], after]
            change += cost[nodes[last], nodes[first]] - cost[nodes[cut - 1], nodes[cut]]
        if first < last and change < best:
            best, left, middle, right = change, first, cut, last
    release(fleet, plan, vehicle)
    reverse(nodes, left, right)
    if middle > left:
        reverse(nodes, left, left + right - middle)
        reverse(nodes, left + right - middle + 1, right)
    claim(fleet, plan, vehicle)
    for at in (left, right):
        _remove_around(fleet, plan, near, nodes[min(at, plan.sizes[vehicle] - 1)], 1 + below(2))


@lean_part
def _swap_tails(fleet: Fleet, plan: Plan, near: Ints, vehicle: int) -> None:
    """Two routes that come near each other trade all their later stops."""
    mine = 1 + below(plan.sizes[vehicle] - 2)
    node = _stop_near(plan, near, plan.nodes[vehicle, mine])
    other = plan.owners[node]
    if other == vehicle:
        _remove_around(fleet, plan, near, node, 1 + below(_STRING_LENGTH))
        return
    ours, theirs, spare = plan.nodes[vehicle], plan.nodes[other], plan.appeal[0]
    size, their_size, cut = plan.sizes[vehicle], plan.sizes[other], _position(plan, other, node)
    if fleet.kinds[vehicle] != fleet.kinds[other] and np.random.random() < _TRADE:
        mine, cut = 0, 1
    release(fleet, plan, vehicle)
    release(fleet, plan, other)
    end, their_end, moved = ours[size - 1], theirs[their_size - 1], size - 2 - mine
    for at in range(moved):
        spare[at] = ours[mine + 1 + at]
    for at in range(cut, their_size - 1):
        ours[mine + 1 + at - cut] = theirs[at]
    for at in range(moved):
        theirs[cut + at] = int(spare[at])
    plan.sizes[vehicle], plan.sizes[other] = mine + 1 + their_size - cut, cut + moved + 1
    ours[plan.sizes[vehicle] - 1], theirs[plan.sizes[other] - 1] = end, their_end
    for each in (vehicle, other):
        claim(fleet, plan, each)
        _enlist_around(fleet, plan, near, plan.nodes[each, plan.sizes[each] - 2])
    _remove_around(fleet, plan, near, node, 1 + below(_REACH))
