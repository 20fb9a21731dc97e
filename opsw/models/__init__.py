"""The mathematics: what models, constraints and recourse rules write their rows with."""

from opsw.models._builder import ModelBuilder, ModelRows
from opsw.models._checks import every_check, last_check
from opsw.models._constraint import Constraint
from opsw.models._constraint_set import ConstraintSet, constraint_set
from opsw.models._mission import Mission
from opsw.models._model import Model
from opsw.models._recourse_rows import RecourseRows
from opsw.models._tour import Tour

__all__ = [
    "Constraint",
    "ConstraintSet",
    "Mission",
    "Model",
    "ModelBuilder",
    "ModelRows",
    "RecourseRows",
    "Tour",
    "constraint_set",
    "every_check",
    "last_check",
]
