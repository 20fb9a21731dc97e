"""What a model writes its rows with, and what it returns."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from opsw.core import Floats
from opsw.models import _sets as sets
from opsw.models._constraint_rows import constraint_rows, least_amounts
from opsw.models._mission import Mission
from opsw.models._recourse_rows import RecourseRows, stops_of
from opsw.models._tied_recourse import tied_recourse
from opsw.models._tour import Tour


@dataclass(frozen=True, eq=False)
class ModelRows:
    """What a model's `rows` returns. All of it is linear in CVXPY variables."""

    objective: Any
    """The value of the route, in the unit of `Model.value`."""
    constraints: Sequence[Any] = ()
    """The rows that do not depend on the weights."""
    weighted: Callable[[Floats], Sequence[Any]] = lambda weights: ()
    """The rows for one scenario of the set, given the realised weight of each of the tour's `legs`.

    They must hold in every scenario. The package calls this for those that matter.
    """
    samples: Iterable[tuple[Sequence[Any], Any]] = ()
    """Further rows, each group with a term to add to the objective, such as one for each training
    day. A generator makes them one at a time, so the time limit holds however many there are."""


class ModelBuilder:
    """Hands a model the variables of the route, and the parts that most models need.

    Attributes
    ----------
    mission
        What is planned for.
    tour
        The planned route.
    """

    def __init__(self, mission: Mission, tour: Tour, unit: float = 1.0) -> None:
        self.mission = mission
        self.tour = tour
        self._unit = unit  # What a solver counts the objective in.
        self._owed: Any = None  # In a team: 1 for each stop that the plan counts on being promised.
        scaled = mission.problem.instance.scores[tour.stops] / unit
        self._scores = np.rint(scaled) if np.allclose(scaled, np.rint(scaled), 1e-12, 0) else scaled
        # The tours whose loops are left to connectivity rows, added as they are broken.
        self._paths = [tour] if tour.formulation == "tight" else []
        self._counted: list[Any] = []  # Choices of stops whose score the objective cannot exceed.

    def score(self, kept: Tour | Any) -> Any:
        """The score of a tour, or of a rule's `kept`, with the start's and the end's."""
        return self._in_full(self._scores @ stops_of(kept))

    def recourse(self) -> RecourseRows:
        """A new copy of the rule's rows, tied to the planned route."""
        copy = tied_recourse(self.tour, self.mission.rule)
        if isinstance(copy.kept, Tour) and self.tour.formulation == "tight":
            self._paths.append(copy.kept)
        return copy

    def promise(self, kept: Tour | Any) -> list[Any]:
        """Rows that make a rule's `kept` hold the required places and keep the constraints."""
        rows = sets.required(self.tour, stops_of(kept))
        rows += sets.some_stop(self.tour, stops_of(kept))
        rows += [] if self._owed is None else [stops_of(kept) >= self._owed]
        rows += least_amounts(replace(self.tour, visited=stops_of(kept)))
        return rows + (constraint_rows(kept, own_only=True) if isinstance(kept, Tour) else [])

    def _owing(self, owed: Any) -> "ModelBuilder":
        self._owed = owed
        return self

    def _in_full(self, units: Any) -> Any:
        return self.mission.problem.score(self.tour.stops[:0]) + self._unit * units
