"""Simulated annealing on an estimate of the mean score that needs no scenarios.

A state is an order of all open places, with the origin first. The route is the part of it that
has any chance of being reached, so adding and dropping a stop are moves like any other.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from opsw.core._arrays import Bools, Floats, Ints
from opsw.core._compiled import kernel, part

Records = Any
"""An array of one of the record types below."""


def _record(*fields: str) -> np.dtype[Any]:
    return np.dtype([(field, "f8") for field in fields], align=True)


LEG = _record("expected", "deviation", "safe")
"""The guarantee is held at the safe weights."""
PLACE = _record("score", "required", "home", "safe_home")
TERMS = _record(
    "room",  # What is left of the budget at the expected weights.
    "safe_room",  # The same at the safe weights.
    "owed",  # The score to guarantee, with at least one stop. Minus infinity promises nothing.
    "required",  # The number of required places to guarantee.
    "frozen",  # How many first stops must stay.
)
"""What one run has to keep to."""
TOTALS = _record(
    "spent",
    "spread",  # Σ d̂.
    "squares",  # Σ d̂².
    "safe",
    "score",
    "required",
    "chance",  # That this stop is reached.
    "mean",
    "excess",  # Over the safe room.
    "least",  # The lowest penalty at which a stop so far ends the promise.
    "promised",  # That stop's position, or -1 if it falls short.
    "reached",  # The last position with any chance.
)
"""The running totals after a position."""
OUTCOME = _record("value", "stops")

_MULTIPLIER, _INCREMENT = np.uint64(6364136223846793005), np.uint64(1442695040888963407)  # Knuth's.
_ROUND = 64  # Moves between two changes of the temperature and the penalty.
_UNIFORM_WIDTH = math.sqrt(3)  # In standard deviations, like the next.
_BELL_WIDTH = 3.0


class Style(NamedTuple):
    """What all runs of one call share. Temperatures and rates are in units of score."""

    own_variance: float
    """The variance of a path is this times Σ d̂², plus `common_variance` times (Σ d̂)²."""
    common_variance: float
    spread: float
    """Σ d̂ of the uncertain way to the origin."""
    squares: float
    """Σ d̂² of that way."""
    rate: float
    """The score that a unit of weight pays for."""
    thrift: float
    """What a unit of weight costs on the way to the promise. It favours roomy routes."""
    stop_score: float
    """The score of a typical stop."""
    hot: float
    cold: float
    every_check: bool
    shortest: bool
    """Look for the shortest route that keeps the promise, not for the highest mean."""


class Constraints(NamedTuple):
    """What the runs have to keep beside their terms. A problem with nothing of the kind passes
    None instead, and Numba then compiles kernels without the code for it."""

    demands: Floats
    """For each place and resource."""
    headroom: Floats
    """For each run and resource, what the stops may still add."""
    shortfall: Floats
    """Likewise, what the promised stops must still add."""
    units: Floats
    """The typical demand for each resource."""
    loads: Floats
    """Like the totals, for each position and resource. The last row is the running sum."""
    first_pair: Ints
    """Where each place's precedences begin among the next two, with an entry for the end."""
    predecessors: Ints
    met: Bools
    """For each run and precedence, whether its first place lies behind."""
    margin: float
    """The share of its deviation that a check charges for a leg it cannot see, or -1 if it can."""
    safe_checks: Floats
    """What such a check charges for each leg, in the unit of the safe weights."""


@part
def take_on(constraints: Constraints, run: int, order: Ints, at: int) -> float:
    """Add the stop at a position to the running loads.

    Returns how many typical stops are still short of the minima, or -1 if the stop is ruled out.
    """
    place, loads, short = order[at], constraints.loads, 0.0
    for pair in range(constraints.first_pair[place], constraints.first_pair[place + 1]):
        earlier = at - 1
        while earlier and order[earlier] != constraints.predecessors[pair]:
            earlier -= 1
        if not earlier and not constraints.met[run, pair]:
            return -1.0
    for resource in range(loads.shape[1]):
        loads[-1, resource] += constraints.demands[place, resource]
        if loads[-1, resource] > constraints.headroom[run, resource]:
            return -1.0
        lacking = constraints.shortfall[run, resource] - loads[-1, resource]
        if lacking > 0:
            short += 0.1 + lacking / constraints.units[resource]
    return short


@part
def copy_loads(loads: Floats, source: int, target: int) -> None:
    for resource in range(loads.shape[1]):
        loads[target, resource] = loads[source, resource]


