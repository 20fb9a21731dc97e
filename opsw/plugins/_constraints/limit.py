"""A limit on a sum or a count over the stops."""

from typing import Annotated, Any, Literal, Self
from weakref import WeakKeyDictionary

import numpy as np
from pydantic import Field, model_validator

from opsw.core import Floats, Ints, Problem, Resource
from opsw.core._arrays import Bools
from opsw.core._columns import folded, numbers_of, texts_of
from opsw.core._errors import InputError, suggest
from opsw.core._instance import Instance
from opsw.core._limits import BUDGET_TOLERANCE, MAX_NUMBER
from opsw.models import Constraint, Tour
from opsw.models._constraint_set import as_constraints
from opsw.models._routing import resource_limits

Amount = Annotated[float, Field(ge=0, le=MAX_NUMBER)]
Cell = str | bool | int | float

_TRUTHS = {"true": {"true", "yes", "y", "x", "1"}, "false": {"false", "no", "n", "", "0"}}

_known: WeakKeyDictionary[Instance, dict[object, Floats]] = WeakKeyDictionary()
"""The demands of each limit. Every route that is checked asks for them."""


class Limit(Constraint):
    """The sum of a column over the stops, or their number, lies within `min` and `max`.

    The whole route keeps `max`, and the guaranteed stops reach `min`.
    """

    name = "limit"

    column: str | None = None
    """The column of the places to add up. Without one, each stop counts 1."""
    where: dict[str, Cell | list[Cell]] | None = None
    """Counts only the stops that have, in each of these columns, the value or one of the values."""
    min: Amount | None = None
    """The least that the guaranteed stops add up to."""
    max: Amount | None = None
    """The most that the stops add up to, on any day."""
    per: Literal["route", "plan"] = "route"
    """Whether it limits each route or all together. With one route that is the same."""

    @model_validator(mode="after")
    def _has_limits(self) -> Self:
        if self.min is None and self.max is None:
            raise ValueError("a limit needs `min` or `max`. Give at least one")
        if self.min is not None and self.max is not None and self.min > self.max:
            raise ValueError("`min` is above `max`. Swap or change them")
        return self

    def check(self, problem: Problem) -> None:
        demands = self.resource(problem).demands
        for place in problem.candidates[demands[problem.candidates] < 0]:
            cause = f"{problem.instance._label(place)!r} has {demands[place]:g} in {self.column!r}"
            raise InputError(cause, "Give amounts of 0 or more: a limit only adds up", key="column")

    def resource(self, problem: Problem) -> Resource:
        return Resource(
            _demands(self, problem.instance),
            -np.inf if self.min is None else self.min * (1 - BUDGET_TOLERANCE),
            np.inf if self.max is None else self.max * (1 + BUDGET_TOLERANCE),
        )

    def allows(self, problem: Problem, stops: Ints) -> bool:
        return self.resource(problem).allows(stops)

    def rows(self, tour: Tour) -> list[Any]:
        return as_constraints(resource_limits(tour, self.resource(tour.problem)))

    @property
    def _spans_the_plan(self) -> bool:
        return self.per == "plan"

    def __str__(self) -> str:
        what = "the number of stops" if self.column is None else f"the sum of {self.column}"
        conditions = [f"{column} is {value}" for column, value in (self.where or {}).items()]
        sides = {"at least": self.min, "at most": self.max}
        limits = [f"{side} {amount:.15g}" for side, amount in sides.items() if amount is not None]
        where = f" where {' and '.join(conditions)}" if conditions else ""
        return f"{what}{where} is {' and '.join(limits)}"


def _demands(limit: Limit, instance: Instance) -> Floats:
    known, key = _known.setdefault(instance, {}), (limit.column, repr(limit.where))
    if key not in known:
        demands = np.ones(len(instance))
        try:
            demands = demands if limit.column is None else numbers_of(instance, limit.column)
        except InputError as error:
            error.key = "column"
            raise
        for column, wanted in (limit.where or {}).items():
            try:
                demands = demands * _matches(instance, column, wanted)
            except InputError as error:
                error.key = f"where.{column}"
                raise
        known[key] = demands
    return known[key]


def _matches(instance: Instance, column: str, wanted: Cell | list[Cell]) -> Bools:
    texts, matches = texts_of(instance, column), np.zeros(len(instance), dtype=bool)
    if wanted == []:
        raise InputError("the list is empty, so no stop would count", "Give at least one value")
    for value in wanted if isinstance(wanted, list) else [wanted]:
        same = _holding(texts, value)
        if not same.any():
            among = " that instance.exclude leaves" if instance._excluded.ids else ""
            cause = f"no place{among} has {value!r} in the column {column!r}"
            raise InputError(cause, suggest(str(value), filter(None, dict.fromkeys(texts))))
        matches |= same
    return matches


def _holding(texts: tuple[str, ...], value: Cell) -> Bools:
    """The cells that hold a value. A text stands for a number only if no cell is written so."""
    cells, word = [folded(text) for text in texts], folded(str(value))
    if word in _TRUTHS:
        return np.array([cell in _TRUTHS[word] for cell in cells])
    if isinstance(value, str) and word in cells:
        return np.array([cell == word for cell in cells])
    return np.array([_number(text) for text in texts]) == _number(str(value))


def _number(text: str) -> float:
    try:
        return float(text.replace(",", "."))
    except ValueError:
        return np.nan
