"""What joins the models of single routes into the compact model of a team."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from opsw._solving.team.team import NO_STOPS, Team
from opsw.core._late import cvxpy as cp
from opsw.models import Tour
from opsw.models._constraint_set import as_constraints
from opsw.models._team import at_rest, duties, in_order, one_visit, unless_unused


class Linking:
    """The variables that a team adds for each vehicle, and the rows over all of them."""

    def __init__(self, team: Team) -> None:
        self._team = team
        self.owed = [
            Tour.variable(len(team.stops)) if team.has_duties else None for _ in team.tasks
        ]
        """1 for each stop that the plan counts on the vehicle to promise."""
        self.in_use = [
            Tour.variable(1)[0]
            if team.model._seeks_score and not team.travels(at, NO_STOPS)
            else None
            for at in range(len(team))
        ]
        """Only for a vehicle whose model allows no route without stops."""

    def own(self, vehicle: int, rows: Sequence[Any]) -> list[Any]:
        """A vehicle's rows, which must not keep it from staying unused."""
        in_use = self.in_use[vehicle]
        return list(rows) if in_use is None else unless_unused(rows, in_use)

    def gain(self, vehicle: int, term: Any) -> Any:
        """A term of a vehicle's objective, which is 0 if it stays unused."""
        in_use = self.in_use[vehicle]
        return term if in_use is None else term - float(at_rest(term).sum()) * (1 - in_use)

    def shared(self, tours: Sequence[Tour]) -> tuple[list[Any], Any]:
        """The rows over all vehicles, and what the starts and the ends add to the objective."""
        team, visits = self._team, sum(tour.visited for tour in tours)
        promised = sum(self.owed) if team.has_duties else visits  # type: ignore[arg-type]
        required = np.searchsorted(team.stops, team.required)
        rows = as_constraints(
            [*one_visit(visits), *duties(visits, promised, required, team.resources_of_stops)]
        )
        for kind in range(len(team.kinds)):
            alike = sorted(
                np.flatnonzero(team.kind_of == kind).tolist(), key=team.ranks.__getitem__
            )
            for earlier, later in pairwise(alike):
                rows += in_order(tours[earlier], tours[later])
        for tour, in_use in zip(tours, self.in_use, strict=True):
            rows += [] if in_use is None else [tour.visited <= in_use]
        term = cp.Constant(team.depot_score(team.unused))
        for end in team.distant_ends:
            going = [tour.visited.sum() for tour in tours if tour.problem.end == end]
            rows.append((reached := Tour.variable(1)[0]) <= sum(going))
            term += team.scores[end] * reached
        return rows, term
