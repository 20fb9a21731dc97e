"""Constraint sets that state at once what a solve adds row by row: all loops, and all scenarios."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from opsw.core import Floats, Ints
from opsw.core._late import cvxpy as cp
from opsw.core._late import sparse
from opsw.models import _sets as sets
from opsw.models._constraint_set import as_constraints, constraint_set
from opsw.models._routing import degree
from opsw.models._tour import Tour, check_size

WorstDelay = Callable[[Any], Any]
"""The most that ζ · exposure can be in the set, as a convex expression of the links' exposure."""

_DUALS_PER_LINK = 6  # About what the dual of a set needs.


@constraint_set(
    "no loops",
    r"f(\delta^-(v)) - f(\delta^+(v)) = y_v, \qquad 0 \le f \le |N|\, x,"
    r" \qquad x_{ij} + x_{ji} \le y_i",
)
def no_loops(tour: Tour) -> list[Any]:
    """One unit flows from the start to each stop along the route, which a loop cannot receive."""
    graph, size = tour.graph, len(tour.stops)
    flow = size * tour.variable(graph.links, binary=False)
    room = np.where(graph.heads == graph.end, 0, size - (graph.tails != graph.start))
    rows = [
        (tour.entering - tour.leaving)[:size] @ flow == tour.visited,
        flow <= cp.multiply(room, tour.used),
    ]
    if len(between := np.flatnonzero((graph.tails < size) & (graph.heads < size))):
        tails, heads = graph.tails[between], graph.heads[between]
        both_ways = tour.used[between] + tour.used[graph.link_between[heads, tails]]
        rows.append(both_ways <= tour.visited[tails])
    return rows


def worst_delay_on(tour: Tour) -> WorstDelay:
    """The set's support function. CVXPY writes it out by duality, linearly for a polytope."""
    zeta = cp.Variable(len(tour.legs))
    return cp.suppfunc(zeta, _inside(tour, zeta))


def is_polytope(tour: Tour) -> bool:
    """Whether the set's own constraints are linear."""
    return bool(cp.Problem(cp.Minimize(0), _inside(tour, cp.Variable(len(tour.legs)))).is_lp())


@constraint_set(
    "worst length",
    r"\sum_e \bar d_e\, x_e + \max_{\zeta \in U} \sum_e \zeta_e \hat d_e\, x_e \le L",
)
def worst_length(tour: Tour, worst_delay: WorstDelay, *, uncertain_last_leg: bool) -> list[Any]:
    """The route fits in the scenario that is worst for it."""
    legs = tour.legs
    if uncertain_last_leg:
        return _fits(tour, tour.used, legs.expected, legs.deviation, worst_delay)
    onward = tour.graph.heads != tour.graph.end
    return _fits(tour, tour.used, tour.charged(legs.expected), legs.deviation * onward, worst_delay)


@constraint_set(
    "worst checks",
    r"\sum_e \bar d_e\, f^v_e + \max_{\zeta \in U} \sum_e \zeta_e \hat d_e\, f^v_e"
    r" + h_v\, y_v \le L, \qquad f^v \le x \text{ a flow of } y_v \text{ from } s \text{ to } v",
)
def worst_checks(
    tour: Tour, worst_delay: WorstDelay, nodes: Ints, margin: float | None = None
) -> list[Any]:
    """The check at each of these stops passes in the scenario that is worst for the way there.

    With a `margin` the check does not see the leg to its stop, and charges that share instead.
    """
    graph, legs, rows = tour.graph, tour.legs, []
    check_size(len(nodes) * graph.links * _DUALS_PER_LINK)
    for node in nodes:
        way, last = tour.variable(graph.links, binary=False), graph.heads == node
        ends = 1.0 * (np.arange(graph.end + 1) == node) - (np.arange(graph.end + 1) == graph.start)
        certain = legs.expected + last * tour.problem.home[tour.stops[node]]
        uncertain = legs.deviation
        if margin is not None:
            certain, uncertain = certain + last * margin * uncertain, uncertain * ~last
        rows += [
            way <= tour.used,
            (tour.entering - tour.leaving) @ way == ends * tour.visited[node],
            *_fits(tour, way, certain, uncertain, worst_delay),
        ]
    return rows


@constraint_set(
    "mixed turn",
    r"k_v \le p(\delta^-(v)), \qquad 0 \le p \le x, \qquad \sum_e \bar d_e\, p_e"
    r" + \max_{\zeta \in U} \sum_e \zeta_e \hat d_e\, p_e \le L",
)
def mixed_turn(tour: Tour, kept: Any, worst_delay: WorstDelay) -> list[Any]:
    """In every scenario some check passes at or after the last kept stop.

    By the minimax theorem that holds just if one mixture of those checks passes in all scenarios.
    The mixture is a fractional prefix p, which turns home in parts.
    """
    sizes = tour.graph.links, len(tour.stops)
    used, visited = (tour.variable(size, binary=False) for size in sizes)
    mixture = replace(tour, used=used, visited=visited)
    return [
        *as_constraints(degree.build(mixture)),
        *sets.follows.build(mixture, tour),
        *worst_length.build(mixture, worst_delay, uncertain_last_leg=False),
        kept <= visited,
    ]


def _inside(tour: Tour, zeta: Any) -> list[Any]:
    return [zeta >= -1, zeta <= 1, *tour.problem.uncertainty.constraints(zeta, tour.legs)]


def _fits(
    tour: Tour, links: Any, certain: Floats, uncertain: Floats, worst_delay: WorstDelay
) -> list[Any]:
    delay = worst_delay(sparse.diags_array(uncertain / tour.unit) @ links)
    return [certain / tour.unit @ links + delay <= tour.problem.limit / tour.unit]
