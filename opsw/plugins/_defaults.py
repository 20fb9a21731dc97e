"""The package's own answers to the hooks."""

from opsw.backends import Backend
from opsw.backends._catalogue import all_backends
from opsw.core import Evaluator, RecourseRule, UncertaintySet, WeightDistribution, hookimpl
from opsw.models import Constraint, Model
from opsw.models._builtin.deterministic import Deterministic
from opsw.models._builtin.expected import Expected
from opsw.models._builtin.one_stage import OneStage
from opsw.models._builtin.reliable import Reliable
from opsw.models._builtin.static import Static
from opsw.models._builtin.two_stage import TwoStage
from opsw.plugins._constraints.before import Before
from opsw.plugins._constraints.limit import Limit
from opsw.plugins._distributions.lognormal import Lognormal
from opsw.plugins._distributions.observed import Observed
from opsw.plugins._distributions.shapes import CommonShock, Triangular, TruncatedNormal, Uniform
from opsw.plugins._evaluators.backtest import Backtest
from opsw.plugins._evaluators.hindsight import Hindsight
from opsw.plugins._evaluators.monte_carlo import MonteCarlo
from opsw.plugins._evaluators.worst_case import WorstCase
from opsw.plugins._recourse.blind import Blind
from opsw.plugins._recourse.concurrent import Concurrent
from opsw.plugins._recourse.replan import Replan
from opsw.plugins._recourse.sequential import Sequential
from opsw.plugins._recourse.skip import Skip
from opsw.plugins._sets.box import Box
from opsw.plugins._sets.budget import Budget
from opsw.plugins._sets.ellipsoid import Ellipsoid
from opsw.plugins._sets.scenario_hull import ScenarioHull


@hookimpl
def opsw_uncertainty_sets() -> list[type[UncertaintySet]]:
    return [Box, Budget, Ellipsoid, ScenarioHull]


@hookimpl
def opsw_recourse_rules() -> list[type[RecourseRule]]:
    return [Sequential, Concurrent, Blind, Skip, Replan]


@hookimpl
def opsw_models() -> list[type[Model]]:
    return [Deterministic, OneStage, Static, TwoStage, Expected, Reliable]


@hookimpl
def opsw_constraints() -> list[type[Constraint]]:
    return [Limit, Before]


@hookimpl
def opsw_distributions() -> list[type[WeightDistribution]]:
    return [Uniform, Triangular, TruncatedNormal, CommonShock, Lognormal, Observed]


@hookimpl
def opsw_evaluators() -> list[type[Evaluator]]:
    return [MonteCarlo, WorstCase, Hindsight, Backtest]


@hookimpl
def opsw_backends() -> list[type[Backend]]:
    return list(all_backends())
