"""A recourse rule as rows of an integer program."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from opsw.core._arrays import Floats
from opsw.models._tour import Tour


@dataclass(frozen=True, eq=False)
class RecourseRows:
    """What a rule's `constraint_set` returns: linear CVXPY constraints on the stops that it keeps.

    For any route and weights, the most stops that the rows let one keep must be those that the
    rule's `walk` keeps. Keeping none must always be allowed.

    Examples
    --------
    Sequential recourse that makes at most three stops:

        def constraint_set(self, tour):
            kept = tour.prefix()
            return RecourseRows(
                kept,
                constraints=[cp.sum(kept.visited) <= 3],
                weighted=lambda weights: every_check(kept, weights),
            )
    """

    kept: Tour | Any
    """A `Tour.prefix`, or an expression that is 1 for each of the tour's `stops` that is kept."""
    constraints: Sequence[Any] = ()
    """The rows that do not depend on the weights."""
    weighted: Callable[[Floats], Sequence[Any]] = lambda weights: ()
    """The rows for one scenario, given the realised weight of each of the tour's `legs`.

    The static model calls it for many scenarios. Variables that it creates belong to one of them.
    """


def stops_of(kept: Tour | Any) -> Any:
    """The expression that is 1 for each stop of a `RecourseRows.kept`."""
    return kept.visited if isinstance(kept, Tour) else kept
