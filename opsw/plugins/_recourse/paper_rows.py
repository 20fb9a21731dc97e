"""The two recourses as the paper writes them."""

from typing import Any

import numpy as np

from opsw.core import Floats
from opsw.core._late import cvxpy as cp
from opsw.core._late import sparse
from opsw.models import RecourseRows, Tour, constraint_set


@constraint_set(
    "abort at a position",
    r"\begin{aligned}"
    r"& x_{sj1} \ge x_{sj}, \qquad x_{ijm} \ge x_{ij} + \textstyle\sum_l x_{li(m-1)} - 1 \\"
    r"& \textstyle\sum_{m \le K} \sum_{ij} d_{ij}\, x_{ijm} + \sum_{ij} h_j\, x_{ijK}"
    r" \le L + M_K z_K \quad \forall K \\"
    r"& z_m \ge z_{m-1}, \qquad \ell_j \ge \textstyle\sum_i x_{ijm} + z_m - 1,"
    r" \qquad k_j = y_j - \ell_j"
    r"\end{aligned}",
)
def abort_at_a_position(tour: Tour) -> RecourseRows:
    """Links are numbered along the route. A failed check aborts it, and the later stops are lost.

    In `paper-relaxed` the numbered links and the losses are continuous (Proposition 1).
    """
    size, binary = len(tour.stops), tour.formulation != "paper-relaxed"
    onward = np.flatnonzero(tour.entering[:size].sum(axis=0))
    entering, leaving = tour.entering[:size][:, onward], tour.leaving[:size][:, onward]
    inner = leaving.sum(axis=0) > 0
    numbered = tour.variable(len(onward), size, binary=binary)
    aborted, lost = tour.variable(size), tour.variable(size, binary=binary)
    # Naming the sums over l, and those over the links of a position, keeps the rows sparse.
    reached = tour.variable(size, size, binary=False)
    rows = [
        reached == entering @ numbered,
        numbered[np.flatnonzero(~inner), 0] >= tour.used[onward[~inner]],
        lost[:, None] >= reached + aborted[None, :] - 1,
    ]
    if size > 1:
        before = leaving.T.tocsr()[inner] @ reached[:, :-1]
        taken = tour.used[onward[inner]][:, None]
        rows += [numbered[np.flatnonzero(inner), 1:] >= taken + before - 1, cp.diff(aborted) >= 0]

    def weighted(weights: Floats) -> list[Any]:
        legs = tour.capped(weights[onward]) / tour.unit
        home = tour.capped(tour.problem.home[tour.stops]) / tour.unit
        heaviest = (entering @ sparse.diags_array(legs)).max(axis=1).toarray().ravel()
        longest = np.cumsum(np.sort(heaviest)[::-1]) + home.max()  # Up to each position.
        limit, spent = tour.problem.limit / tour.unit, cp.Variable(size, nonneg=True)
        checked = np.tri(size) @ spent + home @ reached
        excused = cp.multiply(np.maximum(longest - limit, 0.0), aborted)
        return [spent == legs @ numbered, checked <= limit + excused]

    return RecourseRows(tour.visited - lost, rows, weighted)


@constraint_set(
    "cancel the last links",
    r"\begin{aligned}"
    r"& c \le x, \qquad c_{it} = x_{it}, \qquad c(\delta^-(j)) \le c(\delta^+(j)),"
    r" \qquad k_j = y_j - c(\delta^-(j)) \\"
    r"& \textstyle\sum_e d_e\,(x_e - c_e)"
    r" + \sum_{j \in N} h_j\,\bigl(c(\delta^+(j)) - c(\delta^-(j))\bigr) \le L"
    r"\end{aligned}",
)
def cancel_the_last_links(tour: Tour) -> RecourseRows:
    """Links are cancelled from the back, the last always, until the rest and the way home fit."""
    size = len(tour.stops)
    cancelled = tour.variable(len(tour.legs))
    lost = tour.entering[:size] @ cancelled
    turn = tour.leaving[:size] @ cancelled - lost
    rows = [cancelled <= tour.used, turn >= 0, tour.entering[[size + 1]] @ cancelled == 1]

    def weighted(weights: Floats) -> list[Any]:
        legs = tour.capped(weights) / tour.unit
        home = tour.capped(tour.problem.home[tour.stops]) / tour.unit
        return [legs @ (tour.used - cancelled) + home @ turn <= tour.problem.limit / tour.unit]

    return RecourseRows(tour.visited - lost, rows, weighted)
