"""Named constraint sets, and what a recourse rule writes its own with."""

from opsw.models._checks import every_check, last_check
from opsw.models._constraint import Constraint
from opsw.models._constraint_set import ConstraintSet, constraint_set
from opsw.models._recourse_rows import RecourseRows
from opsw.models._tour import Tour

__all__ = [
    "Constraint",
    "ConstraintSet",
    "RecourseRows",
    "Tour",
    "constraint_set",
    "every_check",
    "last_check",
]
