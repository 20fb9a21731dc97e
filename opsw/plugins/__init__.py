"""The plugins that come with the package."""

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

__all__ = [
    "Backtest",
    "Before",
    "Blind",
    "Box",
    "Budget",
    "CommonShock",
    "Concurrent",
    "Ellipsoid",
    "Hindsight",
    "Limit",
    "Lognormal",
    "MonteCarlo",
    "Observed",
    "Replan",
    "ScenarioHull",
    "Sequential",
    "Skip",
    "Triangular",
    "TruncatedNormal",
    "Uniform",
    "WorstCase",
]
