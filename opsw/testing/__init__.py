"""Checks that a plugin's author runs under pytest. Each raises `AssertionError` with the cause."""

from opsw.testing._backends import check_backend
from opsw.testing._constraints import check_constraint
from opsw.testing._distributions import check_distribution
from opsw.testing._evaluators import check_evaluator
from opsw.testing._instances import small_instances
from opsw.testing._models import check_model
from opsw.testing._rules import check_recourse_rule
from opsw.testing._sets import check_uncertainty_set

__all__ = [
    "check_backend",
    "check_constraint",
    "check_distribution",
    "check_evaluator",
    "check_model",
    "check_recourse_rule",
    "check_uncertainty_set",
    "small_instances",
]
