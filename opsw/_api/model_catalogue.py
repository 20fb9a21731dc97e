"""What each model is made of, found by building it. The documentation is generated from this."""

import inspect
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import product
from typing import Any, cast, get_args

import numpy as np

from opsw._solving.bounding.separation.connectivity import connectivity
from opsw.core import Distribution, Legs, Planner, Problem, RecourseRule, UncertaintySet
from opsw.core._instance import Instance
from opsw.core._scenarios import SampledScenarios
from opsw.core._settings import Formulation
from opsw.models import Mission, Model, _team
from opsw.models._builtin.scoring import Scoring
from opsw.models._constraint_set import ConstraintSet, recording
from opsw.models._graph import Graph
from opsw.models._statement import state
from opsw.models._tour import variable_tour
from opsw.models._windows import on_time, one_schedule
from opsw.plugins._defaults import opsw_models

NOTATION = {
    "N": "the possible stops",
    "R": "the required places",
    "s, t": "the start and the end, as two nodes even on a round trip",
    r"\delta^+, \delta^-": "the links that leave a node, and those that enter it",
    "s_v": "the score of a stop",
    r"\bar d, \hat d": "a link's expected weight with the service at its head, and its deviation",
    "d": "a link's realised weight in a scenario",
    "h_v": "what a check charges for the way home",
    "L": "the budget",
    "U": "the uncertainty set",
    "S": "the training scenarios",
    "x, y": "1 for each link and each stop of the planned route",
    "p, k": "1 for each link and each stop that the recourse keeps",
    "C_e, z": "the ways to schedule a link, and 1 for the one that is taken",
    "g": "the guaranteed score",
    "m, u": "a vehicle of a team, and 1 if it is in use",
    r"\Omega_m, \lambda, a": "the routes of a kind of vehicle, 1 for each that is taken, its stops",
}
"""The symbols that the formulas share, in LaTeX."""


@dataclass(frozen=True)
class ModelDescription:
    """One model in one formulation."""

    model: str
    recourse: str | None
    """The rule's name, or None if the model has no recourse."""
    formulation: Formulation
    description: str
    objective: str
    """LaTeX."""
    constraint_sets: tuple[ConstraintSet[..., Any], ...]


def describe_models(rules: Iterable[RecourseRule]) -> Iterator[ModelDescription]:
    """Every model in every formulation, under each of the rules that has a constraint set."""
    instance = Instance(np.ones(4), np.ones((4, 4)))
    problem = Problem(instance, 3.0, 0.5, _Anything(), "expected", cast(Planner, None))
    graph = Graph.complete(problem.candidates, directed=True)
    tour = variable_tour(problem, graph, "tight")
    modelled = [rule for rule in rules if rule.constraint_set(tour) is not None]
    training = SampledScenarios(problem, 1, 0, Distribution(), training=True)
    for kind in opsw_models():
        model: Model = kind.model_construct()
        for rule, formulation in product(
            modelled if model.turns_home else modelled[:1], get_args(Formulation)
        ):
            tour = variable_tour(problem, graph, formulation)
            with recording() as used:
                statement = state(model, Mission(problem, rule, training), tour)
                statement.scenario(np.zeros(graph.links))
                list(statement.samples)
            sets = (*used.values(), *([connectivity] if statement.paths else []))
            recourse = rule.name if model.turns_home else None
            objective = (Scoring if statement.promises_all else kind)._formula
            yield ModelDescription(
                model.name, recourse, formulation, inspect.getdoc(kind) or "", objective, sets
            )


def describe_windows() -> tuple[ConstraintSet[..., Any], ...]:
    """The constraint sets that windows and breaks add to any model."""
    return on_time, one_schedule


def describe_teams() -> tuple[ConstraintSet[..., Any], ...]:
    """The constraint sets that a team adds to the models of its routes."""
    return _team.one_visit, _team.duties, _team.fleet, _team.in_order, _team.unless_unused


class _Anything(UncertaintySet):
    def constraints(self, zeta: Any, legs: Legs) -> list[Any]:
        return []
