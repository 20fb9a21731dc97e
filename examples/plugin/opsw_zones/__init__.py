"""An example plugin for opsw. Each hook returns the classes that it adds."""

from opsw.core import Evaluator, RecourseRule, UncertaintySet, hookimpl
from opsw.models import Constraint, Model

from .cvar import Cvar
from .enter_once import EnterOnce
from .keep_margin import KeepMargin
from .profit import Profit
from .zone_budget import ZoneBudget

__all__ = ["Cvar", "EnterOnce", "KeepMargin", "Profit", "ZoneBudget"]


@hookimpl
def opsw_uncertainty_sets() -> list[type[UncertaintySet]]:
    return [ZoneBudget]


@hookimpl
def opsw_recourse_rules() -> list[type[RecourseRule]]:
    return [KeepMargin]


@hookimpl
def opsw_models() -> list[type[Model]]:
    return [Profit]


@hookimpl
def opsw_constraints() -> list[type[Constraint]]:
    return [EnterOnce]


@hookimpl
def opsw_evaluators() -> list[type[Evaluator]]:
    return [Cvar]
