"""The routes of all vehicles while the search changes them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from opsw._solving.team.search.fleet import Fleet, network_of
from opsw._solving.timed.route import Route, settle
from opsw.core import Floats, Ints
from opsw.core._compiled import inlined_part, lean_part


class Plan(NamedTuple):
    """From `nodes` to `latest` each field has a row for each vehicle, as in a `Route`."""

    nodes: Ints
    visited: Ints
    loads: Floats
    early: Floats
    late: Floats
    earliest: Floats
    latest: Floats
    scratch: Floats
    sizes: Ints
    owners: Ints
    """The vehicle that stops at each node, or -1."""
    plan_loads: Floats
    changed: Ints
    """1 for each vehicle whose route this iteration has touched."""
    opened: Ints
    """1 for each vehicle whose route this iteration may add to."""
    pool: Ints
    """The nodes that it tries to insert."""
    pooled: Ints
    """1 at each of them, and last their number."""
    appeal: Floats

    @classmethod
    def on(cls, fleet: Fleet) -> Plan:
        vehicles, size = len(fleet.kinds), len(fleet.cost) + 1
        nodes, visited = np.zeros((2, vehicles, size), dtype=np.int64)
        early, late = np.zeros((2, vehicles, size))
        room = 1 if fleet.simple.all() else size
        earliest, latest = np.zeros((2, vehicles, room, fleet.check.shape[1], fleet.lanes))
        sizes, changed, opened = np.zeros((3, vehicles), dtype=np.int64)
        owners, pool, pooled = np.zeros((3, size), dtype=np.int64)
        return cls(
            nodes=nodes,
            visited=visited,
            loads=np.zeros((vehicles, fleet.maxima.shape[1])),
            early=early,
            late=late,
            earliest=earliest,
            latest=latest,
            scratch=np.zeros((2, fleet.lanes)),
            sizes=sizes,
            owners=owners - 1,
            plan_loads=np.zeros(len(fleet.plan_maxima)),
            changed=changed,
            opened=opened,
            pool=pool,
            pooled=pooled,
            appeal=np.zeros((2, size)),
        )


@inlined_part
def route_of(plan: Plan, vehicle: int) -> Route:
    return Route(
        plan.nodes[vehicle],
        plan.visited[vehicle],
        plan.loads[vehicle],
        plan.early[vehicle],
        plan.late[vehicle],
        plan.earliest[vehicle],
        plan.latest[vehicle],
        plan.scratch,
    )


@lean_part
def release(fleet: Fleet, plan: Plan, vehicle: int) -> None:
    """Let go of a route's stops, so that its nodes can be changed freely until `claim`."""
    plan.changed[vehicle] = plan.opened[vehicle] = 1
    for at in range(1, plan.sizes[vehicle] - 1):
        node = plan.nodes[vehicle, at]
        if plan.owners[node] == vehicle:
            plan.owners[node], plan.visited[vehicle, node] = -1, 0
            for limit in range(len(plan.plan_loads)):
                plan.plan_loads[limit] -= fleet.plan_demands[limit, node]


@lean_part
def claim(fleet: Fleet, plan: Plan, vehicle: int) -> None:
    """Work out the times of a released route, and take the stops that it is in time for."""
    plan.sizes[vehicle] = settle(
        network_of(fleet, vehicle), route_of(plan, vehicle), plan.sizes[vehicle]
    )
    own(fleet, plan, vehicle)


@lean_part
def own(fleet: Fleet, plan: Plan, vehicle: int) -> None:
    for at in range(1, plan.sizes[vehicle] - 1):
        plan.owners[plan.nodes[vehicle, at]] = vehicle
        for limit in range(len(plan.plan_loads)):
            plan.plan_loads[limit] += fleet.plan_demands[limit, plan.nodes[vehicle, at]]


@inlined_part
def enlist(plan: Plan, node: int) -> None:
    """Put a node into the pool, unless it is there."""
    if not plan.pooled[node]:
        plan.pool[plan.pooled[-1]], plan.pooled[node] = node, 1
        plan.pooled[-1] += 1
