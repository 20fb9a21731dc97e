"""A named group of rows, with its description and its formula."""

import inspect
import operator
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any, Generic, ParamSpec, TypeVar

import numpy as np

Arguments = ParamSpec("Arguments")
Built = TypeVar("Built")


@dataclass(eq=False)
class Between:
    """`lower <= linear <= upper`, for a `linear` expression of a tour's variables.

    Over CVXPY variables the expression goes to a backend. Over unit matrices the very same
    expression is its own matrix of coefficients, which goes to the bounding LP.
    """

    linear: Any
    lower: Any = -float("inf")
    upper: Any = float("inf")
    label: str | None = None
    """The name of its constraint set, which an exported file gives to the rows."""

    def constraints(self) -> list[Any]:
        """The same as CVXPY constraints."""
        linear = self.linear.flatten(order="C")
        lower, upper = (np.broadcast_to(side, linear.shape) for side in (self.lower, self.upper))
        equal = lower == upper
        sides = [
            (operator.eq, equal, upper),
            (operator.ge, ~equal & np.isfinite(lower), lower),
            (operator.le, ~equal & np.isfinite(upper), upper),
        ]
        constraints = [
            compare(linear if rows.all() else linear[np.flatnonzero(rows)], side[rows])
            for compare, rows, side in sides
            if rows.any()
        ]
        return labelled(constraints, self.label)


def labelled(built: Built, label: str | None) -> Built:
    """What a constraint set built, with a label on each row that has none yet."""
    rows = built if isinstance(built, list) else getattr(built, "constraints", ())
    for row in rows if isinstance(rows, list) else ():
        if getattr(row, "label", "") is None:
            row.label = label
    return built


def as_constraints(rows: Iterable[Between]) -> list[Any]:
    return [row for between in rows for row in between.constraints()]


@dataclass(frozen=True)
class ConstraintSet(Generic[Arguments, Built]):
    """A function that builds rows, with what the documentation says about them."""

    name: str
    description: str
    formula: str
    """LaTeX."""
    build: Callable[Arguments, Built]

    def __post_init__(self) -> None:
        object.__setattr__(self, "__doc__", self.description)  # For `help`.

    def __repr__(self) -> str:
        arguments = ", ".join(inspect.signature(self.build).parameters)
        return f"<constraint set {self.name!r} of ({arguments})>"

    def __call__(self, *args: Arguments.args, **kwargs: Arguments.kwargs) -> Built:
        if (called := _called.get()) is not None:
            called[self.name] = self
        return labelled(self.build(*args, **kwargs), self.name)


_called: ContextVar[dict[str, ConstraintSet[..., Any]] | None] = ContextVar("called", default=None)


@contextmanager
def recording() -> Iterator[dict[str, ConstraintSet[..., Any]]]:
    """Collect, by name, the constraint sets that are built inside."""
    called: dict[str, ConstraintSet[..., Any]] = {}
    token = _called.set(called)
    try:
        yield called
    finally:
        _called.reset(token)


def constraint_set(
    name: str, formula: str
) -> Callable[[Callable[Arguments, Built]], ConstraintSet[Arguments, Built]]:
    """Make a function a `ConstraintSet`. Its docstring becomes the description."""
    return lambda build: ConstraintSet(name, inspect.getdoc(build) or "", formula, build)