@kernel
def chance_to_fit(slack: float, spread: float, variance: float) -> float:
    """The chance that a delay of mean 0, within ±`spread`, is at most `slack`.

    Its shape goes from flat for one leg to a bell (the triweight curve) for many.
    """
    if slack >= spread:
        return 1.0
    if slack * slack >= _BELL_WIDTH**2 * variance or slack <= -spread:
        return 1.0 if slack > 0 else 0.0
    sigma = math.sqrt(variance)
    width = spread if spread < _BELL_WIDTH * sigma else _BELL_WIDTH * sigma
    t = slack / width
    u = t * t
    bell = t * (35 + u * (-35 + u * (21 - 5 * u))) / 16
    blend = (width / sigma - _UNIFORM_WIDTH) / (_BELL_WIDTH - _UNIFORM_WIDTH)
    return 0.5 + 0.5 * (t + blend * (bell - t))


@kernel
def appraise(
    legs: Records,
    places: Records,
    order: Ints,
    size: int,
    first: int,
    totals: Records,
    record: bool,
    terms: Any,
    style: Style,
    penalty: float,
    constraints: Constraints | None,
    run: int,
) -> tuple[float, int, int]:
    """An order's value, its stops (-1 if it breaks the promise), and the last position read.

    `totals` is trusted before `first`. The route ends before a stop that breaks a constraint.
    """
    at = first - 1
    known = totals[at]
    spent, spread, squares, safe = known.spent, known.spread, known.squares, known.safe
    score, required, chance, mean = known.score, known.required, known.chance, known.mean
    excess, least, promised, reached = known.excess, known.least, known.promised, known.reached
    room, safe_room, owed, open_required = terms.room, terms.safe_room, terms.owed, terms.required
    short, running = 0.0, len(order)
    if constraints is not None:
        copy_loads(constraints.loads, at, running)
    while at + 1 < size:
        at += 1
        if constraints is not None:
            short = take_on(constraints, run, order, at)
            if short < 0:
                break
        leg = legs[np.uint64(order[at - 1]), np.uint64(order[at])]
        place = places[np.uint64(order[at])]
        deviation = leg.deviation
        # What the check at this stop sees of the delays, and what it adds to the two lengths.
        seen, seen_squares = spread + deviation, squares + deviation * deviation
        extra = safe_extra = 0.0
        if constraints is not None and constraints.margin >= 0:
            seen, seen_squares, extra = spread, squares, constraints.margin * deviation
            safe_extra = constraints.safe_checks[order[at - 1], order[at]] - leg.safe
        spent += leg.expected
        safe += leg.safe
        spread += deviation
        squares += deviation * deviation
        score += place.score
        required += place.required
        length = spent + place.home
        slack, over = room - length, safe + place.safe_home - safe_room
        if constraints is not None:
            slack, over = slack - extra, over + safe_extra
        variance = style.own_variance * seen_squares + style.common_variance * seen * seen
        passing = chance_to_fit(slack, seen, variance)
        if not style.every_check:
            chance, excess = passing, 0.0
        chance = passing if passing < chance else chance
        excess = over if over > excess else excess
        mean += place.score * chance
        mean = score * chance if score * chance > mean else mean
        if chance > 0:
            reached = float(at)

        # The promise is judged at the stop where it comes closest to being kept.
        gap = excess * style.rate + (owed - score if owed > score else 0.0)
        if required < open_required:
            gap += (open_required - required) * 4 * style.stop_score
        if short > 0:
            gap += short * 4 * style.stop_score
        cost = penalty * gap + style.thrift * length
        if cost < least:
            least, promised = cost, float(at) if gap == 0 else -1.0
        if record:
            now = totals[at]
            now.spent, now.spread, now.squares, now.safe = spent, spread, squares, safe
            now.score, now.required, now.chance, now.mean = score, required, chance, mean
            now.excess, now.least, now.promised, now.reached = excess, least, promised, reached
            if constraints is not None:
                copy_loads(constraints.loads, running, at)
        if chance == 0 and excess > 0 and (style.every_check or spent - spread > room):
            break
    if style.shortest:
        return -least, int(promised), at
    return mean - least, int(reached if 0 <= promised < reached else promised), at


@part
def flip(order: Ints, low: int, high: int) -> None:
    """Reverse the positions from `low` to `high`, both included."""
    while low < high:
        order[low], order[high] = order[high], order[low]
        low += 1
        high -= 1


@part
def carry(order: Ints, low: int, high: int, after: int, turn: bool) -> None:
    """Move the positions from `low` to `high` to just after position `after`, reversed or not."""
    if not turn:
        flip(order, low, high)
    if after < low:
        flip(order, after + 1, low - 1)
        flip(order, after + 1, high)
    else:
        flip(order, high + 1, after)
        flip(order, low, after)


