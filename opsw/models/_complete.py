"""A model with all its rows, for a solver that adds none on the way."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from opsw.core import Floats, Ints
from opsw.core._errors import InputError
from opsw.core._late import cvxpy as cp
from opsw.core._settings import Formulation
from opsw.models import _counterparts as counterparts
from opsw.models import _sets as sets
from opsw.models._builder import ModelBuilder, ModelRows
from opsw.models._builtin.static import Static
from opsw.models._builtin.two_stage import TwoStage
from opsw.models._constraint_set import as_constraints
from opsw.models._graph import Graph
from opsw.models._mission import Mission
from opsw.models._model import Model
from opsw.models._routing import degree
from opsw.models._statement import Statement, state, with_last_leg
from opsw.models._tour import Tour, check_size, variable_tour
from opsw.models._windows import Move, on_time


@dataclass(frozen=True, eq=False)
class Complete:
    """A program whose optimum is the model's."""

    tour: Tour
    objective: Any
    """In the model's own unit and sense."""
    rows: list[Any]
    linear: bool = True
    """False if the rows hold the dual of a set that is no polytope."""


def complete(
    model: Model, mission: Mission, formulation: Formulation, owed: Any = None
) -> Complete:
    """The model over every link. Where no finite program is exact, that is an `InputError`.

    `owed` is as for `state`.
    """
    stops = mission.problem.candidates
    check_size(2 * len(stops) ** 2)
    tour = variable_tour(mission.problem, Graph.complete(stops, directed=True), formulation)
    model = _simplest_equal(model, mission, tour)
    statement = state(model, mission, tour, owed=owed)
    if mission.problem._opaque and model.turns_home and not statement.promises_all:
        raise _refusal(
            "a constraint of your own has to hold wherever the route turns home, which rows over "
            "the planned route cannot say under this model",
            "Use `model: static` with `formulation: tight`",
            "constraints",
        )
    if mission.problem._has_choices and (model.averages or model._promises):
        cause = "the windows and the places of breaks follow from the route under this model"
        raise _refusal(cause, "Use `model: two-stage`, or one window each and no break", "model")
    rows, terms = list(statement.rows), [statement.objective]
    if formulation == "tight":
        rows += counterparts.no_loops(tour)
    for more, term in statement.samples:
        rows += more
        terms.append(term)
    objective = terms[0] if len(terms) == 1 else cp.sum(cp.hstack(terms))
    by_scenario = _by_scenario(model, mission, statement)
    if by_scenario is not None:
        return Complete(tour, objective, rows + by_scenario)
    rows += _by_duality(model, mission, statement, owed)
    return Complete(tour, objective, rows, counterparts.is_polytope(tour))


class _ByMixedTurn(TwoStage):
    """Two-stage concurrent where it may beat the static model."""

    name = TwoStage.name

    def rows(self, builder: ModelBuilder) -> ModelRows:
        kept, rows = _guarantee(builder)
        linear = sets.optimistic_length(builder.tour)  # The other rows may hold a set's cones.
        return ModelRows(builder.score(kept), linear, samples=[(rows, 0)])


def _simplest_equal(model: Model, mission: Mission, tour: Tour) -> Model:
    """By the paper's theorems the static model, which has no tail, mostly has the same optimum."""
    checks = mission.rule.checks
    if not (model.collects_score and model.adapts and checks and tour.formulation == "tight"):
        return model
    in_order = checks == "every" or _has_one_worst_case(tour) or not len(_before_shortcuts(tour))
    adapting = tour.problem._timed and checks == "last" and not _has_one_worst_case(tour)
    if adapting and (not in_order or tour.problem._has_choices):
        cause = "with these windows or breaks, where to turn home depends on the scenario"
        raise _refusal(cause, "Use `model: static`, `recourse: sequential` or the box", "model")
    return Static() if in_order else _ByMixedTurn()


def _has_one_worst_case(tour: Tour) -> bool:
    legs = tour.legs
    return not legs.deviation.any() or tour.problem.uncertainty.fixed_worst_case(legs) is not None


def _before_shortcuts(tour: Tour) -> Ints:
    """The stops whose check may fail although the next one passes, as nodes."""
    graph, legs, problem = tour.graph, tour.legs, tour.problem
    least: Floats | float
    if (corners := problem.uncertainty._corners(legs)) is not None:
        least = corners.min(axis=0)
    else:  # A set with a price never makes a delay on one leg depend on a gain on another.
        least = -1.0 * (problem.uncertainty.priced_worst_case(np.zeros(0), 1.0) is None)
    detour = legs.expected + least * legs.deviation + problem.home[legs.destinations]
    shorter = detour * (1 + 1e-12) < problem.home[legs.origins]
    return np.unique(
        graph.tails[shorter & (graph.tails < graph.start) & (graph.heads < graph.start)]
    )


