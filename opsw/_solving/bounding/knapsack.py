"""A bound that needs no LP, for instances of any size."""

import math

import numpy as np

from opsw._solving.bounding.unseen import loosened
from opsw._solving.plain.problem import Plain
from opsw.core._arrays import Floats
from opsw.core._compiled import kernel


def knapsack_bound(plain: Plain) -> float:
    """The most that the stops can score if each costs only half of its two cheapest legs.

    Each resource is a knapsack of its own, and the least of the bounds counts.
    It is minus infinity if the required places alone cost too much.
    """
    plain = loosened(plain)
    stops = plain.candidates
    allowed = np.full(len(plain.cost), np.inf)
    allowed[stops] = 0.0
    legs = _cheapest_legs(plain.cost, allowed, plain.cost[plain.start], plain.home)
    weight = (legs / 2 + plain.service)[stops] * (1 - 1e-12)
    limits = [(each.demands[stops] * (1 - 1e-12), each.maximum) for each in plain.resources]
    return min(_fractional(plain, *each) for each in [(weight, plain.limit), *limits])


def _fractional(plain: Plain, weight: Floats, capacity: float) -> float:
    """The best score of candidates that may be taken in part, the required ones in full."""
    required = np.isin(plain.candidates, plain.required)
    room = capacity - weight[required].sum()
    if room < 0:
        return -math.inf
    scores, weight = plain.scores[plain.candidates][~required], weight[~required]
    free, scores, weight = scores[weight <= 0].sum(), scores[weight > 0], weight[weight > 0]
    order = np.argsort(-scores / np.maximum(weight, 1e-200))
    before = np.cumsum(weight[order]) - weight[order]
    taken = np.clip(room - before, 0, weight[order]) / weight[order]
    return float(plain.scores[plain.required].sum() + free + taken @ scores[order])


@kernel
def _cheapest_legs(cost: Floats, allowed: Floats, from_start: Floats, home: Floats) -> Floats:
    """For each place the least that a leg in and a leg out, to different neighbours, can cost."""
    size = len(cost)
    # The cheapest and second cheapest legs, and the neighbour at the cheapest: in, then out.
    best, second, nearest = np.empty((2, size)), np.empty((2, size)), np.empty((2, size), np.int64)
    for place in range(size):
        best[0, place], best[1, place] = from_start[place], home[place]
        second[0, place] = second[1, place] = np.inf
        nearest[0, place], nearest[1, place] = -1, -2
    for origin in range(size):
        for to in range(size):
            leg = cost[origin, to] + allowed[origin] + allowed[to]
            if (leg >= second[0, to] and leg >= second[1, origin]) or origin == to:
                continue
            for way, place, other in ((0, to, origin), (1, origin, to)):
                second[way, place] = min(second[way, place], max(leg, best[way, place]))
                if leg < best[way, place]:
                    best[way, place], nearest[way, place] = leg, other
    both = np.empty(size)
    for place in range(size):
        both[place] = best[0, place] + best[1, place]
        if nearest[0, place] == nearest[1, place]:
            both[place] = min(best[0, place] + second[1, place], second[0, place] + best[1, place])
    return both
