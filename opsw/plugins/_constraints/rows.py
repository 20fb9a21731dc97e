"""A constraint that is only a function."""

from collections.abc import Callable
from typing import Any

from opsw.models import Constraint, Tour


class Rows(Constraint):
    """The rows that a function gives for a tour."""

    name = "rows"

    function: Callable[[Tour], Any]

    def rows(self, tour: Tour) -> list[Any]:
        return self.function(tour)

    def to_config(self) -> dict[str, Any]:
        return {"name": self.name, "function": getattr(self.function, "__name__", "function")}

    def __str__(self) -> str:
        return f"the rows of {self.to_config()['function']}"
