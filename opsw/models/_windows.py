"""The constraint sets of windows and breaks."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Literal
from weakref import WeakKeyDictionary

import numpy as np

from opsw.core import Floats
from opsw.core._late import cvxpy as cp
from opsw.models._connections import Connections
from opsw.models._constraint_set import constraint_set
from opsw.models._tour import Tour, _pick, check_size

Checks = Literal["every", "last", "none"]
"""With `none` the route is never cut short, so even the way from the start to the end must fit."""
Move = tuple[int, int, Floats]
"""A link that is entered in one lane may be left in another, if it has these weights."""

_chosen: WeakKeyDictionary[Tour, tuple[Connections, Any]] = WeakKeyDictionary()


@constraint_set(
    "one schedule",
    r"\sum_{c \in C_e} z_c = p_e, \qquad z(\delta^-(v, b)) = z(\delta^+(v, b))"
    r" \quad \forall v \in N,\ b = 0, \dots, B",
)
def one_schedule(tour: Tour, connections: Connections, chosen: Any) -> list[Any]:
    """Each link is taken by one connection, which fixes the breaks before it and the next window.

    A stop is left with the number b of breaks behind that it was reached with.
    """
    graph, links, counts = tour.graph, connections.links, int(connections.after.max()) + 1
    rows = [_pick(links, graph.links).T @ chosen == tour.used]
    if counts > 1:
        size = (graph.end + 1) * counts
        entering = _pick(graph.heads[links] * counts + connections.after, size)
        leaving = _pick(graph.tails[links] * counts + connections.before, size)
        rows.append((entering - leaving).T.tocsr()[: graph.start * counts] @ chosen == 0)
    return rows


@constraint_set(
    "on time",
    r"\begin{aligned}"
    r"& t(\delta^+(v)) = u(\delta^-(v)), \qquad 0 \le t_c \le \ell_c\, z_c \\"
    r"& \max\{t_c + (r_c + d_c)\, z_c,\ o_c\, z_c\} \le u_c \le e_c\, z_c"
    r"\end{aligned}",
)
def on_time(
    tour: Tour,
    weights: Floats | Sequence[Move],
    checks: Checks,
    limit: float | None = None,
    margin: float | None = None,
) -> list[Any]:
    """The time flows along the route, waits for windows and breaks, and is never late for one.

    A connection c is entered at the time t, no later than its breaks allow, and these last r. The
    service at its head ends at the time u, from o to e. Those follow from the window, and from the
    way home wherever a check counts. An exported model under the budget set has one such flow for
    each number of delayed legs.
    """
    moves = [(0, 0, weights)] if isinstance(weights, np.ndarray) else weights
    connections, chosen = _connections(tour)
    graph, links, rests, unit = tour.graph, connections.links, connections.rests, tour.unit
    length, latest, due, free = _limits(tour, connections, checks, limit, margin)
    lanes = 1 + max(move[1] for move in moves)
    check_size(2 * lanes * len(links))
    steps = [np.where(free, 0.0, tour.capped(move[2])[links]) for move in moves]
    earliest = [np.where(free, 0, np.maximum(rests.release + s, connections.ready)) for s in steps]
    least = np.append(tour.problem._outer_windows[0][tour.stops], [0.0, 0.0])[graph.tails[links]]
    earliest = [np.maximum(e, least + length + s) for e, s in zip(earliest, steps, strict=True)]
    possible = (latest >= least) & (np.max(earliest, axis=0) <= due)

    def times(values: Floats) -> Any:
        return cp.multiply(np.where(possible, values, 0.0) / unit, chosen)

    entered, done = ([cp.Variable(len(links), nonneg=True) for _ in range(lanes)] for _ in "tu")
    leaving, entering = (
        _pick(ends[links], graph.end + 1).T.tocsr()[: graph.start]
        for ends in (graph.tails, graph.heads)
    )
    rows = [] if chosen is tour.used else one_schedule(tour, connections, chosen)
    rows += [] if possible.all() else [chosen[np.flatnonzero(~possible)] == 0]
    for t, u in zip(entered, done, strict=True):
        rows += [t >= times(least), t <= times(latest), u <= times(due)]
        rows += [leaving @ t == entering @ u] if graph.start else []
    for (source, target, _), step, first in zip(moves, steps, earliest, strict=True):
        rows += [
            done[target] >= entered[source] + times(length + step),
            done[target] >= times(first),
        ]
    return rows


def on_time_unless(tour: Tour, weights: Floats, excused: Any) -> list[Any]:
    """The rows of a whole route on one day, which bind only if `excused` is 0."""
    day = replace(tour, used=tour.variable(tour.graph.links, binary=False))
    return [day.used <= tour.used, day.used >= tour.used - excused, *on_time(day, weights, "none")]


def _connections(tour: Tour) -> tuple[Connections, Any]:
    """The connections of a tour and their variables, which are the same in all scenarios."""
    if tour not in _chosen:
        assert tour.problem.timetable is not None
        connections = Connections.of(tour.problem, tour.problem.timetable, tour.graph)
        plain = len(connections) == tour.graph.links
        _chosen[tour] = connections, tour.used if plain else tour.variable(len(connections))
    return _chosen[tour]


def _limits(
    tour: Tour, connections: Connections, checks: Checks, limit: float | None, margin: float | None
) -> tuple[Floats, Floats, Floats, Any]:
    """Each connection's rest, its latest times at both ends, and whether it goes unchecked."""
    problem, graph, links, rests = tour.problem, tour.graph, connections.links, connections.rests
    assert problem.timetable is not None
    timetable, homeward = problem.timetable, graph.heads[links] == graph.end
    kept_back = 0.0 if limit is None else problem.limit - limit
    by = timetable._back_by(problem.limit)[connections.after]
    if checks == "every":
        home = problem.home[tour.legs.destinations[links]]
        at_stops = timetable._leave_by(connections.after, home, problem.limit) - kept_back
        by = np.where(homeward, by, at_stops)
    length, latest = rests.length + kept_back * homeward, rests.latest - kept_back * homeward
    due = np.minimum(connections.due, by)
    free = homeward & (graph.tails[links] == graph.start) & (checks != "none")
    horizon = problem.limit
    if margin is not None:  # The check goes by the charged leg, and the real one may end later.
        charged = tour.legs.charged(tour.legs.expected, margin)[links]
        fits = np.maximum(rests.release + charged, connections.ready) <= due
        latest = np.where(fits, np.minimum(latest, due - charged - length), -np.inf)
        horizon, due, free = problem.limit + 2 * tour.unit, connections.due, homeward
    length = np.where(free, 0.0, tour.capped(length))
    latest, due = (np.where(free, horizon, np.minimum(each, horizon)) for each in (latest, due))
    return length, latest, due, free
