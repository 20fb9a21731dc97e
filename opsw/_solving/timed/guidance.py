"""The tables of a `Guide`."""

from collections.abc import Sequence

import numpy as np

from opsw._solving.timed.labels import Bits
from opsw._solving.timed.network import Network
from opsw.core import Floats, Ints
from opsw.core._arrays import Bools


def usable_legs(net: Network, source: int, sink: int) -> Bools:
    """Those that the windows allow on a path with a stop."""
    usable = net.opens[:, None] + net.cost <= net.closes
    usable &= (net.opens <= net.closes)[:, None] & (net.opens <= net.closes)
    usable[:, source] = usable[sink] = usable[source, sink] = False
    np.fill_diagonal(usable, False)
    return usable


def successors(usable: Bools) -> Ints:
    order = np.argsort(~usable, axis=1, kind="stable")
    return np.ascontiguousarray(np.where(np.take_along_axis(usable, order, axis=1), order, -1))


def shortest_paths(cost: Floats) -> Floats:
    shortest = cost.copy()
    for via in range(1, len(cost) - 1):
        np.minimum(shortest, shortest[:, via, None] + shortest[via], out=shortest)
    return shortest


def reachable_until(net: Network, shortest: Floats) -> Floats:
    return np.ascontiguousarray(net.closes - shortest * (1 - 1e-12))


def bits(members: Bools) -> Bits:
    padded = np.zeros((len(members), -(-members.shape[1] // 64) * 64), dtype=bool)
    padded[:, : members.shape[1]] = members
    return np.packbits(padded, axis=1, bitorder="little").view("<u8").astype(np.uint64)


def forbid_cycles(neighbourhoods: Bools, path: Sequence[int]) -> bool:
    """Make the nodes within each cycle remember where it begins. Say if there was any."""
    seen: dict[int, int] = {}
    for at, node in enumerate(path):
        if node in seen:
            neighbourhoods[list(path[seen[node] + 1 : at]), node] = True
        seen[node] = at
    return len(seen) < len(path)
