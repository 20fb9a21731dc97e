"""The checks on the way, as constraint sets that recourse rules build on."""

from typing import Any

import numpy as np

from opsw.core._arrays import Floats
from opsw.core._late import sparse
from opsw.models._constraint_set import constraint_set
from opsw.models._tour import Tour
from opsw.models._windows import on_time


@constraint_set(
    "last check",
    r"\sum_{(i,j):\, j \in N} d_{ij}\, p_{ij} + \sum_{i \in N} h_i\, p_{it} \le L",
)
def last_check(kept: Tour, weights: Floats, limit: float | None = None) -> list[Any]:
    """The way to the last kept stop, with the way home from there, fits the budget."""
    limit = kept.problem.limit if limit is None else limit
    if limit < 0:
        return [kept.visited == 0]
    rows = [kept.length(weights) / kept.unit <= limit / kept.unit]
    return rows + (
        on_time(kept, kept.charged(weights), "last", limit) if kept.problem._timed else []
    )


@constraint_set(
    "every check",
    r"a(\delta^+(v)) = a(\delta^-(v)) + \sum_j d_{vj}\, p_{vj}, \qquad"
    r" d_{ij}\, p_{ij} \le a_{ij} \le (L - h_j)\, p_{ij}",
)
def every_check(
    kept: Tour, weights: Floats, limit: float | None = None, *, margin: float | None = None
) -> list[Any]:
    """At every kept stop, the weight spent so far plus the way home fits the budget.

    These are the rows of sequential recourse for one scenario. `kept` is a tour or its prefix,
    `weights` has the realised weight of each of its legs, and `limit` stands in for the budget.
    The weight spent flows along the kept links. Where no detour shortens the way home, the last
    check implies the others and stands alone.
    With a `margin`, as under the `blind` rule, the checks are those of the set "unseen checks".
    With windows or breaks they are those of the set "on time".
    """
    limit = kept.problem.limit if limit is None else limit
    if kept.problem._timed and limit >= 0:
        rows = [] if margin is not None else [kept.length(weights) / kept.unit <= limit / kept.unit]
        return rows + on_time(kept, kept.charged(weights), "every", limit, margin)
    if margin is not None and limit >= 0:
        return unseen_checks(kept, weights, limit, margin)
    rows = last_check(kept, weights, limit)
    if limit < 0 or last_check_suffices(kept, weights):
        return rows
    graph = kept.graph
    charged = kept.capped(kept.charged(weights)) / kept.unit
    room = (limit - kept.capped(_home_from_heads(kept))) / kept.unit
    before = kept.variable(graph.links, binary=False) * max(1.0, limit / kept.unit)
    spent = before + sparse.diags_array(charged) @ kept.used
    inner = np.flatnonzero((graph.tails != graph.start) | (graph.heads != graph.end))
    return [
        *rows,
        kept.leaving[: graph.end] @ before
        == kept.at_stops[: graph.end] @ (kept.entering[: graph.start] @ spent),
        (spent - sparse.diags_array(room) @ kept.used)[inner] <= 0,
    ]


@constraint_set(
    "unseen checks",
    r"b(\delta^+(v)) = b(\delta^-(v)) + \sum_i d_{iv}\, p_{iv}, \qquad"
    r" 0 \le b_{ij} \le (L - h_j - \bar d_{ij} - \mu\, \hat d_{ij})\, p_{ij}"
    r" \quad \forall j \in N",
)
def unseen_checks(kept: Tour, weights: Floats, limit: float, margin: float) -> list[Any]:
    """The weight spent before a kept link leaves room for that link and the way home from there.

    The link counts with its expected weight and the share μ of its deviation.
    """
    graph, unit = kept.graph, kept.unit
    real = kept.capped(weights) / unit
    room = (limit - kept.legs.charged(weights, margin) - _home_from_heads(kept)) / unit
    # The way home has no check of its own. It carries whatever can have been spent by then.
    homeward, most = graph.heads == graph.end, np.zeros(graph.end + 1)
    np.maximum.at(most, graph.heads[~homeward], np.where(room >= 0, room + real, 0)[~homeward])
    room = np.where(homeward, most[graph.tails], np.where(room >= 0, room, -1.0))
    before = kept.variable(graph.links, binary=False) * max(1.0, room.max(initial=0.0))
    spent = before + sparse.diags_array(real) @ kept.used
    return [
        kept.leaving[: graph.end] @ before
        == kept.at_stops[: graph.end] @ (kept.entering[: graph.start] @ spent),
        before <= sparse.diags_array(room) @ kept.used,
    ]


def last_check_suffices(tour: Tour, weights: Floats) -> bool:
    """Whether the length that is checked never falls from one stop to the next."""
    graph, home = tour.graph, tour.problem.home[tour.legs.origins]
    between = (graph.tails < graph.start) & (graph.heads < graph.start)
    detour = weights + _home_from_heads(tour)
    return bool((home <= detour * (1 + 1e-12))[between].all())


def _home_from_heads(tour: Tour) -> Floats:
    return np.append(tour.problem.home[tour.stops], [0.0, 0.0])[tour.graph.heads]