@part
def disturb(order: Ints, here: int, there: int, first: int, last: int, dice: int) -> int:
    """Bring the place at `there` next to the one at `here`, or drop a stop.

    Only the positions from `first` to `last` may change. Returns the first that did.
    """
    kind, side, turn = dice & 7, dice >> 3 & 1, dice >> 4 & 1 == 1
    other = first + ((dice >> 16 & 0xFFFF) * (last + 1 - first) >> 16)
    after = here - side if here >= first else here
    if kind == 0:  # Drop a stop.
        carry(order, other, other, last, turn)
        return other
    if kind <= 2 and there < last:  # 2-opt.
        low, high = (here, there) if here < there else (there, here)
        low, high = (low, high - 1) if side and low >= first else (low + 1, high)
        flip(order, low, high)
        return low
    beside = here - 1 if side and here > first else here + 1
    if kind == 3 and beside <= last:  # Exchange it with a neighbour.
        order[beside], order[there] = order[there], order[beside]
        return beside if beside < there else there
    extra = 0 if kind < 6 else (dice >> 5 & 1) + 1 if kind == 6 else dice >> 5 & 15
    low, high = (there - extra, there) if turn != (side == 1) else (there, there + extra)
    if low < first or high > last or low - 1 <= after <= high:
        low = high = there
    if low - 1 <= after <= high:
        return last + 1
    carry(order, low, high, after, turn)
    low = low if low <= after else after + 1
    if kind == 4:  # And drop another stop, to pay for it.
        carry(order, other, other, last, turn)
        return low if low < other else other
    return low


@kernel
def anneal(
    legs: Records,
    places: Records,
    near: Ints,
    style: Style,
    terms: Records,
    orders: Ints,
    sizes: Ints,
    moves: int,
    seed: int,
    work: tuple[Ints, Ints, Ints],
    totals: Records,
    outcomes: Records,
    constraints: Constraints | None,
) -> None:
    """Replace each row of `orders` by the best order found that keeps its promise.

    Its value and its number of stops go to `outcomes`, which stays as it is if there is none.
    """
    order, trial, position = work
    cooling = (style.cold / style.hot) ** (_ROUND / (moves + 1))
    one: Any = np.int64(1)  # A literal would make Numba compile the kernels below twice.
    dice: Any
    for row in range(len(orders)):
        limits, best = terms[row], outcomes[row]
        size, first = sizes[row], int(limits.frozen) + 1
        for at in range(len(order)):
            order[at] = trial[at] = orders[row, at]
            position[order[at]] = at if at < size else -1
        due = limits.owed > -math.inf
        totals[0].least, totals[0].promised = (math.inf, -1.0) if due else (0.0, 0.0)
        state, value, count, horizon = np.uint64(seed), 0.0, one, one
        penalty, temperature = 1.0, style.hot

        for move in range(moves + 1):
            changed, last, bar = one, size - 1, -math.inf
            if move % _ROUND == 0:
                temperature *= cooling
                if count < 0 and penalty < 100:
                    penalty *= 1.03
                elif penalty > 0.3:
                    penalty *= 0.93
            elif horizon + 1 < first or first >= size:
                break
            else:
                state = state * _MULTIPLIER + _INCREMENT
                dice = np.int64(state >> np.uint64(16))
                here = first - 1 + ((dice >> 32) * (horizon + 2 - first) >> 16)
                rank = (dice >> 22 & 0x3FF) * (dice >> 12 & 0x3FF) * near.shape[1] >> 20
                there = position[near[order[here], rank]]
                if there < first:
                    continue
                last = horizon + 2 if horizon + 2 < size else size - 1
                if there > last:  # Beyond the horizon the order does not matter.
                    far, spare = order[there], order[last]
                    order[last] = trial[last] = far
                    order[there] = trial[there] = spare
                    position[far], position[spare], there = last, there, last
                state = state * _MULTIPLIER + _INCREMENT
                dice = np.int64(state >> np.uint64(16))
                changed = disturb(trial, here, there, first, last, dice)
                bar = value + temperature * math.log(((dice >> 32) + 1) / 65536)
            for record in range(2):  # Once to judge the move, and if it is taken, again to record.
                if changed > horizon:
                    break
                tried, stops, read = appraise(
                    legs,
                    places,
                    trial,
                    size,
                    changed,
                    totals,
                    record == 1,
                    limits,
                    style,
                    penalty,
                    constraints,
                    row,
                )
                if tried < bar:
                    break
                if record:
                    value, count, horizon = tried, stops, read
                    for at in range(changed, last + 1):
                        order[at] = trial[at]
                        position[order[at]] = at
            for at in range(changed, last + 1):
                trial[at] = order[at]
            if count >= first - 1 and value > best.value:
                best.value, best.stops = value, count
                for at in range(size):
                    orders[row, at] = order[at]
