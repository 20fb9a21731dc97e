"""Grow nested moats by Goemans and Williamson's rule.

The nodes are the stops, the start and the end. Each is a set, and further sets are numbered as they
form. All moats widen at one pace. Two that meet on a leg become one set. A set's moat stops once
crossing it costs as much as the places inside pay.
"""

import heapq
import math
from typing import Any, NamedTuple

import numpy as np

from opsw.core._arrays import Floats, Ints
from opsw.core._compiled import inlined_part, kernel, lean_part

Sets = Any
"""An array of `SET` records."""

NONE = -1
MOST_GROUPS = 8

SET = np.dtype(
    [
        ("parent", "i8"),
        ("width", "f8"),  # Of its moat. A single node's may be negative.
        ("prize", "f8"),  # What its places pay, in units of length, less the moats further in.
        ("score", "f8"),
        ("required", "?"),  # Whether it holds a required place.
        ("held", "i2", MOST_GROUPS),  # How many places of each group it holds.
        ("rooted", "?"),  # Whether it holds the start and the end.
        ("growing", "?"),
        (
            "crossed",
            "?",
        ),  # Whether a leg of the tree leaves it, other than the one that ended its moat.
        ("visited", "?"),
        ("since", "f8"),  # The time at which its width was 0.
        ("leg", "i8"),  # On which its two parts met.
        ("parts", "i8", 2),
        # The rest is used for single nodes only.
        ("leader", "i8"),  # The node that stands for its largest set.
        ("next", "i8"),  # In a ring of the nodes with that leader.
        ("depth", "f8"),  # The widths of the moats around it, less its leader's `shared`.
        ("largest", "i8"),  # These three are kept by the leader.
        ("size", "i8"),
        ("shared", "f8"),
    ],
    align=True,
)


class Web(NamedTuple):
    """Some legs between the nodes, without direction."""

    ends: Ints
    """Two nodes for each leg."""
    costs: Floats
    first: Ints
    """Where the legs of each node begin in `incident`."""
    incident: Ints


class Routes(NamedTuple):
    """Those that are to be bounded."""

    needed: float
    """The least that their stops score."""
    total: float
    """The score of all the places that they may visit."""
    groups: Ints
    """The sizes of some groups of places. Each route has a stop in each."""


@lean_part
def is_certain(sets: Sets, at: int, routes: Routes) -> bool:
    """Whether all the routes cross the moat of a set."""
    here = sets[at]
    for group in range(len(routes.groups)):
        if here.held[group] == (0 if here.rooted else routes.groups[group]):
            return True
    if here.rooted:
        return bool(here.score < routes.needed)
    return bool(here.required or routes.total - here.score < routes.needed)


@inlined_part
def _meeting(sets: Sets, ends: Ints, costs: Floats, leg: int, now: float) -> float:
    """When the moats meet on a leg, if they go on as they do now."""
    if sets[ends[leg, 0]].leader == sets[ends[leg, 1]].leader:
        return math.inf
    room, pace = costs[leg], 0
    for side in range(2):
        node = sets[ends[leg, side]]
        outer = sets[sets[node.leader].largest]
        room -= node.depth + sets[node.leader].shared
        room -= now - outer.since if outer.growing else outer.width
        pace += outer.growing
    return now + room / pace if pace else math.inf


@lean_part
def _unite(sets: Sets, one: int, other: int, new: int, now: float) -> None:
    """Make a set of the two that these nodes lead."""
    if sets[one].size < sets[other].size:
        one, other = other, one
    united = sets[new]
    for side, leader in enumerate((one, other)):
        united.parts[side] = sets[leader].largest
        old = sets[sets[leader].largest]
        if old.growing:
            old.width = now - old.since
        old.parent = new
        sets[leader].shared += old.width
        united.prize += max(0.0, old.prize - 2 * old.width)
        united.score += old.score
        united.required |= old.required
        united.rooted |= old.rooted
        for group in range(MOST_GROUPS):
            united.held[group] += old.held[group]
    node = other
    for _ in range(sets[other].size):
        sets[node].depth += sets[other].shared - sets[one].shared
        sets[node].leader, node = one, sets[node].next
    sets[one].next, sets[other].next = sets[other].next, sets[one].next
    sets[one].size += sets[other].size
    sets[one].largest, united.since, united.parent = new, now, NONE


