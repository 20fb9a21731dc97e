"""The times of all lanes along one leg, forwards and backwards.

`before` breaks are behind when the service at the leg's tail is over, and `after` when it is left.
"""

import numpy as np

from opsw._solving.timed.network import Network
from opsw.core import Floats
from opsw.core._compiled import inlined_part, lean_part


@inlined_part
def forwards(
    net: Network, tail: int, before: int, times: Floats, head: int, after: int, reached: Floats
) -> bool:
    """Fill `reached` with the times at the head, in the first window met. Say if that passes."""
    length, release = net.rests[0, before, after], net.rests[1, before, after]
    free = -np.inf
    for lane in range(net.lanes):
        free, reached[lane] = max(free, times[lane]), -np.inf
    if free > net.rests[2, before, after]:
        return False
    real = -np.inf
    for move in range(len(net.factors)):
        time = max(times[net.moves[move, 0]] + length, release) + net.cost[tail, head]
        if net.factors[move]:
            time += net.factors[move] * net.layers[net.moves[move, 2], tail, head]
        reached[net.moves[move, 1]] = max(reached[net.moves[move, 1]], time)
        real = max(real, time)
    seen = max(free + length, release) + net.unseen[tail, head] if net.unseen.size else real
    for window in range(net.ready.shape[1]):
        ready = net.ready[head, window]
        if max(real, seen, ready) <= net.due[head, window]:
            for lane in range(net.lanes):
                reached[lane] = max(reached[lane], ready)
            return max(seen, ready) <= net.check[after, head]
    return False


@lean_part
def backwards(
    net: Network, tail: int, before: int, latest: Floats, head: int, after: int, then: Floats
) -> bool:
    """Fill `latest` with the latest times at the tail that keep those of `then` at the head."""
    check, room = net.check[after, head], np.inf
    for lane in range(net.lanes):
        room, latest[lane] = min(room, then[lane]), np.inf
    window = net.ready.shape[1] - 1
    while window >= 0 and net.ready[head, window] > min(room, check, net.due[head, window]):
        window -= 1
    if window < 0:
        return False
    due, left = net.due[head, window], np.inf
    if net.unseen.size:
        left = min(due, check) - net.unseen[tail, head]
    else:
        due = min(due, check)
    for move in range(len(net.factors)):
        time = min(then[net.moves[move, 1]], due) - net.cost[tail, head]
        if net.factors[move]:
            time -= net.factors[move] * net.layers[net.moves[move, 2], tail, head]
        latest[net.moves[move, 0]] = min(latest[net.moves[move, 0]], time, left)
    for lane in range(net.lanes):
        if latest[lane] < net.rests[1, before, after]:
            return False
        latest[lane] = min(latest[lane] - net.rests[0, before, after], net.rests[2, before, after])
        if latest[lane] < 0:
            return False
    return True
