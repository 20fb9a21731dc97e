"""An order between two places."""

from typing import Any

from pydantic import field_validator

from opsw.core import Ints, Problem
from opsw.core._errors import InputError
from opsw.models import Constraint, Tour
from opsw.models._routing import order_of_visits


class Before(Constraint):
    """`then` is visited only after `first`. `first` may be visited alone."""

    name = "before"

    first: str
    """The place that comes first."""
    then: str
    """The place that needs it."""

    @field_validator("first", "then", mode="before")
    @classmethod
    def _id_as_text(cls, value: Any) -> Any:
        return str(value) if isinstance(value, int) and not isinstance(value, bool) else value

    def check(self, problem: Problem) -> None:
        first, then = self.precedence(problem)
        if first == then:
            cause = f"{self.first!r} cannot come before itself"
            raise InputError(cause, "Name two places", key="then")
        for key, place, role in (("then", then, "start"), ("first", first, "end")):
            if place == getattr(problem, role) and first != problem.start:
                cause = f"{problem.instance._label(place)!r} is the {role}, so this can never hold"
                raise InputError(cause, "Name a stop", key=key)
        if then == problem.end and first != problem.start:
            cause = f"{self.then!r} is the end, which every route comes to"
            raise InputError(cause, f"Put {self.first!r} in `instance.required`", key="then")

    def precedence(self, problem: Problem) -> tuple[int, int]:
        instance = problem.instance
        return instance.index(self.first, "first"), instance.index(self.then, "then")

    def allows(self, problem: Problem, stops: Ints) -> bool:
        first, then = self.precedence(problem)
        way = [problem.start, *stops.tolist()]
        return then not in way or first in way[: way.index(then)]

    def rows(self, tour: Tour) -> list[Any]:
        first, then = self.precedence(tour.problem)
        return [] if first == tour.problem.start else order_of_visits(tour, first, then)

    def __str__(self) -> str:
        return f"{self.then} is visited only after {self.first}"
