"""Edge assembly crossover (Nagata and Kobayashi), for routes that leave places out.

A route is a ring through the start and the end, and each other place is a loop of its own. The legs
in which two routes differ then form cycles that alternate between them. A child is its mother with
one such cycle changed to the father's legs. That can change the order and the stops at once.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from opsw._solving.search.state import Places, uniform
from opsw.core._arrays import Floats, Ints
from opsw.core._compiled import inlined_part, kernel, lean_part, part

Links = NDArray[np.int32]
"""The two neighbours of each node. Where legs are one-way, the earlier comes first."""
Child = Any
"""One `CHILD` record."""

FREE = -1
BUCKETS = 256
"""Legs from one node are counted in so many groups, by the node that they lead to."""
PATCH_NEIGHBOURS = 10

CHILD = np.dtype(
    [
        ("random", "u8"),
        ("length", "f8"),
        ("score", "f8"),
        ("variety", "f8"),  # What it would add to the entropy of the population's legs.
        ("multiplier", "f8"),  # The length that one unit of score pays for.
        ("limit", "f8"),
        ("stiffness", "f8"),
        ("best_score", "f8"),
        ("start", "i8"),
        ("directed", "?"),
    ],
    align=True,
)


class Ground(NamedTuple):
    """What all children share. The nodes are the places, then the end."""

    places: Places
    cost: Floats
    near: Ints
    counts: NDArray[np.int16]
    """How often the population has each leg."""
    commonness: Floats
    """For each count, the entropy that is gained when one of these legs goes."""


@inlined_part
def weight(child: Child, ground: Ground, tail: int, head: int) -> float:
    if max(tail, head) < len(ground.cost):
        return ground.cost[tail, head]
    return ground.places[min(tail, head)].home


@inlined_part
def onward(links: Links, before: int, here: int) -> int:
    return links[here, 0] if links[here, 1] == before else links[here, 1]


@lean_part
def relink(child: Child, ground: Ground, links: Links, tail: int, head: int, sign: int) -> None:
    """Add a leg, or with a `sign` of -1 remove it."""
    if sign > 0:
        links[tail, 1 if links[tail, 1] == FREE else 0] = head
        links[head, 0 if links[head, 0] == FREE else 1] = tail
    else:
        links[tail, 1 if links[tail, 1] == head else 0] = FREE
        links[head, 0 if links[head, 0] == tail else 1] = FREE
    child.variety -= sign * ground.commonness[ground.counts[tail, head % BUCKETS] + (sign > 0)]
    if tail == head:
        child.score -= sign * ground.places[tail].score
        child.length -= sign * ground.places[tail].service
    else:
        child.length += sign * weight(child, ground, tail, head)


@lean_part
def fitness(child: Child) -> float:
    """In units of length. Length grows dearer above the limit, and cheaper below."""
    excess = child.length - child.limit
    return child.multiplier * child.score - excess - child.stiffness * excess**2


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
def _patch(child: Child, ground: Ground, links: Links, ring: Ints, labels: Ints) -> int:
    """Join a ring to another by the cheapest exchange of two legs, and return that one's label.

    If it is better to drop the ring's stops, do that and return FREE.
    """
    places, end, own = ground.places, len(ground.cost), labels[ring[0]]
    dropping, longest, tail = 0.0, -1.0, 0
    for at in range(len(ring)):
        node, leg = ring[at], 0.0
        if node in (end, child.start) or places[node].required:
            dropping = math.inf
        else:
            dropping += child.multiplier * places[node].score - places[node].service
        if min(node, ring[at - 1]) != child.start or max(node, ring[at - 1]) != end:
            leg = weight(child, ground, ring[at - 1], node)
            if leg > longest:
                longest, tail = leg, at
        dropping -= leg
    least, best = math.inf, (0, 0, 0, 0)
    # First among near neighbours. If none is on another ring, the longest leg against all others.
    for wide in range(2):
        for at in range(tail if wide else 0, tail + 1 if wide else len(ring)):
            a = ring[at]
            for rank in range(end if wide else min(PATCH_NEIGHBOURS, ground.near.shape[1])):
                c = rank if wide else ground.near[child.start if a == end else a, rank]
                if labels[c] == own or links[c, 0] == c:
                    continue
                for way in range(4):  # The legs a-b and c-d become a-c and d-b.
                    b, d = links[a, way & 1], links[c, way >> 1]
                    fixed = (min(a, b), max(a, b)) == (child.start, end)
                    fixed |= (min(c, d), max(c, d)) == (child.start, end)
                    if fixed or (child.directed and way & 1 == way >> 1):
                        continue
                    p, q, r, s = (a, b, d, c) if way & 1 else (b, a, c, d)
                    added = weight(child, ground, p, s) + weight(child, ground, r, q)
                    added -= weight(child, ground, p, q) + weight(child, ground, r, s)
                    if added < least:
                        least, best = added, (p, q, r, s)
        if least < math.inf:
            break
    if dropping < least:
        for at in range(len(ring)):
            relink(child, ground, links, ring[at - 1], ring[at], -1)
        for node in ring:
            relink(child, ground, links, node, node, 1)
        return FREE
    p, q, r, s = best
    for tail, head, sign in ((p, q, -1), (r, s, -1), (p, s, 1), (r, q, 1)):
        relink(child, ground, links, tail, head, sign)
    for node in ring:
        labels[node] = labels[r]
    return int(labels[r])


@lean_part
def _walk(links: Links, first: int, ring: Ints, labels: Ints, label: int) -> int:
    """Write out and label the ring through a node, and count its nodes."""
    before, here, size = int(links[first, 0]), first, 0
    while size == 0 or here != first:
        ring[size], labels[here], size = here, label, size + 1
        before, here = here, int(onward(links, before, here))
    return size


@lean_part
def _assemble(child: Child, ground: Ground, links: Links, cycle: Ints, scratch: Ints) -> None:
    """Change the legs of one cycle, and make one ring of those that result."""
    labels, ring, sizes, firsts = scratch[0], scratch[1], scratch[2], scratch[3]
    for sign in (-1, 1):
        for at in range(0, len(cycle), 2):
            relink(
                child,
                ground,
                links,
                cycle[at if sign < 0 else (at + 2) % len(cycle)],
                cycle[at + 1],
                sign,
            )
    for node in cycle:
        labels[node] = FREE
    rings = 0
    for node in cycle:
        if labels[node] == FREE and links[node, 0] != node:
            sizes[rings], firsts[rings] = _walk(links, node, ring, labels, rings), node
            rings += 1
    for _ in range(rings - 1):
        smallest = 0
        for label in range(rings):
            if sizes[label] < sizes[smallest]:
                smallest = label
        size = _walk(links, firsts[smallest], ring, labels, smallest)
        joined = _patch(child, ground, links, ring[:size], labels)
        sizes[smallest] = len(links) + 1
        if joined != FREE:
            sizes[joined] += size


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
            _assemble(child, ground, young, nodes[ends[cycle] : ends[cycle + 1]], scratch)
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
