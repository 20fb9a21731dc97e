"""One pass of labelling over ng-routes.

A label is a path from the source. It remembers only those of its nodes that lie in the
neighbourhoods of all later ones, and may come back to any other. So the paths are more than the
routes, and their best score is a bound.
"""

from typing import NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros
from numpy.typing import NDArray

from opsw._solving.timed.network import Network
from opsw._solving.timed.steps import forwards
from opsw.core import Floats, Ints
from opsw.core._compiled import inlined_part, kernel, lean_part

Bits = NDArray[np.uint64]
"""A set of nodes in each row, 64 to a word."""

BUCKETS = 512
PAUSED, FINISHED, FULL, CYCLING = range(4)
LABELS, WAITING, KEPT = range(3)

_BYTES = 320_000_000
_FRONT_ENTRIES = 2_000_000


class Guide(NamedTuple):
    """What a pass is given beside the network."""

    source: int
    sink: int
    neighbourhoods: Bits
    ordered: Bits
    """The nodes that others need before them. To have been there is no drawback."""
    reachable_until: Floats
    """The latest time at one node from which another can still be reached."""
    successors: Ints
    """Of each node, filled up with -1."""
    completions: Floats
    """The most that a path from each node to the sink scores, by the time that is left for it."""
    turn: float = np.inf
    """No label is later. The rest of a path is left to a pass the other way."""
    hasty: bool = False
    """Whether dominance ignores what labels remember. That gives good paths, and no bound."""
    gains: Floats = np.zeros((0, 0))
    """What each leg adds to the score, if any does."""
    members: Bits = np.zeros((0, 0), dtype=np.uint64)
    """For each node the subset rows that it belongs to. They follow the nodes in a label's memory,
    and in the `neighbourhoods` of the nodes at which they are remembered."""
    penalties: Floats = np.zeros(0)
    """What each second visit to the members of a subset row costs."""


