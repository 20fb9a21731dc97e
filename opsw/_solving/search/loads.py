"""The resources. Like the length, a load may exceed its capacity at a price that adapts."""

from opsw._solving.search.constraints import Constraints, Limit, Limits
from opsw._solving.search.penalty import break_even, excess_cost
from opsw._solving.search.state import OUT, Places, State
from opsw.core._arrays import Floats, Ints
from opsw.core._compiled import kernel, part

PRICE_RANGE = 1e3
"""How far a price may move from the usual one, as a factor."""


@part
def load_cost(limit: Limit, load: float) -> float:
    """In units of score."""
    return limit.price * excess_cost(load - limit.capacity, limit.surcharge, limit.stiffness)


@part
def cost_of_change(limits: Limits, demands: Floats, place: int, sign: float) -> float:
    """The score that it costs to take on a place's demands, or with a `sign` of -1 to drop them."""
    total = 0.0
    for index in range(len(limits)):
        if demands[place, index]:
            limit = limits[index]
            total += load_cost(limit, limit.load + sign * demands[place, index])
            total -= load_cost(limit, limit.load)
    return total


@part
def shift_loads(limits: Limits, demands: Floats, place: int, sign: float) -> None:
    for index in range(len(limits)):
        limits[index].load += sign * demands[place, index]


@part
def load_pool(state: State, places: Places, limits: Limits, demands: Floats) -> None:
    """Bring the loads up to date with the places that this iteration took out or put in."""
    for index in range(state.pool_size):
        here = places[state.pool[index]]
        if (here.next == OUT) != (here.kept_next == OUT):
            shift_loads(limits, demands, state.pool[index], -1.0 if here.next == OUT else 1.0)


@part
def cost_of_iteration(limits: Limits) -> float:
    total = 0.0
    for index in range(len(limits)):
        limit = limits[index]
        total += load_cost(limit, limit.load) - load_cost(limit, limit.kept_load)
    return total


@part
def overloaded(limits: Limits) -> bool:
    """Whether a load is over its capacity by more than the rounding errors of its updates."""
    for index in range(len(limits)):
        limit = limits[index]
        if limit.load > limit.capacity + 1e-12 * abs(limit.capacity):
            return True
    return False


@part
def settle_loads(state: State, limits: Limits, keep: bool) -> None:
    """Keep the loads or put the earlier ones back, and move each price towards its capacity.

    The more limits there are, the faster a price rises, so that all of them often hold at once.
    """
    rise = 1 + (state.drift - 1) * min(1 + len(limits), 10)
    for index in range(len(limits)):
        limit = limits[index]
        limit.load = limit.kept_load = limit.load if keep else limit.kept_load
        if limit.load <= limit.capacity + 1e-12 * abs(limit.capacity):
            limit.price = max(limit.price / state.drift, limit.usual_price / PRICE_RANGE)
        elif limit.capacity < 0:  # A minimum has to pay for length too, however dear that is.
            most = limit.usual_price * max(1.0, break_even(state) / state.multiplier)
            limit.price = min(limit.price * rise, most * PRICE_RANGE)
        else:
            limit.price = min(limit.price * rise, limit.usual_price * PRICE_RANGE)
            # With length to spare the multiplier would grow until the search froze.
            state.multiplier = min(state.multiplier, state.ceiling)


@part
def cost_of_segment(limits: Limits, loads: Floats, first: int, last: int) -> float:
    """The score that it costs to drop the demands after one position and up to another."""
    total = 0.0
    for index in range(len(limits)):
        limit = limits[index]
        total += load_cost(limit, limit.load - (loads[last, index] - loads[first, index]))
        total -= load_cost(limit, limit.load)
    return total


@kernel
def tally(state: State, constraints: Constraints, route: Ints) -> None:
    """Make the loads and the ranks follow the array. This also clears rounding errors."""
    limits, demands, loads = constraints.limits, constraints.demands, constraints.loads
    for position in range(1, state.count + 1):
        rank = constraints.ranks[route[position]]
        rank.key = rank.kept_key = position
        for index in range(len(limits)):
            loads[position, index] = loads[position - 1, index] + demands[route[position], index]
    for index in range(len(limits)):
        limits[index].load = limits[index].kept_load = loads[state.count, index]
