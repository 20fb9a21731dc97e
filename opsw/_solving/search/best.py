"""Keep the best allowed route of a trial."""

from opsw._solving.search.constraints import Constraints
from opsw._solving.search.loads import overloaded
from opsw._solving.search.precedence import ordered
from opsw._solving.search.state import Places, State
from opsw.core._arrays import Ints
from opsw.core._compiled import kernel, part

LATE_CHECKS = 6
"""Where a check cannot see its leg, the one that fails first is mostly among so many last ones."""


@part
def measure(state: State, places: Places, constraints: Constraints | None) -> tuple[float, float]:
    """The length, and the longest that must fit, added up in the order of `Plain.checks`."""
    tail, so_far, longest, extra = state.start, 0.0, 0.0, 0.0
    for _ in range(state.count):
        head = places[tail].next
        so_far += places[tail].leg + places[head].service
        places[head].length_so_far = so_far
        if constraints is not None and constraints.check_factor:
            extra = constraints.check_factor * constraints.check_cost[tail, head] - places[tail].leg
        if state.every_check and so_far + places[head].home + extra > longest:
            longest = so_far + places[head].home + extra
        tail = head
    length = so_far + places[tail].home
    return length, max(longest, length + extra)


@part
def late_length(state: State, places: Places, constraints: Constraints | None) -> float:
    """The longest that must fit, as far as the end of the route tells."""
    if constraints is None or not constraints.check_factor or not state.count:
        return state.length
    head = places[state.start].previous
    so_far, longest = state.length - places[head].leg, 0.0
    for _ in range(min(state.count, LATE_CHECKS if state.every_check else 1)):
        tail = places[head].previous
        charged = constraints.check_factor * constraints.check_cost[tail, head]
        longest = max(longest, so_far - places[tail].leg + charged + places[head].home)
        so_far -= places[tail].leg + places[head].service
        head = tail
    return longest


@part
def keeps(state: State, places: Places, constraints: Constraints) -> bool:
    """Whether the limits and the precedences hold, by a fresh walk along the route."""
    limits, demands = constraints.limits, constraints.demands
    for index in range(len(limits)):
        place, load = state.start, 0.0
        for _ in range(state.count):
            place = places[place].next
            load += demands[place, index]
        if load > limits[index].capacity:
            return False
    place = state.start
    for position in range(state.count if len(constraints.precedences) else 0):
        place = places[place].next
        places[place].position = position + 1
    return ordered(places, constraints.precedences)


@kernel
def record(state: State, places: Places, constraints: Constraints | None, best: Ints) -> bool:
    """Keep the route if it is allowed and the best so far. Say whether it had to be walked."""
    gain = state.score - state.best_score
    if gain < -state.resolution:
        return False
    if gain <= state.resolution and state.length >= state.best_length * (1 - 1e-12):
        return False
    late = late_length(state, places, constraints)
    if late > state.limit * (1 + 1e-12):
        return False
    if constraints is not None:
        if overloaded(constraints.limits):
            return False
        if not keeps(state, places, constraints):
            return True
    length, longest = measure(state, places, constraints)
    if longest <= state.limit:
        state.best_count, state.best_score, state.best_length = state.count, state.score, length
        state.refusals = 0
        place = state.start
        for position in range(state.count):
            place = best[position] = places[place].next
    elif longest > late * (1 + 1e-12):
        state.refusals += 1
        state.strict = state.strict or state.refusals > state.count // 4
    return True
