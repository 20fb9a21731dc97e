"""What nested moats prove. It holds for any widths, however they were found."""

import numpy as np

from opsw._solving.moats.growth import NONE, Routes, Sets, is_certain
from opsw.core._arrays import Floats, Ints
from opsw.core._compiled import kernel


@kernel
def profit(sets: Sets, prizes: Floats, routes: Routes) -> float:
    """The most by which the prizes of a route's stops can exceed the moats that it crosses.

    A route either keeps out of a set, or crosses its moat twice. Only the start's and the end's
    own moats are crossed once.
    """
    nodes = len(prizes) + 2
    within, result = np.zeros(len(sets)), 0.0
    for at in range(len(sets)):
        here = sets[at]
        gain = (prizes[at] if at < nodes - 2 else within[at]) - 2 * here.width
        if nodes - 2 <= at < nodes:
            gain = -here.width
        elif not is_certain(sets, at, routes):
            gain = within[at] if here.rooted else max(gain, 0.0)
        if here.parent == NONE:
            result += gain
        else:
            within[here.parent] += gain
    return result


@kernel
def overlaps(
    sets: Sets, cost: Floats, home: Floats, places: Ints, worst: Floats, heads: Ints
) -> None:
    """For each node, the most by which a leg from it is shorter than the moats that it crosses.

    `places` are those of the stops, then the start. `heads` gets the node that the leg leads to.
    """
    start, count = len(places) - 1, len(sets)
    # Each set is a run of slots, and its depth is the width of its moat and of those around it.
    size, first, depth = np.zeros(count, np.int64), np.zeros(count, np.int64), np.zeros(count)
    for at in range(count):
        size[at] = 1 if at < start + 2 else size[sets[at].parts[0]] + size[sets[at].parts[1]]
    filled = 0
    for at in range(count - 1, -1, -1):
        parent = sets[at].parent
        if parent == NONE:
            first[at], depth[at] = filled, sets[at].width
            filled += size[at]
        else:
            first[at], depth[at] = first[parent], sets[at].width + depth[parent]
            if sets[parent].parts[1] == at:
                first[at] += size[sets[parent].parts[0]]
    common = np.zeros(filled)
    for tail in range(start + 1):
        for slot in range(filled):
            common[slot] = 0.0
        at = tail
        while sets[at].parent != NONE:
            parent = sets[at].parent
            twin = sets[parent].parts[0] + sets[parent].parts[1] - at
            for slot in range(first[twin], first[twin] + size[twin]):
                common[slot] = depth[parent]
            at = parent
        worst[tail], heads[tail], row = 0.0, NONE, cost[places[tail]]
        for head in range(start + 2):
            if head in (tail, start) or (tail == start and head > start):
                continue
            leg = row[places[head]] if head < start else home[places[tail]]
            short = depth[tail] + depth[head] - 2 * common[first[head]] - leg
            if short > worst[tail]:
                worst[tail], heads[tail] = short, head
