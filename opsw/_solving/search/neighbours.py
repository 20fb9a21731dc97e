"""The nearest places to each place."""

import numpy as np

from opsw._solving.plain.problem import Plain
from opsw.core._arrays import Floats, Ints
from opsw.core._clock import Clock
from opsw.core._compiled import kernel

NEIGHBOURS = 40
LEGS_PER_CALL = 5_000_000


def nearest_places(plain: Plain, cost: Floats, clock: Clock) -> Ints:
    """A row for each candidate and for the start, which also stands for the end; nearest first.

    Once the clock has run out, a row is chosen from a few hundred places only.
    """
    members = np.append(plain.candidates, plain.start).astype(np.int64)
    size, home = len(members), np.array(plain.home, dtype=np.float64)
    near = np.zeros((len(cost), min(NEIGHBOURS, size - 1)), dtype=np.int64)
    distances, rows = np.empty(near.shape[1]), max(1, LEGS_PER_CALL // size)
    for first in range(0, size, rows):
        reach = min(size - 1, 10 * NEIGHBOURS) if clock.expired else size - 1
        _fill_rows(cost, home, members, near, distances, first, min(size, first + rows), reach)
    return near


@kernel
def _fill_rows(
    cost: Floats,
    home: Floats,
    members: Ints,
    near: Ints,
    distances: Floats,
    first: int,
    last: int,
    reach: int,
) -> None:
    size, width = len(members), len(distances)
    for row in range(first, last):
        place = members[row]
        for step in range(reach):
            # Outwards from the row: files tend to list close places together, so few are shifted.
            column = row + 1 + (step >> 1) if step & 1 == 0 else row - 1 - (step >> 1)
            column += size if column < 0 else -size if column >= size else 0
            distance = cost[place, members[column]]
            if column == size - 1 and home[place] < distance:
                distance = home[place]
            if step >= width and distance >= distances[width - 1]:
                continue
            slot = step if step < width else width - 1
            while slot and distances[slot - 1] > distance:
                distances[slot], near[place, slot] = distances[slot - 1], near[place, slot - 1]
                slot -= 1
            distances[slot], near[place, slot] = distance, members[column]
