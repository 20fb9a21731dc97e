"""The protocol of a constraint: a rule of the mission's own."""

from abc import abstractmethod
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from opsw.core import Ints, Problem, Resource
from opsw.core._errors import InputError
from opsw.core._late import cvxpy as cp
from opsw.core._plugin import Plugin
from opsw.models._constraint_set import labelled
from opsw.models._graph import Graph
from opsw.models._tour import Tour

_MOST_STOPS = 700  # Rows are over all legs, and no backend takes more of them.
_TOLERANCE = 1e-9  # Of the larger side of a row.

_stated: WeakKeyDictionary[Problem, dict[int, tuple[Any, ...]]] = WeakKeyDictionary()
"""Each constraint's rows over variables that `allows` fills in. Stating them costs the most."""


class Constraint(Plugin):
    """A rule that a route must keep, wherever it turns home after its promised stops.

    Only `rows` is needed. With `allows` routes are tested sooner, and with `resource` or
    `precedence` the search and the bound handle the constraint at full speed.
    """

    @abstractmethod
    def rows(self, tour: Tour) -> list[Any]:
        """Linear CVXPY constraints on `tour.visited` and `tour.used`, and on any new variables."""

    def check(self, problem: Problem) -> None:
        """Raise `opsw.InputError`, before any solve, if the constraint does not suit a problem."""

    def allows(self, problem: Problem, stops: Ints) -> bool:
        """Whether a route that makes these stops and then goes home keeps the constraint.

        The default puts the route into `rows`. Override it with plain NumPy.
        """
        _, graph, used, visited, rows = self._stated_for(problem)
        used.save_value(graph.taken(stops))
        visited.save_value(np.isin(graph.stops, stops) * 1.0)
        own = {used.id, visited.id}
        if all(variable.id in own for row in rows for variable in row.variables()):
            return all(map(_holds, rows))
        program = cp.Problem(cp.Minimize(0), [*rows, used == used.value, visited == visited.value])
        return bool(np.isfinite(program.solve(solver="HIGHS")))

    def resource(self, problem: Problem) -> Resource | None:
        """The constraint as limits on a sum over the stops, if that is all that it is."""
        return None

    def precedence(self, problem: Problem) -> tuple[int, int] | None:
        """Two places, if all it asks is that the second is visited only after the first."""
        return None

    def __str__(self) -> str:
        """The constraint in a few words, for messages."""
        return ", ".join([self.name, *(f"{key} {value!r:.40}" for key, value in self)])

    @property
    def _spans_the_plan(self) -> bool:
        """Whether it is a `resource` that all routes of a team draw on together."""
        return False

    def _stated_for(self, problem: Problem) -> tuple[Any, ...]:
        known = _stated.setdefault(problem, {})
        if id(self) not in known:
            if len(problem.candidates) > _MOST_STOPS:
                cause = f"a constraint that has only rows takes at most {_MOST_STOPS} stops"
                raise InputError(cause, "Use `limit` or `before`, or give it a method `allows`")
            graph = Graph.complete(problem.candidates, directed=True)
            used, visited = cp.Variable(graph.links), cp.Variable(len(graph.stops))
            rows = rows_of(self, Tour(problem, graph, used, visited))
            known[id(self)] = self, graph, used, visited, rows
        return known[id(self)]


def rows_of(constraint: Constraint, tour: Tour) -> list[Any]:
    """A constraint's rows, or one error if they are no linear rows."""
    try:
        rows = constraint.rows(tour)
    except InputError:
        raise
    except Exception as error:  # CVXPY refuses `<`, `!=`, `and` and `or` with bare exceptions.
        cause = f"the constraint ({constraint}) fails with {type(error).__name__}: {error}"
        fix = "Let it take a tour, and compare linear expressions with <=, >= or =="
        raise InputError(" ".join(cause.split()), fix, key="constraints") from error
    rows = list(rows) if isinstance(rows, list | tuple) else [rows]
    if not all(isinstance(row, cp.Constraint) for row in rows):
        cause = f"the constraint ({constraint}) gives something that is no CVXPY constraint"
        fix = "Return a list of rows such as `[tour.visited.sum() <= 5]`"
        raise InputError(cause, fix, key="constraints")
    if not cp.Problem(cp.Minimize(0), rows).is_lp():
        cause = f"the constraint ({constraint}) is not linear"
        raise InputError(cause, "Write it with linear rows only", key="constraints")
    return labelled(rows, constraint.name)


def _holds(row: Any) -> bool:
    size = max(1.0, *(float(np.max(np.abs(side.value), initial=0.0)) for side in row.args))
    return bool(np.max(row.violation(), initial=0.0) <= _TOLERANCE * size)
