"""Fill the opened routes up with the stops that bring the most for their detour."""

import numpy as np

from opsw._solving.team.search.fleet import Fleet, network_of
from opsw._solving.team.search.plan import Plan, claim, own, release, route_of
from opsw._solving.timed.recreate import cheapest, first_position, gain_of, swap_entries
from opsw._solving.timed.route import insert
from opsw.core._compiled import inlined_part, lean_part

_BLINK = 0.05  # The chance that a node of the pool is passed over.
_NOISE = 0.6  # The most by which chance lowers a node's gain, as a share.
_PATIENCE = 0.5  # The most that a unit of waiting counts towards a detour.


@lean_part
def recreate(fleet: Fleet, plan: Plan, spare: int, floor: float) -> None:
    """Insert the pool as far as it fits, calling on at most `spare` unused vehicles.

    As for one route, only the entry that looks best is tried all over again. A detour counts as
    at least `floor`.
    """
    pool, gains, detours = plan.pool, plan.appeal[0], plan.appeal[1]
    noise, power = _NOISE * np.random.random(), np.random.random()
    patience, count, kept = _PATIENCE * np.random.random(), plan.pooled[-1], 0
    ordered = fleet.firsts.shape[2] > 0
    plan.pooled[-1] = 0
    for entry in range(count):
        node = pool[kept] = pool[entry]
        plan.pooled[node] = 0
        if plan.owners[node] < 0 and np.random.random() > _BLINK:
            detours[kept] = _best_gap(fleet, plan, node, spare, patience, False)[2]
            gain = _gain(fleet, plan, node)
            gains[kept] = gain * (gain if power < 0.5 else 1.0) * (1 - noise * np.random.random())
            kept += detours[kept] < np.inf
    waiting = 0  # The first entries, which wait for a place that has to come before them.
    while kept > waiting:
        best, most = waiting, -1.0
        for entry in range(waiting, kept):
            if gains[entry] > most * (detours[entry] + floor):
                best, most = entry, gains[entry] / (detours[entry] + floor)
        node = pool[best]
        vehicle, at, detour = _best_gap(fleet, plan, node, spare, patience, True)
        if at < 0 and ordered:
            swap_entries(pool, plan.appeal, best, waiting)
            waiting += 1
        elif detours[best] < detour < np.inf:
            detours[best] = detour
        else:
            kept -= 1
            swap_entries(pool, plan.appeal, best, kept)
            if at >= 0:
                spare, waiting = spare - (plan.sizes[vehicle] == 2), 0
                _insert(fleet, plan, vehicle, node, at, kept, patience)
    for vehicle in range(len(plan.sizes) if fleet.minima.shape[1] else 0):
        _give_up_if_short(fleet, plan, vehicle)


@inlined_part
def _best_gap(
    fleet: Fleet, plan: Plan, node: int, spare: int, patience: float, exact: bool
) -> tuple[int, int, float]:
    """The vehicle and the position that a node follows best, or -1, and its detour.

    Unless it is `exact`, only lane 0 is asked, and no constraint of a route.
    """
    chosen, position, least = -1, -1, np.inf
    for limit in range(len(plan.plan_loads)):
        if plan.plan_loads[limit] + fleet.plan_demands[limit, node] > fleet.plan_maxima[limit]:
            return chosen, position, least
    constrained = exact and fleet.maxima.shape[1] + fleet.firsts.shape[2] > 0
    for vehicle in range(len(plan.sizes)):
        size = plan.sizes[vehicle]
        if plan.opened[vehicle] and (size > 2 or spare > 0):
            net, route = network_of(fleet, vehicle), route_of(plan, vehicle)
            first = first_position(net, route, size, node) if constrained else 0
            at, detour = cheapest(
                net, route, node, first, size - 1, patience, exact and not net.simple
            )
            if detour < least:
                chosen, position, least = vehicle, at, detour
    return chosen, position, least


@lean_part
def _insert(
    fleet: Fleet, plan: Plan, vehicle: int, node: int, at: int, entries: int, patience: float
) -> None:
    """Insert a node, and offer the two new gaps to the first entries of the pool."""
    net, route, detours = network_of(fleet, vehicle), route_of(plan, vehicle), plan.appeal[1]
    if net.simple:
        plan.changed[vehicle], plan.owners[node] = 1, vehicle
        for limit in range(len(plan.plan_loads)):
            plan.plan_loads[limit] += fleet.plan_demands[limit, node]
    else:  # Other stops may drop out.
        release(fleet, plan, vehicle)
    plan.sizes[vehicle] = insert(net, route, plan.sizes[vehicle], node, at)
    if not net.simple:
        own(fleet, plan, vehicle)
    for entry in range(entries if at + 2 < plan.sizes[vehicle] else 0):
        beside = cheapest(net, route, plan.pool[entry], at, at + 2, patience, False)[1]
        detours[entry] = min(detours[entry], beside)


@inlined_part
def _gain(fleet: Fleet, plan: Plan, node: int) -> float:
    """The score, and what the node does for a minimum that is not yet met."""
    gain = fleet.scores[node]
    for vehicle in range(len(plan.sizes) if fleet.minima.shape[1] else 0):
        if plan.opened[vehicle]:
            gain = max(gain, gain_of(network_of(fleet, vehicle), route_of(plan, vehicle), node))
    for limit, least in enumerate(fleet.plan_minima):
        if plan.plan_loads[limit] < least:
            gain += fleet.bonus * min(1.0, fleet.plan_demands[limit, node] / least)
    return gain


@lean_part
def _give_up_if_short(fleet: Fleet, plan: Plan, vehicle: int) -> None:
    """A route that misses a minimum of its own is not allowed, but staying unused is."""
    for resource, least in enumerate(fleet.minima[fleet.kinds[vehicle]]):
        if plan.sizes[vehicle] > 2 and plan.loads[vehicle, resource] < least:
            release(fleet, plan, vehicle)
            plan.nodes[vehicle, 1] = plan.nodes[vehicle, plan.sizes[vehicle] - 1]
            plan.sizes[vehicle] = 2
            claim(fleet, plan, vehicle)
