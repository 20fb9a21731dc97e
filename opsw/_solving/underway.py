"""The problem that is left in the middle of a mission."""

from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np

from opsw.core import Ints, Problem
from opsw.core._limits import BUDGET_TOLERANCE


@dataclass(frozen=True, eq=False)
class Underway(Problem):
    """Its start is where the mission is, and its budget what is left, which may be negative.

    The places behind it count like the start: they are no stops, and their score is collected.
    Places keep their positions, so sets, histories and scenarios need no translation.
    """

    spent: float
    breaks_taken: int = 0

    @classmethod
    def after(cls, whole: Problem, stops: Ints, spent: float, breaks: int = 0) -> "Underway":
        """What is left of a problem once these stops are made, and so many breaks taken."""
        behind, instance = np.append(whole.start, stops), whole.instance
        parts = {entry.name: getattr(whole, entry.name) for entry in fields(Problem)}
        parts["instance"] = instance.replace(start=instance.ids[behind[-1]], end=instance.end)
        parts["budget"] = whole.budget - spent
        parts["timetable"] = whole.timetable and whole.timetable._after(spent, breaks)
        parts |= {"_origin": whole._origin or whole, "_behind": tuple(stops.tolist())}
        return cls(**parts, spent=spent, breaks_taken=breaks)

    @property
    def state(self) -> dict[str, Any]:
        """What `after` was told, as a result keeps it."""
        visited = [self.instance.ids[place] for place in self._behind]
        return {"visited": visited, "spent": self.spent, "breaks_taken": self.breaks_taken}

    @property
    def _budget_limit(self) -> float:
        return self.budget + (self.budget + self.spent) * BUDGET_TOLERANCE

    @cached_property
    def _ends(self) -> list[int]:
        assert self._origin is not None
        return sorted({*self._origin._ends, *self._behind})
