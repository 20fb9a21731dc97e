"""The exchange rate between length and score."""

from opsw._solving.search.state import State
from opsw.core._compiled import kernel, part


@part
def excess_cost(excess: float, surcharge: float, stiffness: float) -> float:
    """What it costs to be this far above a limit, or below it.

    The slope is 1 at the limit. It rises above it and sinks towards 0.2 below, so that a route
    neither swells nor collapses while a multiplier is off its mark.
    """
    if excess > 0:
        return (1 + surcharge + stiffness * excess) * excess
    return excess * (0.2 + 0.8 / (1 - stiffness * excess))


@part
def length_cost(state: State, length: float) -> float:
    """Annealing minimises this less `multiplier` times the score."""
    return excess_cost(length - state.limit, state.surcharge, state.stiffness)


@part
def size(state: State) -> float:
    """The length that sets the scale of the temperature and the multiplier. It is never 0."""
    length = state.length if 0 < state.length < state.limit else state.limit
    return length if length > 0 else 1.0


@kernel
def break_even(state: State) -> float:
    """The multiplier at which the whole route just pays for itself."""
    return size(state) / (state.score + state.mean_score)
