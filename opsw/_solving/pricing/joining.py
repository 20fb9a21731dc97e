"""Join the labels of a pass from the start and of one from the end into whole paths."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from opsw._solving.timed.labels import BUCKETS, KEPT, Bits, Guide, Pass, penalty
from opsw._solving.timed.network import Network
from opsw.core import Floats, Ints
from opsw.core._compiled import inlined_part, kernel, lean_part


class Tails(NamedTuple):
    """The labels of a pass from the end, by node and then by time."""

    starts: Ints
    labels: Ints
    amounts: Floats
    memories: Bits
    records: Floats
    """The best score up to each label, among those of its node."""
    completions: Floats

    @classmethod
    def of(cls, run: Pass) -> Tails:
        kept = run.kept[: run.counts[KEPT]]
        nodes = run.states[kept, 0].astype(np.int16)
        labels = kept[np.argsort(nodes, kind="stable")].astype(np.int64)
        starts = np.append(0, np.bincount(nodes, minlength=len(run.best)).cumsum())
        amounts = run.amounts[labels]
        records = _records(starts, amounts)
        return cls(starts, labels, amounts, run.memories[labels], records, run.completions)


class Joints(NamedTuple):
    """For each leg, the best path that is joined there."""

    values: Floats
    """They start at the floor that a path has to exceed."""
    labels: Ints
    """Of each pass."""
    bar: Floats
    """The floor, and a value between it and the best so far below which paths are passed over."""

    @classmethod
    def above(cls, floor: float, size: int) -> Joints:
        return cls(np.full((size, size), floor), np.full((size, size, 2), -1), np.full(2, floor))


@kernel
def _records(starts: Ints, amounts: Floats) -> Floats:
    records = np.empty(len(amounts))
    for node in range(len(starts) - 1):
        best = -np.inf
        for at in range(starts[node], starts[node + 1]):
            best = records[at] = max(best, amounts[at, 0])
    return records


@kernel
def join(
    net: Network,
    guide: Guide,
    run: Pass,
    tails: Tails,
    joints: Joints,
    heads: NDArray[np.int32],
    turn: float,
    choosiness: float,
) -> int:
    """Join these labels of `run` by each leg that ends after the `turn`. Return the work done."""
    return _join(net, guide, run, tails, joints, heads, turn, choosiness)


@lean_part
def _join(
    net: Network,
    guide: Guide,
    run: Pass,
    tails: Tails,
    joints: Joints,
    heads: NDArray[np.int32],
    turn: float,
    choosiness: float,
) -> int:
    horizon, words, work = net.closes[-1], guide.ordered.shape[1], 0
    scale, bar = BUCKETS / horizon if horizon > 0 else 0.0, joints.bar
    for label in heads:
        node, time = run.states[label, 0], run.amounts[label, 1]
        for head in guide.successors[node]:
            if head < 0:
                break
            done = max(time + net.cost[node, head], net.opens[head])
            work += 2
            if done > net.closes[head] or (done <= turn and head != guide.sink):
                continue
            score = run.amounts[label, 0] + (guide.gains[node, head] if len(guide.gains) else 0.0)
            least, left = max(joints.values[node, head], bar[1]), horizon * (1 + 1e-12) - done
            if score + tails.completions[head, int(left * scale + 1e-6)] <= least:
                continue
            for at in range(_last_within(tails, head, left), tails.starts[head] - 1, -1):
                work += 2
                if score + tails.records[at] <= least:
                    break
                total, shared = score + tails.amounts[at, 0], np.uint64(0)
                for word in range(words if total > least else 0):
                    shared |= run.memories[label, word] & tails.memories[at, word]
                if total <= least or shared or not _carries(net, run, label, tails, at):
                    continue
                for word in range(guide.members.shape[1]):
                    both = run.memories[label, words + word] & tails.memories[at, words + word]
                    total -= penalty(guide, word, both)
                if total > least:
                    least = joints.values[node, head] = total
                    joints.labels[node, head, 0] = label
                    joints.labels[node, head, 1] = tails.labels[at]
                    bar[1] = max(bar[1], bar[0] + choosiness * (total - bar[0]))
    return work


@inlined_part
def _last_within(tails: Tails, node: int, time: float) -> int:
    low, high = tails.starts[node], tails.starts[node + 1]
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if tails.amounts[middle, 1] <= time else (low, middle)
    return low - 1


@inlined_part
def _carries(net: Network, run: Pass, label: int, tails: Tails, at: int) -> bool:
    """Whether the two halves together keep the maxima and reach the minima."""
    resources = len(net.maxima)
    for resource in range(resources):
        ours, theirs = 1 + net.lanes + resource, 2 + resource
        if run.amounts[label, ours] + tails.amounts[at, theirs] > net.maxima[resource]:
            return False
        short = run.amounts[label, ours + resources] + tails.amounts[at, theirs + resources]
        if short > max(net.minima[resource], 0.0) * (1 + 1e-13):
            return False
    return True
