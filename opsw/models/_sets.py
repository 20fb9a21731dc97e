"""The constraint sets that whole models add to the degree and connectivity rows."""

from typing import Any

import numpy as np

from opsw.core._arrays import Floats
from opsw.core._late import sparse
from opsw.models._constraint_set import constraint_set
from opsw.models._routing import length
from opsw.models._tour import Tour


@constraint_set(
    "MTZ order",
    r"u_i - u_j + 1 \le |N|\,(1 - x_{ij}) \quad \forall i, j \in N, \qquad 1 \le u \le |N|",
)
def order(tour: Tour) -> list[Any]:
    """Each stop has a position that rises along the links, which rules out loops."""
    graph, size = tour.graph, len(tour.stops)
    between = np.flatnonzero((graph.tails < size) & (graph.heads < size))
    if not len(between):
        return []
    position = 1 + (size - 1) * tour.variable(size, binary=False)
    rise = position[graph.heads[between]] - position[graph.tails[between]]
    return [1 - rise <= size * (1 - tour.used[between])]


@constraint_set(
    "expected length",
    r"\sum_{(i,j):\, j \in N} \bar d_{ij}\, x_{ij} + \sum_i h_i\, x_{it} \le L",
)
def expected_length(tour: Tour) -> list[Any]:
    """The whole route fits at the expected weights."""
    return within_budget(tour, tour.charged(tour.legs.expected))


@constraint_set("optimistic length", r"\sum_{e} (\bar d_e - \hat d_e)\, x_e \le L")
def optimistic_length(tour: Tour) -> list[Any]:
    """The whole route, tail included, fits on the best of days."""
    return within_budget(tour, tour.legs.expected - tour.legs.deviation)


@constraint_set(
    "robust length",
    r"\sum_{e} (\bar d_e + \zeta_e \hat d_e)\, x_e \le L \quad \forall \zeta \in U",
)
def robust_length(tour: Tour, weights: Floats) -> list[Any]:
    """The whole route fits in every scenario of the set. Worst cases are added as they are needed.

    The last leg weighs what a check charges for it, except in the one-stage model with
    `return_leg: expected`, where it is as uncertain as any other.
    """
    return within_budget(tour, weights)


@constraint_set(
    "on most days",
    r"\sum_e d^{\zeta}_e\, x_e \le L + M_\zeta\, z_\zeta \quad \forall \zeta \in S, \qquad"
    r" \sum_{\zeta \in S} z_\zeta \le |S| - m, \qquad \sum_e \underline d_e\, x_e \le L",
)
def on_most_days(tour: Tour, weights: Floats, needed: int) -> list[Any]:
    """The route fits, with its realised way home, on m training days. A binary z excuses a day.

    The last row follows from the others and tightens the relaxation. In it each link weighs the
    mean of its m lightest days.
    """
    moving = tour.legs.origins != tour.legs.destinations
    weights, limit = tour.capped(weights * moving) / tour.unit, tour.problem.limit / tour.unit
    rows = [np.sort(weights, axis=0)[:needed].mean(axis=0) @ tour.used <= limit]
    heaviest = np.zeros((tour.graph.end + 1, len(weights)))
    np.maximum.at(heaviest, tour.graph.heads, weights.T)
    excess = heaviest.sum(axis=0) - limit
    spare, risky = len(weights) - needed, excess > 0
    if risky.sum() <= spare:
        return rows
    excused = tour.variable(int(risky.sum()))
    lengths = weights[risky] @ tour.used - sparse.diags_array(excess[risky]) @ excused
    return [*rows, lengths <= limit, excused.sum() <= spare]


@constraint_set("required places", r"k_v = 1 \quad \forall v \in R")
def required(tour: Tour, kept: Any) -> list[Any]:
    """The required places are kept."""
    needed = np.flatnonzero(np.isin(tour.stops, tour.problem.required))
    return [kept[needed] >= 1] if len(needed) else []


@constraint_set("some stop", r"\sum_{v \in N} k_v \ge 1 \quad \text{if } h_s > L")
def some_stop(tour: Tour, kept: Any) -> list[Any]:
    """If the direct way from the start to the end is too long, some stop is kept."""
    return [] if tour.problem._direct_fits else [kept.sum() >= 1]


@constraint_set("kept prefix", r"p_{ij} \le x_{ij} \quad \forall j \in N")
def follows(kept: Tour, tour: Tour) -> list[Any]:
    """The kept stops form a route too, which follows the planned one until it turns home."""
    onward = np.flatnonzero(tour.graph.heads != tour.graph.end)
    return [kept.used[onward] <= tour.used[onward]]


@constraint_set("least score", r"g \le \sum_{v \in N} s_v\, k_v^{\zeta} \quad \forall \zeta \in U")
def least_score(guarantee: Any, scores: Floats, kept: Any) -> list[Any]:
    """Each scenario has its own copy of the recourse, and none collects less than the guarantee.

    An adversary adds the scenarios one by one: each is the worst for the best route so far.
    In the tight formulation they share one copy if every check counts: the shortest serves all.
    """
    return [guarantee <= scores @ kept]


def within_budget(tour: Tour, weights: Floats) -> list[Any]:
    """The length row, for weights that include service. That goes with the stops in the row."""
    service = tour.problem.service[tour.stops]
    travel = weights - np.append(service, [0.0, 0.0])[tour.graph.heads]
    (row,) = length.build(tour, tour.capped(travel), tour.capped(service), tour.problem.limit)
    return row.constraints()
