"""The hooks through which packages add plugins."""

from __future__ import annotations

from typing import TYPE_CHECKING

import pluggy

if TYPE_CHECKING:
    from opsw.core._evaluator import Evaluator
    from opsw.core._recourse import RecourseRule
    from opsw.core._uncertainty import UncertaintySet

PROJECT = "opsw"
"""The pluggy project name and the entry-point group."""

hookspec = pluggy.HookspecMarker(PROJECT)
hookimpl = pluggy.HookimplMarker(PROJECT)
"""Marks a function as a package's answer to a hook."""


@hookspec
def opsw_uncertainty_sets() -> list[type[UncertaintySet]]:
    """The uncertainty sets that a package adds."""
    return []


@hookspec
def opsw_recourse_rules() -> list[type[RecourseRule]]:
    """The recourse rules that a package adds."""
    return []


@hookspec
def opsw_models() -> list[type]:
    """The subclasses of `opsw.models.Model` that a package adds."""
    return []


@hookspec
def opsw_constraints() -> list[type]:
    """The subclasses of `opsw.models.Constraint` that a package adds."""
    return []


@hookspec
def opsw_distributions() -> list[type]:
    """The subclasses of `opsw.core.WeightDistribution` that a package adds."""
    return []


@hookspec
def opsw_evaluators() -> list[type[Evaluator]]:
    """The evaluators that a package adds."""
    return []


@hookspec
def opsw_backends() -> list[type]:
    """The subclasses of `opsw.backends.Backend` that a package adds."""
    return []
