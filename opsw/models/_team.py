"""The constraint sets that make routes a team's plan."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from opsw.core import Ints, Resource
from opsw.core._late import cvxpy as cp
from opsw.models._constraint_set import Between, constraint_set, labelled
from opsw.models._tour import Tour


@constraint_set("one visit", r"\sum_{m} y_v^m \le 1 \quad \forall v \in N")
def one_visit(visits: Any) -> list[Between]:
    """No place is a stop of two vehicles."""
    return [Between(visits, upper=1.0)]


@constraint_set(
    "duties of the team",
    r"\sum_{m} k_v^m \ge 1 \quad \forall v \in R, \qquad \sum_{m, v} q_v\, k_v^m \ge Q_{\min},"
    r" \qquad \sum_{m, v} q_v\, y_v^m \le Q_{\max}",
)
def duties(
    visits: Any, promised: Any, required: Ints, resources: Sequence[Resource]
) -> list[Between]:
    """Some vehicle promises each required place, and all together keep the limits of the plan."""
    rows = [Between(promised[required], lower=1.0)] if len(required) else []
    for each in resources:  # In shares of the limit, for the reason that `resource_limits` gives.
        if each.maximum < each.demands.sum():
            unit = each.maximum or 1.0
            shares = np.minimum(each.demands / unit, 2.0) if each.maximum else each.demands > 0
            rows.append(Between(shares[None] * 1.0 @ visits, upper=each.maximum / unit))
        if each.minimum > 0:
            shares = np.minimum(each.demands / each.minimum, 1.0)
            rows.append(Between(shares[None] @ promised, lower=1.0))
    return rows


@constraint_set(
    "fleet",
    r"y_v^m = \sum_{r \in \Omega_m} a_{vr}\, \lambda_r, \qquad"
    r" \sum_{r \in \Omega_m} \lambda_r \le n_m",
)
def fleet(routes: Any, counts: Ints) -> list[Between]:
    """In the route-based model, each kind of vehicle takes no more routes than it has vehicles."""
    return [Between(routes, upper=counts * 1.0)]


@constraint_set("order of alike vehicles", r"y_v^{m + 1} \le \sum_{u < v} y_u^m")
def in_order(earlier: Tour, later: Tour) -> list[Any]:
    """Of two alike vehicles, the earlier has the first of their places in the table."""
    return [later.visited <= np.tri(len(later.stops), k=-1) @ earlier.visited]


@constraint_set("unused vehicle", r"a^\top x \le b\, u + \max(b, 0)\,(1 - u), \qquad y_v \le u")
def unless_unused(rows: Sequence[Any], in_use: Any) -> list[Any]:
    """A vehicle that may not go straight to its end has to keep its rows only if it is in use."""
    relaxed = []
    for row in rows:
        if isinstance(row, cp.constraints.Inequality):
            excess = np.maximum(at_rest(row.expr), 0.0)
            changed = row.expr <= excess * (1 - in_use) if excess.any() else row
        elif isinstance(row, cp.constraints.Equality):
            excess = at_rest(row.expr)
            changed = row.expr == excess * (1 - in_use) if excess.any() else row
        else:
            changed = row
        relaxed += labelled([changed], row.label)
    return relaxed


def at_rest(term: Any) -> Any:
    """The value of an expression with each variable as near to 0 as its bounds allow."""
    term = cp.Expression.cast_to_const(term)
    before = [(variable, variable.value) for variable in term.variables()]
    for variable, _ in before:
        low, high = variable.bounds or (0.0, 0.0)
        variable.save_value(np.clip(np.zeros(variable.shape), low, high))
    value = np.array(term.value, dtype=np.float64)
    for variable, old in before:
        variable.save_value(old)
    return value
