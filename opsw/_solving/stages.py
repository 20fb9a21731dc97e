"""What a session calls. It loads this module late, since search and bound take a while to load."""

from opsw._solving.ahead import compile_ahead
from opsw._solving.chance.assessment import with_promise
from opsw._solving.chance.rehearsal import rehearsed
from opsw._solving.explaining.detours import route_by_a_detour
from opsw._solving.explaining.shortfall import explain
from opsw._solving.mean.tie_break import break_tie
from opsw._solving.pipeline import optimise

__all__ = [
    "break_tie",
    "compile_ahead",
    "explain",
    "optimise",
    "rehearsed",
    "route_by_a_detour",
    "with_promise",
]
