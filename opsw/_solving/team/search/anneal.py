"""Simulated annealing of a team's plan by ruin and recreate."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from opsw._solving.team.search.fleet import Fleet
from opsw._solving.team.search.plan import Plan, claim, enlist, release
from opsw._solving.team.search.pool import Pool, remember
from opsw._solving.team.search.recreate import recreate
from opsw._solving.team.search.ruin import ruin
from opsw._solving.timed.ruin import below
from opsw.core import Floats, Ints
from opsw.core._compiled import kernel, lean_part

CURRENT, BEST, TRIED = range(3)

_STRANGERS = 3  # Nodes from anywhere that join each pool.


class Chain(NamedTuple):
    """Its first axis is `CURRENT`, `BEST` and `TRIED`, and its second the vehicle."""

    nodes: Ints
    sizes: Ints
    scores: Floats
    efforts: Floats
    """The share of its day that a route travels and serves, to the power of `Aim.evenness`."""
    record: Floats
    """The score and the effort of the best allowed plan."""

    @classmethod
    def on(cls, fleet: Fleet, routes: Sequence[Ints]) -> Chain:
        nodes = np.zeros((2, len(routes), len(fleet.cost) + 1), dtype=np.int64)
        sizes = np.tile([len(stops) + 2 for stops in routes], (2, 1))
        for vehicle, stops in enumerate(routes):
            start = fleet.stops + 2 * fleet.kinds[vehicle]
            nodes[:, vehicle, : len(stops) + 2] = start, *stops, start + 1
        scores, efforts = np.zeros((2, 3, len(routes)))
        return cls(nodes, sizes, scores, efforts, np.full(2, -np.inf))

    def routes(self, which: int) -> tuple[Ints, ...]:
        sized = zip(self.nodes[which], self.sizes[which], strict=True)
        return tuple(nodes[1 : size - 1].copy() for nodes, size in sized)


class Aim(NamedTuple):
    """What a stretch of iterations looks for."""

    vehicles: Ints
    """Those that may be used."""
    most_routes: int
    evenness: int
    temperature: float
    price: float
    """Of a unit of effort, since time saved is score to come."""
    notable: float
    """The score from which a plan's routes are remembered."""


@kernel
def anneal(
    fleet: Fleet,
    plan: Plan,
    chain: Chain,
    pool: Pool,
    near: Ints,
    aim: Aim,
    iterations: int,
    seed: int,
) -> None:
    """Go on with a chain. Its routes may be late or break constraints at first."""
    np.random.seed(seed)
    _anneal(fleet, plan, chain, pool, near, aim, iterations)


@lean_part
def _anneal(
    fleet: Fleet, plan: Plan, chain: Chain, pool: Pool, near: Ints, aim: Aim, iterations: int
) -> None:
    vehicles, value, floor = len(plan.sizes), -np.inf, 1e-300
    for vehicle in range(vehicles):
        plan.changed[vehicle] = 1
        floor = max(floor, 1e-4 * _horizon(fleet, vehicle))
    _restore(fleet, plan, chain)
    for iteration in range(iterations + 1):
        for vehicle in range(vehicles):
            plan.changed[vehicle], plan.opened[vehicle] = not iteration, 0
        if iteration:
            _change(fleet, plan, chain, near, aim, floor)
        score, effort, allowed = _measure(fleet, plan, chain, aim)
        if allowed and (score, -effort) > (chain.record[0], -chain.record[1]):
            chain.record[0], chain.record[1] = score, effort
            for vehicle in range(vehicles):
                _keep(plan, chain, BEST, vehicle)
        bar = value + aim.temperature * np.log(np.random.random() + 1e-300)
        accepted = score - aim.price * effort > bar
        for vehicle in range(vehicles):
            if score >= aim.notable and plan.changed[vehicle] and plan.sizes[vehicle] > 2:
                remember(pool, plan.nodes[vehicle], plan.sizes[vehicle])
            if accepted and plan.changed[vehicle]:
                _keep(plan, chain, CURRENT, vehicle)
        if accepted:
            value = score - aim.price * effort
        else:
            _restore(fleet, plan, chain)


