"""Change some legs of a child, and join the rings that this leaves."""

import math

from opsw._solving.search.child import FREE, Child, Ground, Links, onward, relink, weight
from opsw.core._arrays import Ints
from opsw.core._compiled import lean_part

PATCH_NEIGHBOURS = 10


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
def assemble(child: Child, ground: Ground, links: Links, cycle: Ints, scratch: Ints) -> None:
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
