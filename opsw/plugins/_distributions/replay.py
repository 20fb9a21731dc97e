"""The compiled loop that draws days from a `Logbook`."""

from typing import Any

import numpy as np

from opsw.core._arrays import Floats, Ints
from opsw.core._compiled import kernel, part


@part
def _toss(draw: float, chance: float) -> tuple[bool, float]:
    """Whether an event of this chance happens, and what is left of the draw: a uniform one."""
    if draw < chance or chance >= 1:
        return True, draw / chance
    return False, (draw - chance) / (1 - chance)


@part
def _pick(draw: float, first: Any, end: int) -> int:
    return min(first + int(draw * (end - first)), end - 1)


@part
def _first_from(days: Ints, day: int, first: int, end: int) -> int:
    while first < end:
        middle = (first + end) // 2
        if days[middle] < day:
            first = middle + 1
        else:
            end = middle
    return first


@kernel
def replay(
    trips: Any,
    ranks: Any,
    pool_starts: Ints,
    ratios: Floats,
    numbers: Ints,
    means: Floats,
    pools: Ints,
    day_draws: Floats,
    common_ranks: Floats,
    draws: Floats,
    shock: float,
) -> Floats:
    """Turn `draws` into weights, in place. What is given for each leg has one row, or one a day."""
    starts, ascending, days, by_day, borrowing = trips
    day_starts, lowest, spans, credibility = ranks
    for row in range(len(draws)):
        day = _pick(day_draws[row], np.int64(0), len(credibility))
        asked = row if len(numbers) > 1 else 0
        for column in range(draws.shape[1]):
            leg = numbers[asked, column]
            first, end = starts[leg], starts[leg + 1]
            borrows, rank = _toss(draws[row, column], borrowing[leg])
            together, rank = _toss(rank, shock)
            if together:
                rank = common_ranks[row]
            else:
                since = end if borrows else _first_from(days, day, first, end)
                if since < end and days[since] == day:
                    until = _first_from(days, day + 1, since, end)
                    draws[row, column] = by_day[_pick(rank, since, until)]
                    continue
                alike, rank = _toss(rank, credibility[day])
                if alike:
                    other = _pick(rank, day_starts[day], day_starts[day + 1])
                    within = rank * (day_starts[day + 1] - day_starts[day]) % 1
                    rank = lowest[other] + within * spans[other]
            if borrows:
                pool = pools[asked, column]
                ratio = ratios[_pick(rank, pool_starts[pool], pool_starts[pool + 1])]
                draws[row, column] = means[asked, column] * ratio
            else:
                draws[row, column] = ascending[_pick(rank, first, end)]
    return draws
