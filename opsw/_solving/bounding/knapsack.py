"""A bound that needs no LP, for instances of any size."""

import math

import numpy as np

from opsw._solving.bounding.unseen import loosened
from opsw._solving.plain.problem import Plain
from opsw.core._arrays import Floats, Ints
from opsw.core._compiled import kernel


def knapsack_bound(plain: Plain) -> float:
    """The most that the stops can score if each costs only half of its two cheapest legs.

    Each resource is a knapsack of its own, and the least of the bounds counts.
    It is minus infinity if the required places alone cost too much.
    """
    plain = loosened(plain)
    stops = plain.candidates
    weight = (_cheapest_passages(plain) / 2 + plain.service)[stops] * (1 - 1e-12)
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


def _cheapest_passages(plain: Plain) -> Floats:
    """For each place the least that a leg in and a leg out, to different neighbours, can cost."""
    size = len(plain.cost)
    allowed = np.full(size, np.inf)
    allowed[plain.candidates] = 0.0
    best = np.array([plain.cost[plain.start], plain.home], dtype=np.float64)
    second, nearest = np.full((2, size), np.inf), np.full((2, size), [[-1], [-2]])
    _find_cheapest_legs(plain.cost, allowed, best, second, nearest)
    return np.where(nearest[0] == nearest[1], (best + second[::-1]).min(axis=0), best.sum(axis=0))


@kernel
def _find_cheapest_legs(
    cost: Floats, allowed: Floats, best: Floats, second: Floats, nearest: Ints
) -> None:
    """Update the cheapest and second cheapest legs and the nearest neighbours: in, then out."""
    for origin in range(len(cost)):
        for to in range(len(cost)):
            leg = cost[origin, to] + allowed[origin] + allowed[to]
            if (leg >= second[0, to] and leg >= second[1, origin]) or origin == to:
                continue
            for way in range(2):
                place, other = (origin, to) if way else (to, origin)
                if leg < best[way, place]:
                    second[way, place] = best[way, place]
                    best[way, place], nearest[way, place] = leg, other
                elif leg < second[way, place]:
                    second[way, place] = leg