class Pass(NamedTuple):
    counts: Ints
    """Of the `LABELS` made, of those `WAITING` in the heap, and of those `KEPT`."""
    states: NDArray[np.int32]
    """For each label its node, the breaks taken, the label before it and the number of stops."""
    amounts: Floats
    """Its score, its time in each lane, its loads, and what the minima still ask."""
    memories: Bits
    heap: NDArray[np.int32]
    keys: Floats
    kept: NDArray[np.int32]
    """The labels that were extended, in the order of time."""
    fronts: NDArray[np.int32]
    """For each node and number of breaks, the labels that can dominate later ones, by score."""
    front_scores: Floats
    front_memories: Bits
    front_sizes: Ints
    open_nodes: Bits
    """At each node, those that its latest label could still reach."""
    best: Floats
    """The best score at each node by time. It gives the completions of a pass the other way."""
    endings: Ints
    """For each node the best label that goes on to the sink, or -1."""

    @classmethod
    def start(cls, net: Network, source: int, subset_rows: int = 0) -> "Pass":
        size, breaks = len(net.cost), net.rests.shape[1]
        words, width = (
            (size + 63) // 64 + (subset_rows + 63) // 64,
            1 + net.lanes + 2 * len(net.maxima),
        )
        room = int(min(_BYTES // (32 + 8 * (width + words)), 50_000 * 2.0 ** min(size, 20)))
        front = size * breaks, min(room, 1 + _FRONT_ENTRIES // (size * breaks))
        return cls(
            counts=np.empty(3, dtype=np.int64),
            states=np.empty((room, 4), dtype=np.int32),
            amounts=np.empty((room, width)),
            memories=np.empty((room, words), dtype=np.uint64),
            heap=np.empty(room, dtype=np.int32),
            keys=np.empty(room),
            kept=np.empty(room, dtype=np.int32),
            fronts=np.empty(front, dtype=np.int32),
            front_scores=np.empty(front),
            front_memories=np.empty((*front, words), dtype=np.uint64),
            front_sizes=np.empty(front[0], dtype=np.int64),
            open_nodes=np.empty((size, words), dtype=np.uint64),
            best=np.empty((size, BUCKETS + 1)),
            endings=np.empty(size, dtype=np.int64),
        ).again(net, source)

    def again(self, net: Network, source: int) -> "Pass":
        """Begin anew in the same arrays."""
        self.counts[:], self.front_sizes[:], self.endings[:] = (1, 1, 0), 0, -1
        self.open_nodes[:], self.best[:] = ~np.uint64(0), -np.inf
        self.states[0], self.amounts[0], self.memories[0] = (source, 0, -1, 0), 0.0, 0
        self.amounts[0, self.amounts.shape[1] - len(net.minima) :] = np.maximum(net.minima, 0.0)
        self.heap[0], self.keys[0] = 0, 0.0
        return self

    @property
    def completions(self) -> Floats:
        """Those of a pass the other way."""
        best = np.maximum.accumulate(self.best, axis=1)
        return np.column_stack([best, best[:, -1]])

    def path(self, label: int) -> list[int]:
        """The nodes after the source."""
        nodes = []
        while label > 0:
            nodes.append(int(self.states[label, 0]))
            label = self.states[label, 2]
        return nodes[::-1]


@kernel
def extend(net: Network, guide: Guide, run: Pass, target: float, work: int) -> tuple[int, int]:
    """Extend labels in the order of time, dropping those that cannot reach the target.

    It returns why it stopped, and how much of the work is left.
    """
    return _extend(net, guide, run, target, work)


@lean_part
def _extend(net: Network, guide: Guide, run: Pass, target: float, work: int) -> tuple[int, int]:
    states, amounts, memories, counts = run.states, run.amounts, run.memories, run.counts
    cost, opens, closes, scores = net.cost, net.opens, net.closes, net.scores
    completions, successors, hoods = guide.completions, guide.successors, guide.neighbourhoods
    size, words, breaks, lanes = len(cost), hoods.shape[1], net.rests.shape[1], net.lanes
    horizon, sink, simple = max(closes[0], closes[-1]), guide.sink, net.simple
    scale = BUCKETS / horizon if horizon > 0 else 0.0
    constrained = len(net.maxima) + net.firsts.shape[1] > 0
    while counts[WAITING]:
        if work <= 0:
            return PAUSED, work
        if counts[LABELS] + size * breaks >= len(states):
            return FULL, work
        label = _pop(run.heap, run.keys, counts)
        node, taken, score, time = (
            states[label, 0],
            states[label, 1],
            amounts[label, 0],
            amounts[label, 1],
        )
        _close_nodes(guide, run, node, time)
        work -= size + run.front_sizes[node * breaks + taken]
        if _dominated(guide, run, node * breaks + taken, node, label):
            continue
        _join_front(guide, run, node * breaks + taken, node, label)
        run.kept[counts[KEPT]] = label
        counts[KEPT] += 1
        bucket = min(BUCKETS, int(time * scale))
        run.best[node, bucket] = max(run.best[node, bucket], score)
        if states[label, 3] > size:  # It runs in circles that take next to no time.
            run.endings[:] = -1
            run.endings[node] = label
            return CYCLING, work
        for entry in range(size):
            head = successors[node, entry]
            if head < 0:
                break
            done = max(time + cost[node, head], opens[head])
            if done > closes[head] or memories[label, head >> 6] >> np.uint64(head & 63) & _ONE:
                continue
            gained = score + guide.gains[node, head] if len(guide.gains) else score
            if gained + completions[head, int((horizon - done) * scale + 1e-6)] < target:
                continue
            if done > guide.turn:
                continue
            for after in range(taken, breaks):
                new = counts[LABELS]
                amounts[new, 0], amounts[new, 1] = gained + scores[head], done
                if not simple:
                    work -= 8 * len(net.factors)
                    times, reached = amounts[label, 1 : 1 + lanes], amounts[new, 1 : 1 + lanes]
                    if not forwards(net, node, taken, times, head, after, reached):
                        continue
                    left = max(0.0, horizon - reached[0])
                    if gained + completions[head, int(left * scale + 1e-6)] < target:
                        continue
                if constrained and not _carry(net, run, label, new, head, head == sink):
                    continue
                if head == sink:
                    if run.endings[node] < 0 or score > amounts[run.endings[node], 0]:
                        run.endings[node] = label
                    break
                for word in range(words):
                    memories[new, word] = memories[label, word] & hoods[head, word]
                memories[new, head >> 6] |= _ONE << np.uint64(head & 63)
                for word in range(guide.members.shape[1]):
                    at = guide.ordered.shape[1] + word
                    second = memories[new, at] & guide.members[head, word]
                    amounts[new, 0] -= penalty(guide, word, second)
                    memories[new, at] ^= guide.members[head, word]
                work -= 8 + run.front_sizes[head * breaks + after] // 4
                if not _dominated(guide, run, head * breaks + after, head, new):
                    states[new, 0], states[new, 1] = head, after
                    states[new, 2], states[new, 3] = label, states[label, 3] + 1
                    counts[LABELS] += 1
                    _push(run.heap, run.keys, counts, new, amounts[new, 1])
    return FINISHED, work


_ONE = np.uint64(1)


@inlined_part
def penalty(guide: Guide, word: int, rows: np.uint64) -> float:
    """The sum for these subset rows."""
    total = 0.0
    while rows:
        total += guide.penalties[64 * word + trailing_zeros(rows)]
        rows &= rows - _ONE
    return total


@inlined_part
def _carry(net: Network, run: Pass, label: int, new: int, head: int, ends: bool) -> bool:
    """Add a node's demands, and say whether the constraints allow it."""
    amounts, resources = run.amounts, len(net.maxima)
    for resource in range(resources):
        load, short = 1 + net.lanes + resource, 1 + net.lanes + resources + resource
        demand = net.demands[resource, head]
        amounts[new, load] = amounts[label, load] + demand * (net.maxima[resource] < np.inf)
        amounts[new, short] = max(0.0, amounts[label, short] - demand)
        if amounts[new, load] > net.maxima[resource] or (ends and amounts[new, short] > 0):
            return False
    for first in net.firsts[head]:
        if first >= 0 and not run.memories[label, first >> 6] >> np.uint64(first & 63) & _ONE:
            return False
    return True


@inlined_part
def _close_nodes(guide: Guide, run: Pass, node: int, time: float) -> None:
    """To remember a node that is out of reach is no drawback."""
    until, open_nodes = guide.reachable_until, run.open_nodes
    for other in range(len(until)):
        if until[node, other] < time:
            open_nodes[node, other >> 6] &= ~(_ONE << np.uint64(other & 63))


@inlined_part
def _dominated(guide: Guide, run: Pass, front: int, node: int, label: int) -> bool:
    """Whether a label of the front, which is no later in lane 0, is as good in all else."""
    scores, others, memories = run.front_scores, run.front_memories, run.memories
    amounts, open_nodes, ordered = run.amounts, run.open_nodes, guide.ordered
    score, words = amounts[label, 0], 0 if guide.hasty else ordered.shape[1]
    for entry in range(run.front_sizes[front]):
        if scores[front, entry] < score:
            break
        worse = np.uint64(0)
        for word in range(words):
            theirs, mine = others[front, entry, word], memories[label, word]
            worse |= theirs & ~mine & open_nodes[node, word] | (theirs ^ mine) & ordered[0, word]
        if not worse and _no_more(amounts, run.fronts[front, entry], label):
            lead = scores[front, entry] - score
            for word in range(guide.members.shape[1] if words else 0):
                risked = others[front, entry, words + word] & ~memories[label, words + word]
                lead -= penalty(guide, word, risked)
            if lead >= 0:
                return True
    return False


@inlined_part
def _no_more(amounts: Floats, label: int, other: int) -> bool:
    for column in range(2, amounts.shape[1]):
        if amounts[label, column] > amounts[other, column]:
            return False
    return True


@inlined_part
def _join_front(guide: Guide, run: Pass, front: int, node: int, label: int) -> None:
    """All labels to come are later, so time no longer counts among those of a front."""
    labels, scores, others = run.fronts[front], run.front_scores[front], run.front_memories[front]
    memories, open_nodes, ordered = run.memories, run.open_nodes, guide.ordered
    score, words, kept = run.amounts[label, 0], guide.neighbourhoods.shape[1], 0
    compared = 0 if guide.hasty else ordered.shape[1]
    for entry in range(run.front_sizes[front]):
        worse = np.uint64(scores[entry] > score)
        for word in range(0 if worse else compared):
            theirs, mine = others[entry, word], memories[label, word]
            worse |= mine & ~theirs & open_nodes[node, word] | (theirs ^ mine) & ordered[0, word]
        if not worse and _no_more(run.amounts, label, labels[entry]):
            lead = score - scores[entry]
            for word in range(guide.members.shape[1] if compared else 0):
                risked = memories[label, compared + word] & ~others[entry, compared + word]
                lead -= penalty(guide, word, risked)
            if lead >= 0:
                continue
        if kept < entry:
            labels[kept], scores[kept] = labels[entry], scores[entry]
            for word in range(words):
                others[kept, word] = others[entry, word]
        kept += 1
    at = min(kept, len(labels) - 1)
    run.front_sizes[front] = at + 1
    while at and scores[at - 1] < score:
        labels[at], scores[at] = labels[at - 1], scores[at - 1]
        for word in range(words):
            others[at, word] = others[at - 1, word]
        at -= 1
    labels[at], scores[at] = label, score
    for word in range(words):
        others[at, word] = memories[label, word]


@inlined_part
def _push(heap: NDArray[np.int32], keys: Floats, counts: Ints, label: int, key: float) -> None:
    at = counts[WAITING]
    counts[WAITING] += 1
    while at and keys[(at - 1) // 2] > key:
        heap[at], keys[at] = heap[(at - 1) // 2], keys[(at - 1) // 2]
        at = (at - 1) // 2
    heap[at], keys[at] = label, key


@lean_part
def _pop(heap: NDArray[np.int32], keys: Floats, counts: Ints) -> int:
    counts[WAITING] -= 1
    first, size, at = heap[0], counts[WAITING], 0
    while 2 * at + 1 < size:
        child = 2 * at + 1
        child += child + 1 < size and keys[child + 1] < keys[child]
        if keys[child] >= keys[size]:
            break
        heap[at], keys[at] = heap[child], keys[child]
        at = child
    heap[at], keys[at] = heap[size], keys[size]
    return first
