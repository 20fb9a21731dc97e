"""The variables that every model shares."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from math import prod
from typing import Any

import numpy as np

from opsw.core import Legs, Problem
from opsw.core._arrays import Floats, Ints
from opsw.core._columns import numbers_of
from opsw.core._errors import InputError
from opsw.core._late import cvxpy as cp
from opsw.core._late import sparse
from opsw.core._settings import Formulation
from opsw.models._graph import Graph

MAX_VARIABLES = 500_000
"""No backend gets anywhere with a larger model, and building one takes gigabytes."""


class TooLargeError(InputError):
    """A model that is not built because of its size."""


def check_size(variables: int) -> None:
    if variables > MAX_VARIABLES:
        raise TooLargeError(
            f"the whole model needs at least {variables:,} variables, "
            f"and a backend is given at most {MAX_VARIABLES:,}",
            "Use `solver.presolve: true` with `formulation: tight`, or fewer places, "
            "or for a model on sampled days fewer `solver.scenarios`",
        )


@dataclass(frozen=True, eq=False)
class Tour:
    """A route as CVXPY variables.

    Its nodes are the possible `stops`, then the start, then the end, which is a node of its own
    even on a round trip. A recourse rule is handed a tour with a directed link from the start and
    from each stop to each other stop and to the end. So is a constraint.

    Attributes
    ----------
    used
        A CVXPY vector with one entry for each of `legs`, which is 1 if the route takes that leg
        and 0 if not. ``tour.legs.expected @ tour.used`` is the route's expected length.
    visited
        A CVXPY vector with one entry for each of `stops`, which is 1 if the route stops there and
        0 if not. ``tour.visited.sum()`` is the number of stops.
    """

    problem: Problem
    """What the route is judged against."""
    graph: Graph
    used: Any
    """A CVXPY vector with 1 for each link that the route takes, in the order of `legs`."""
    visited: Any
    """A CVXPY vector with 1 for each stop that the route makes, in the order of `stops`."""
    formulation: Formulation = "tight"
    """The formulation that was asked for. A rule may give the same rows for all."""

    @staticmethod
    def variable(*shape: int, binary: bool = True) -> Any:
        """A new variable between 0 and 1. One that is too large for any backend is refused."""
        check_size(prod(shape))
        return cp.Variable(shape, boolean=True) if binary else cp.Variable(shape, bounds=[0, 1])

    def visits(self, place: object) -> Any:
        """1 if the route comes to the place with this id. It always comes to its start and end."""
        position = self.problem.instance.index(place, "constraints")
        fixed = position in self.problem._ends
        return (self.stops == position) * 1.0 @ self.visited + fixed * 1.0

    def travels(self, origin: object, destination: object) -> Any:
        """1 if the route goes straight from the place with one id to the place with the other."""
        tail, head = (self.problem.instance.index(p, "constraints") for p in (origin, destination))
        return ((self.legs.origins == tail) & (self.legs.destinations == head)) * 1.0 @ self.used

    def column(self, name: str) -> Floats:
        """The numbers in a column of the places, in the order of `stops`."""
        return numbers_of(self.problem.instance, name)[self.stops]

    def prefix(self) -> Tour:
        """A new tour that follows this one for some stops, perhaps none, and then turns home.

        Hand it to `RecourseRows` as `kept`, which adds the rows that tie the two together.
        """
        used, visited = self.variable(self.graph.links), self.variable(len(self.stops))
        return replace(self, used=used, visited=visited)

    def length(self, weights: Floats) -> Any:
        """What the check at the last stop adds up: the links' `weights`, then the way home.

        A tour without a stop has no check, so its length is 0.
        """
        direct = (self.graph.tails == self.graph.start) & (self.graph.heads == self.graph.end)
        return np.where(direct, 0.0, self.capped(self.charged(weights))) @ self.used

    def charged(self, weights: Floats) -> Floats:
        """These weights of the links, with `Problem.home` on those into the end."""
        homeward = self.graph.heads == self.graph.end
        return np.where(homeward, self.problem.home[self.legs.origins], weights)

    def capped(self, weights: Floats) -> Floats:
        """These weights cut down to two `unit`: still too long, but harmless to a solver."""
        return np.minimum(weights, 2 * self.unit)

    @property
    def unit(self) -> float:
        """The budget, or 1 if that is 0. Solvers' tolerances are absolute, so divide by this."""
        return self.problem.budget or 1.0

    @property
    def stops(self) -> Ints:
        """The place that each entry of `visited` stands for."""
        return self.graph.stops

    @cached_property
    def leaving(self) -> sparse.csr_array:
        """For each node, the links that leave it."""
        return _pick(self.graph.tails, self.graph.end + 1).T.tocsr()

    @cached_property
    def entering(self) -> sparse.csr_array:
        """For each node, the links that enter it."""
        return _pick(self.graph.heads, self.graph.end + 1).T.tocsr()

    @cached_property
    def at_stops(self) -> sparse.csr_array:
        """Spreads a value for each stop over all nodes, with 0 at the start and the end."""
        return _pick(np.arange(self.graph.start), self.graph.end + 1).T.tocsr()

    @cached_property
    def legs(self) -> Legs:
        """The leg of each link. On the way to an open end a leg stays where it is, at no weight."""
        problem, graph = self.problem, self.graph
        places = np.append(graph.stops, [problem.start, -1 if problem.end is None else problem.end])
        origins, destinations = places[graph.tails], places[graph.heads]
        stays = destinations < 0
        legs = problem.legs(origins, np.where(stays, origins, destinations))
        # A leg includes the service where it arrives, and that is not spent a second time.
        return replace(legs, expected=legs.expected * ~stays, deviation=legs.deviation * ~stays)


def variable_tour(problem: Problem, graph: Graph, formulation: Formulation) -> Tour:
    """A tour of new binary variables."""
    used, visited = Tour.variable(graph.links), Tour.variable(len(graph.stops))
    return Tour(problem, graph, used, visited, formulation)


def coefficient_tour(problem: Problem, graph: Graph) -> Tour:
    """A tour whose linear expressions evaluate to their coefficients: links, then stops."""
    links, columns = graph.links, graph.links + len(graph.stops)
    used, visited = np.arange(links), np.arange(links, columns)
    return Tour(problem, graph, _pick(used, columns), _pick(visited, columns))


def _pick(columns: Ints, width: int) -> sparse.csr_array:
    """The matrix whose row k is 1 in `columns[k]`."""
    count = len(columns)
    return sparse.csr_array((np.ones(count), columns, np.arange(count + 1)), shape=(count, width))