@lean_part
def _change(fleet: Fleet, plan: Plan, chain: Chain, near: Ints, aim: Aim, floor: float) -> None:
    vehicle, other = aim.vehicles[below(len(aim.vehicles))], aim.vehicles[below(len(aim.vehicles))]
    is_empty = plan.sizes[vehicle] == 2
    if not is_empty or _used(plan) < aim.most_routes:
        ruin(fleet, plan, near, vehicle)
    plan.opened[vehicle] = plan.opened[other] = 1
    for each in range(len(plan.sizes)):  # Also those that dropped out because they became late.
        for at in range(1, chain.sizes[CURRENT, each] - 1 if plan.changed[each] else 0):
            if plan.owners[chain.nodes[CURRENT, each, at]] < 0:
                enlist(plan, chain.nodes[CURRENT, each, at])
    for count in range(fleet.stops if is_empty and plan.changed[vehicle] else _STRANGERS):
        enlist(plan, count if is_empty and plan.changed[vehicle] else below(fleet.stops))
    recreate(fleet, plan, aim.most_routes - _used(plan), floor)


@lean_part
def _used(plan: Plan) -> int:
    used = 0
    for size in plan.sizes:
        used += size > 2
    return used


@lean_part
def _horizon(fleet: Fleet, vehicle: int) -> float:
    kind = fleet.kinds[vehicle]
    return fleet.closes[kind, fleet.stops + 2 * kind + 1]


@lean_part
def _measure(fleet: Fleet, plan: Plan, chain: Chain, aim: Aim) -> tuple[float, float, bool]:
    """The score less what a broken limit costs, the effort, and whether the plan is allowed."""
    score, effort, allowed = 0.0, 0.0, True
    for vehicle in range(len(plan.sizes)):
        nodes, size = plan.nodes[vehicle], plan.sizes[vehicle]
        if plan.changed[vehicle]:
            own, length = 0.0, 0.0
            for at in range(1, size if size > 2 else 0):
                own += fleet.scores[nodes[at]]
                length += fleet.cost[nodes[at - 1], nodes[at]]
            share = length / max(_horizon(fleet, vehicle), 1e-300)
            chain.scores[TRIED, vehicle] = own
            chain.efforts[TRIED, vehicle] = share * (share if aim.evenness > 1 else 1.0)
        which = TRIED if plan.changed[vehicle] else CURRENT
        score, effort = score + chain.scores[which, vehicle], effort + chain.efforts[which, vehicle]
    for limit, load in enumerate(plan.plan_loads):
        if load < fleet.plan_minima[limit]:
            score, allowed = score - fleet.bonus * (1.5 - load / fleet.plan_minima[limit]), False
        if load > fleet.plan_maxima[limit] + 1e-12 * abs(load):
            score, allowed = score - 4 * fleet.bonus, False
    return score, effort, allowed


@lean_part
def _keep(plan: Plan, chain: Chain, which: int, vehicle: int) -> None:
    chain.sizes[which, vehicle] = plan.sizes[vehicle]
    for at in range(plan.sizes[vehicle]):
        chain.nodes[which, vehicle, at] = plan.nodes[vehicle, at]
    if which == CURRENT:
        chain.scores[CURRENT, vehicle] = chain.scores[TRIED, vehicle]
        chain.efforts[CURRENT, vehicle] = chain.efforts[TRIED, vehicle]


@lean_part
def _restore(fleet: Fleet, plan: Plan, chain: Chain) -> None:
    """Go back to the chain's current routes, where they were changed."""
    for vehicle in range(len(plan.sizes)):
        if plan.changed[vehicle]:
            release(fleet, plan, vehicle)
    for vehicle in range(len(plan.sizes)):
        if plan.changed[vehicle]:
            plan.sizes[vehicle] = chain.sizes[CURRENT, vehicle]
            for at in range(plan.sizes[vehicle]):
                plan.nodes[vehicle, at] = chain.nodes[CURRENT, vehicle, at]
            claim(fleet, plan, vehicle)
