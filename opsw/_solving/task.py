"""One model to solve."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from opsw.core import Distribution, Problem, RecourseRule, WeightDistribution
from opsw.core._commitment import Caution
from opsw.core._scenarios import SampledScenarios
from opsw.core._settings import Formulation, SolverSettings
from opsw.models import Mission, Model

_SIDE_ITERATIONS = 4_000  # An LP counts as 100.


@dataclass(frozen=True, eq=False)
class Task:
    """A problem, the model to solve it by, and the solver's settings."""

    problem: Problem
    model: Model
    recourse: RecourseRule
    """The rule that the mission follows."""
    guarantor: RecourseRule
    """The rule that the guarantee rests on: `recourse`, or the one that it never falls below."""
    solver: SolverSettings
    formulation: Formulation = "tight"
    distribution: WeightDistribution = field(default_factory=lambda: Distribution())

    def __post_init__(self) -> None:
        if self.problem.timetable is not None:  # A route's schedule depends on what is asked of it.
            model, last_leg = self.model, self.uncertain_last_leg
            caution = Caution(model.uncertain, self.every_check, self.margin, last_leg)
            if model._promises:
                caution = Caution(margin=self.guarantor.unseen_margin)
            if caution != self.problem._caution:
                object.__setattr__(self, "problem", replace(self.problem, _caution=caution))

    @cached_property
    def mission(self) -> Mission:
        """What the model values a route against."""
        return Mission(self.problem, self.guarantor, self.training)

    @property
    def has_recourse(self) -> bool:
        """Whether the model counts on turning home early. The others travel the whole route."""
        return self.model.turns_home

    @property
    def every_check(self) -> bool:
        """Whether a promised route must pass the check at each stop, not only at the last."""
        return self.has_recourse and self.guarantor.checks == "every"

    @property
    def margin(self) -> float | None:
        """The rule's `unseen_margin`, if the model counts on its checks."""
        return self.guarantor.unseen_margin if self.has_recourse else None

    @property
    def uncertain_last_leg(self) -> bool:
        """Whether the last leg is charged like any other, not by `Problem.home`."""
        return self.model.uncertain_last_leg and self.problem.return_leg == "expected"

    @property
    def as_good_as_static(self) -> bool:
        """Whether the best route promises all its stops, by the paper's theorems 1 and 2."""
        problem = self.problem
        certain = not self.model.uncertain or not np.any(problem.deviation)
        if not self.model.adapts or self.every_check or certain:
            return True
        return problem.uncertainty.fixed_worst_case(problem.home_legs) is not None

    @property
    def certain(self) -> bool:
        """Whether every day is the same."""
        return self.distribution.follows_deviation and not np.any(self.problem.deviation)

    @property
    def side_solver(self) -> SolverSettings:
        """For a solve that only serves this one: a fixed and modest effort, on no named backend."""
        settings = {"iterations": _SIDE_ITERATIONS, "backend": "auto", "options": {}}
        return self.solver.model_copy(update=settings)

    @property
    def training(self) -> SampledScenarios:
        """The scenarios that the tie-break and the `expected` model may look at."""
        solver = self.solver
        return SampledScenarios(
            self.problem, solver.scenarios, solver.seed, self.distribution, training=True
        )