def _by_scenario(model: Model, mission: Mission, statement: Statement) -> list[Any] | None:
    """The rows of a few scenarios that stand for the whole set, if there are such."""
    tour, checks = statement.tour, mission.rule.checks
    if isinstance(model, _ByMixedTurn):
        return None
    rows = statement.scenario(tour.problem.worst_case(tour.legs))
    if not rows or _has_one_worst_case(tour):
        return rows
    # A choice that passes at each corner passes between them. One for each corner may not.
    one_choice = model.collects_score and (not model.turns_home or (checks and not model.adapts))
    corners = tour.problem.uncertainty._corners(tour.legs)
    if corners is None or not (one_choice or checks == "every"):
        return None
    check_size(len(corners) * tour.graph.links)
    return [*rows, *(row for zeta in corners for row in statement.scenario(zeta))]


def _by_duality(model: Model, mission: Mission, statement: Statement, owed: Any) -> list[Any]:
    tour, rule = statement.tour, mission.rule
    name = tour.problem.uncertainty.name
    if isinstance(model, _ByMixedTurn):
        return []  # They are among its own rows.
    if model.collects_score and not model.turns_home:
        uncertain = model.uncertain_last_leg and tour.problem.return_leg == "expected"
        delay = counterparts.worst_delay_on(tour)
        rows = counterparts.worst_length(tour, delay, uncertain_last_leg=uncertain)
        weigh = partial(with_last_leg, model, tour)
        return rows + (on_time(tour, _moves(tour, weigh), "none") if tour.problem._timed else [])
    if statement.promises_all:
        return _checks(tour, mission)
    if rule.checks is None:
        cause = f"the rule {rule.name!r} gives its rows for one scenario at a time"
        raise _refusal(
            f"{cause}, and the set {name!r} has no end of them", "Use the box", "recourse"
        )
    if model.collects_score:
        cause = f"the paper's formulation needs rows for each scenario of the set {name!r}"
        raise _refusal(cause, "Use `formulation: tight`", "formulation")
    if not model._seeks_score:
        cause = f"the model {model.name!r} gives its rows for one scenario at a time"
        raise _refusal(f"{cause}, and the set {name!r} has no end of them", "Use the box", "model")
    # Their objectives count sampled days. The set only has to guarantee what is required.
    return _guarantee(ModelBuilder(mission, tour)._owing(owed))[1]


def _guarantee(builder: ModelBuilder) -> tuple[Any, list[Any]]:
    """The stops that the rule keeps in every scenario, and the rows that say so."""
    tour = builder.tour
    if builder.mission.rule.checks == "last" and tour.problem._timed:
        cause = "with windows, where to turn home depends on the scenario"
        raise _refusal(cause, "Use `recourse: sequential` or the box", "recourse")
    if builder.mission.rule.checks == "last":
        kept = tour.variable(len(tour.stops))
        rows = counterparts.mixed_turn(tour, kept, counterparts.worst_delay_on(tour))
    else:
        kept = replace(tour.prefix(), formulation="tight")
        rows = [*as_constraints(degree(kept)), *sets.follows(kept, tour)]
        rows += _checks(kept, builder.mission)
    return kept, [*rows, *builder.promise(kept)]


def _checks(tour: Tour, mission: Mission) -> list[Any]:
    """The rows by which the checks that count pass in every scenario."""
    rule, delay = mission.rule, counterparts.worst_delay_on(tour)
    if tour.problem._timed:
        moves = _moves(tour, tour.charged)
        return on_time(tour, moves, rule.checks or "every", margin=rule.unseen_margin)
    if (margin := rule.unseen_margin) is not None:
        return counterparts.worst_checks(tour, delay, np.arange(len(tour.stops)), margin)
    rows = counterparts.worst_length(tour, delay, uncertain_last_leg=False)
    if rule.checks == "every":
        rows += counterparts.worst_checks(tour, delay, _before_shortcuts(tour))
    return rows


def _moves(tour: Tour, weigh: Callable[[Floats], Floats]) -> list[Move]:
    """The set as levels of its allowance, each of which has a time of its own at every stop."""
    uncertainty, legs = tour.problem.uncertainty, tour.legs
    levels = uncertainty.allowance_levels(len(tour.stops) + 1)
    if levels is None or not levels.exact:
        cause = (
            f"with windows or breaks, no finite program is exact for the set {uncertainty.name!r}"
        )
        raise _refusal(cause, "Use the box, the budget set or scenarios", "uncertainty")
    return [(a, b, weigh(legs.expected + zeta * legs.deviation)) for a, b, zeta in levels.moves]


def _refusal(cause: str, fix: str, key: str) -> InputError:
    return InputError(f"there is no complete model to hand out: {cause}", fix, key=key)
