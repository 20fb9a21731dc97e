"""The package's own answers to the hooks."""

from opsw.core import Evaluator, RecourseRule, UncertaintySet, hookimpl
from opsw.models import Constraint
from opsw.plugins._constraints.before import Before
from opsw.plugins._constraints.limit import Limit
from opsw.plugins._evaluators.hindsight import Hindsight
from opsw.plugins._evaluators.monte_carlo import MonteCarlo
from opsw.plugins._evaluators.worst_case import WorstCase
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
    return [Sequential, Concurrent, Skip, Replan]


@hookimpl
def opsw_constraints() -> list[type[Constraint]]:
    return [Limit, Before]


@hookimpl
def opsw_evaluators() -> list[type[Evaluator]]:
    return [MonteCarlo, WorstCase, Hindsight]
