"""What a plugin is written against: the base classes and what they are handed."""

from opsw.core._arrays import Floats, Ints
from opsw.core._constraints import Resource
from opsw.core._distribution import Distribution, WeightDistribution
from opsw.core._draws import Draws
from opsw.core._evaluator import Evaluator, SamplingEvaluator, Trial
from opsw.core._hooks import hookimpl
from opsw.core._legs import Legs
from opsw.core._planner import Planner
from opsw.core._problem import Problem
from opsw.core._recourse import RecourseRule
from opsw.core._scenarios import Scenarios
from opsw.core._timetable import Timetable
from opsw.core._traveller import Journeys, Traveller, Trip
from opsw.core._uncertainty import Levels, UncertaintySet

__all__ = [
    "Distribution",
    "Draws",
    "Evaluator",
    "Floats",
    "Ints",
    "Journeys",
    "Legs",
    "Levels",
    "Planner",
    "Problem",
    "RecourseRule",
    "Resource",
    "SamplingEvaluator",
    "Scenarios",
    "Timetable",
    "Traveller",
    "Trial",
    "Trip",
    "UncertaintySet",
    "WeightDistribution",
    "hookimpl",
]
