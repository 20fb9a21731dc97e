"""A model's rows together with those that every model shares."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from opsw.core import Floats
from opsw.core._errors import InputError
from opsw.core._late import cvxpy as cp
from opsw.models import _sets as sets
from opsw.models._builder import ModelBuilder, ModelRows
from opsw.models._constraint_rows import constraint_rows
from opsw.models._constraint_set import as_constraints
from opsw.models._mission import Mission
from opsw.models._model import Model
from opsw.models._routing import degree
from opsw.models._tour import Tour
from opsw.models._windows import on_time


@dataclass(frozen=True, eq=False)
class Statement:
    """An integer program over a tour, less the rows that are added as solutions break them."""

    tour: Tour
    objective: Any
    rows: list[Any]
    paths: list[Tour]
    """The tours whose loops are left to connectivity rows. It grows with the scenarios."""
    counted: list[Any]
    """Choices of stops whose score the objective cannot exceed. It grows likewise."""
    promises_all: bool
    """Whether it is one route, whose stops all count."""
    weighted: Callable[[Floats], Sequence[Any]] = lambda weights: ()
    samples: Iterable[tuple[Sequence[Any], Any]] = ()

    def scenario(self, zeta: Floats) -> list[Any]:
        """The rows for one member of the uncertainty set, given on every link."""
        legs = self.tour.legs
        return list(self.weighted(legs.expected + zeta * legs.deviation))


def state(
    model: Model, mission: Mission, tour: Tour, unit: float = 1.0, owed: Any = None
) -> Statement:
    """The model over this tour. Rows about scores count them in `unit`.

    In a team, `owed` has a variable for each stop, which is 1 only if the route promises it.
    """
    builder = ModelBuilder(mission, tour, unit)._owing(owed)
    own = model.rows(builder)
    _refuse_if_not_linear(model, own)
    rows = as_constraints(degree(tour))
    if tour.formulation != "tight":
        rows += sets.order(tour)
    rows += [*sets.required(tour, tour.visited), *constraint_rows(tour), *own.constraints]
    rows += [] if owed is None else [tour.visited >= owed]
    if promises_all := model._promises_all(mission.rule, tour.formulation):
        builder._counted.append(tour.visited)
        # Without recourse the length rows judge the direct way, perhaps below its expected weight.
        rows += sets.some_stop(tour, tour.visited) if model.turns_home else []
    paths, counted, weighted = builder._paths, builder._counted, own.weighted
    if mission.problem._timed and model._goes_all_the_way and model.uncertain:
        weighted = partial(_in_time, model, tour, own.weighted)
    elif mission.problem._timed and model._goes_all_the_way:
        rows += on_time(tour, tour.charged(tour.legs.expected), "none")
    return Statement(tour, own.objective, rows, paths, counted, promises_all, weighted, own.samples)


def with_last_leg(model: Model, tour: Tour, weights: Floats) -> Floats:
    """The links' weights in a scenario, with the last leg as the model counts it."""
    uncertain = model.uncertain_last_leg and tour.problem.return_leg == "expected"
    return weights if uncertain else tour.charged(weights)


def _in_time(
    model: Model, tour: Tour, own: Callable[[Floats], Sequence[Any]], weights: Floats
) -> list[Any]:
    return [*own(weights), *on_time(tour, with_last_leg(model, tour, weights), "none")]


def constant_of(term: Any) -> float:
    """The constant of a linear expression, or a number itself."""
    term = cp.Expression.cast_to_const(term)
    for variable in term.variables():
        variable.save_value(np.zeros(variable.shape))
    return float(np.sum(term.value))


def _refuse_if_not_linear(model: Model, own: Any) -> None:
    if not isinstance(own, ModelRows):
        cause = f"`rows` of the model {model.name!r} gives {own!r:.60}"
        raise InputError(cause, "Return an `opsw.models.ModelRows`", key="model")
    linear = all(isinstance(row, cp.Constraint) and row.expr.is_pwl() for row in own.constraints)
    if not (linear and cp.Expression.cast_to_const(own.objective).is_affine()):
        cause = f"the objective or a row of the model {model.name!r} is not linear in CVXPY's terms"
        raise InputError(cause, "Use sums of variables times numbers", key="model")