@kernel
def grow(sets: Sets, web: Web, head_start: Floats, routes: Routes) -> int:
    """Lay the moats, and count the sets. The single nodes come with prize, score and flags.

    At time t a node's own moat is t plus its `head_start` wide.
    """
    ends, costs, nodes = web.ends, web.costs, len(head_start)
    now = math.inf
    for leg in range(len(costs)):
        now = min(now, (costs[leg] - head_start[ends[leg, 0]] - head_start[ends[leg, 1]]) / 2)
    events = [(math.inf, 0)]  # A leg on which moats may meet, or ~set for one that stops.
    for node in range(nodes):
        own = sets[node]
        own.parent, own.leader, own.next, own.largest, own.size = NONE, node, node, node, 1
        own.since, own.growing = -head_start[node], True
        if node < nodes - 2 and not is_certain(sets, node, routes):
            own.width = own.prize / 2
            own.growing = own.since + own.width > now
            if own.growing:
                events.append((own.since + own.width, ~node))
    _unite(sets, nodes - 2, nodes - 1, nodes, now)
    sets[nodes].rooted, count = True, nodes + 1
    sets[nodes].growing = is_certain(sets, nodes, routes)
    for leg in range(len(costs)):
        events.append((_meeting(sets, ends, costs, leg, now), leg))
    heapq.heapify(events)
    while events[0][0] < math.inf:
        time, leg = heapq.heappop(events)
        now = max(now, time)
        if leg < 0:
            if sets[~leg].parent == NONE:
                sets[~leg].growing, sets[~leg].width = False, sets[~leg].prize / 2
            continue
        time = _meeting(sets, ends, costs, leg, now)
        if time > now + 1e-9 * (abs(now) + costs[leg]):
            if time < math.inf:
                heapq.heappush(events, (time, leg))
            continue
        one, other = sets[ends[leg, 0]].leader, sets[ends[leg, 1]].leader
        if sets[sets[one].largest].growing:
            one, other = other, one
        woken = 0 if sets[sets[one].largest].growing else sets[one].size
        _unite(sets, one, other, count, now)
        new, certain = sets[count], is_certain(sets, count, routes)
        new.leg, new.growing = leg, certain or not new.rooted
        if new.growing and not certain:
            heapq.heappush(events, (now + new.prize / 2, ~count))
        count += 1
        node = sets[other].next  # After the splice, the ring goes on with the nodes of `one`.
        for _ in range(woken if new.growing else 0):
            for at in range(web.first[node], web.first[node + 1]):
                time = _meeting(sets, ends, costs, web.incident[at], now)
                if time < math.inf:
                    heapq.heappush(events, (time, web.incident[at]))
            node = sets[node].next
    for at in range(count):  # Where the legs ran out, the moat ends with the last event.
        if sets[at].parent == NONE and sets[at].growing:
            sets[at].width = now - sets[at].since
    return count


@kernel
def prune(sets: Sets, ends: Ints, degrees: Floats) -> None:
    """Find the nodes that are `visited` by the tree of legs where moats met, and add up degrees.

    A set whose moat had stopped is left out, unless the tree leads through it.
    """
    for at in range(len(sets) - 1, len(degrees) - 1, -1):
        here = sets[at]
        here.visited |= here.parent == NONE and (here.rooted or here.growing)
        kept = 0
        for side in range(2):
            inner = sets[here.parts[side]]
            inner.visited = here.visited and (inner.rooted or inner.growing or inner.crossed)
            kept += inner.visited
        for side in range(2 if kept == 2 and at > len(degrees) else 0):
            around = ends[here.leg, side]
            degrees[around] += 1
            while around != NONE and not sets[around].crossed:
                sets[around].crossed, around = True, sets[around].parent
