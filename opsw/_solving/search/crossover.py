"""Edge assembly crossover (Nagata and Kobayashi), for routes that leave places out.

With a loop at each such place, the legs in which two routes differ form cycles that alternate
between the two. A child is its mother with one such cycle changed to the father's legs. That can
change the order and the stops at once.
"""

import numpy as np
from numpy.typing import NDArray

from opsw._solving.search.assembly import assemble
from opsw._solving.search.child import BUCKETS, FREE, Child, Ground, Links, fitness
from opsw._solving.search.state import uniform
from opsw.core._arrays import Floats, Ints
from opsw.core._compiled import kernel, lean_part, part


@part
def alternating_cycles(child: Child, mother: Links, father: Links, nodes: Ints, ends: Ints) -> int:
    """Write the cycles one after another, each from a leg of the mother on, and count them."""
    size = len(mother)
    left, seen = np.empty((2, size, 2), np.int32), np.empty((2, size), np.int32)
    path = np.empty(4 * size + 1, np.int32)
    for node in range(size):
        seen[0, node] = seen[1, node] = FREE
        for slot in range(2):
            left[0, node, slot], left[1, node, slot] = mother[node, slot], father[node, slot]
        for slot in range(2):
            for other in range(2):
                if left[0, node, slot] == left[1, node, other] and (
                    slot == other or not child.directed
                ):
                    left[0, node, slot] = left[1, node, other] = FREE
    count = filled = 0
    offset = int(uniform(child) * size)
    for first in range(size):
        here = path[0] = (first + offset) % size
        last = seen[0, here] = 0
        while last or left[0, here, 1] != FREE or (left[0, here, 0] != FREE and not child.directed):
            side = last & 1
            slot = 1 - side if child.directed else int(uniform(child) < 0.5)
            slot ^= left[side, here, slot] == FREE
            there, left[side, here, slot] = left[side, here, slot], FREE
            left[side, there, 1 - slot if left[side, there, 1 - slot] == here else slot] = FREE
            last, here = last + 1, there
            begin = seen[last & 1, here]
            if begin == FREE:
                path[last], seen[last & 1, here] = here, last
                continue
            path[last] = here
            for at in range(begin + (begin & 1), last + (begin & 1)):
                nodes[filled], filled = path[at], filled + 1
            for at in range(begin + 1, last):
                seen[at & 1, path[at]] = FREE
            count, last = count + 1, begin
            ends[count] = filled
        seen[0, here] = FREE
    return count


@lean_part
def _copy(source: Links, target: Links) -> None:
    for node in range(len(source)):
        target[node, 0], target[node, 1] = source[node, 0], source[node, 1]


@kernel
def breed(
    child: Child,
    ground: Ground,
    links: Links,
    totals: Floats,
    couples: Ints,
    litter: int,
    heirs: Links,
    heir_totals: Floats,
    champion: Links,
) -> int:
    """Give each mother an heir among so many children, and count the children.

    The heir gains the most fitness for the variety that it costs. `totals` are each route's length
    and score. `champion` gets the best child that fits, if that beats `child.best_score`.
    """
    size, born = links.shape[1], 0
    nodes, ends = np.empty(4 * size, np.int64), np.zeros(2 * size, np.int64)
    scratch, young = np.empty((4, size), np.int64), np.empty((size, 2), np.int32)
    order = np.empty(2 * size, np.int64)
    for couple in range(len(couples)):
        mother, father = couples[couple, 0], couples[couple, 1]
        child.length, child.score = totals[mother, 0], totals[mother, 1]
        heir_totals[mother, 0], heir_totals[mother, 1] = child.length, child.score
        _copy(links[mother], heirs[mother])
        before, most = fitness(child), 0.0
        cycles = alternating_cycles(child, links[mother], links[father], nodes, ends)
        for at in range(cycles):
            order[at] = at
        for at in range(min(cycles, litter)):
            pick = at + int(uniform(child) * (cycles - at))
            cycle, order[pick] = order[pick], order[at]
            child.length, child.score, child.variety = totals[mother, 0], totals[mother, 1], 0.0
            _copy(links[mother], young)
            assemble(child, ground, young, nodes[ends[cycle] : ends[cycle + 1]], scratch)
            born += 1
            if child.length <= child.limit and child.score > child.best_score:
                child.best_score = child.score
                _copy(young, champion)
            merit = (fitness(child) - before - 1e-12 * child.limit) / max(-child.variety, 1e-6)
            if merit > most:
                most, heir_totals[mother, 0], heir_totals[mother, 1] = (
                    merit,
                    child.length,
                    child.score,
                )
                _copy(young, heirs[mother])
    return born


@kernel
def count_legs(links: Links, counts: NDArray[np.int16], sign: int) -> None:
    """Add the legs of these routes to the counts, or take them off."""
    for route in range(len(links)):
        for node in range(links.shape[1]):
            counts[node, links[route, node, 0] % BUCKETS] += sign
            if links[route, node, 0] != node:
                counts[node, links[route, node, 1] % BUCKETS] += sign
