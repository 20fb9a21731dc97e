"""The check of a recourse rule."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from opsw._api.run import Run
from opsw._solving.whole import recourse_program
from opsw.core import Floats, Ints, Legs, Problem, RecourseRule, Scenarios
from opsw.core._errors import InputError
from opsw.core._instance import Instance
from opsw.models._mission import guaranteed_stops
from opsw.plugins import Box, Budget
from opsw.plugins._registry import find_rule, guarantor_of
from opsw.testing._common import (
    TOLERANCE,
    all_legs,
    check_plan,
    check_travels,
    chosen,
    distance_from,
    named,
    require,
    run_of,
    shown,
    some_routes,
)

_SETS = (Box(theta=0.6), Budget(gamma=1.5))
_ROUTES = 4
_SCENARIOS = 24
_PROGRAMS = 3  # For each route. Each is an integer program.


def check_recourse_rule(
    recourse: Any, instances: Instance | Iterable[Instance] | None = None, *, seed: int = 0
) -> None:
    """Check a rule's `walk` against its promises, and its plans against trying every route.

    A walk must be a route, and depend on its own scenario alone. It must keep what the rule's
    constraint set keeps, agree with `checks`, and collect the guarantee in any scenario of the
    set, whether that guarantee comes from `adversary` or from `at_least`. A rule with an
    `unseen_margin` must decide by the weights behind it alone. A rule that `takes_risks` has no
    guarantee and no plans to check.

    Parameters
    ----------
    recourse
        The rule: an object, or whatever else the config key `recourse` takes.
    instances
        Instances of up to 8 places, with a budget and deviations. Default: `small_instances()`.
    seed
        Seeds the routes and the scenarios that are tried.

    Raises
    ------
    AssertionError
        At the first thing that does not hold.
    """
    rule, rng, cases = find_rule(recourse), np.random.default_rng(seed), chosen(instances)
    check_travels(rule)
    if rule.takes_risks:
        for instance in cases:
            problem = run_of(instance).task.problem
            for stops in [*some_routes(problem, rng, _ROUTES), problem.candidates[:0]]:
                _check_walks(problem, rule, stops, rng)
        return
    try:
        guarantor_of(rule)
    except InputError as error:
        raise AssertionError(f"{rule.name}: {error.cause}. {error.fix}") from None
    for instance in cases:
        runs = [run_of(instance, uncertainty=each, recourse=rule) for each in _SETS]
        problem = runs[0].task.problem
        for stops in [*some_routes(problem, rng, _ROUTES), problem.candidates[:0]]:
            scenarios, walks = _check_walks(problem, rule, stops, rng)
            if rule.at_least is None and len(stops):
                _check_constraint_set(runs[0], stops, scenarios, walks)
            for run in runs if len(stops) else []:
                _check_guarantee(run, stops, rng)
    for instance in cases:
        for model, each in zip(("static", "two-stage"), _SETS, strict=True):
            check_plan(rule, run_of(instance, uncertainty=each, recourse=rule, model=model))


def _walk(problem: Problem, rule: RecourseRule, stops: Ints, scenarios: Scenarios) -> Ints:
    handed = stops.copy()
    walks = rule.walk(problem, handed, scenarios)
    require(np.array_equal(handed, stops), rule, "walk must not change the `stops` it is given.")
    require(
        isinstance(walks, np.ndarray)
        and walks.dtype.kind == "i"
        and walks.shape[:-1] == (len(scenarios),),
        rule,
        f"walk must give an integer array of places with a row for each of {len(scenarios)} "
        f"scenarios, such as np.where(kept, stops, -1). It gave {walks!r:.80}.",
    )
    for walk in walks:
        visited = walk[walk != -1].tolist()
        require(
            len(set(visited)) == len(visited) and set(visited) <= set(problem.candidates),
            rule,
            f"walk gave the row {walk.tolist()}. Each entry must be -1 or one of the places "
            f"{problem.candidates.tolist()}, and no place may come twice.",
        )
    return walks


def _check_walks(
    problem: Problem, rule: RecourseRule, stops: Ints, rng: np.random.Generator
) -> tuple[Scenarios, Ints]:
    # Good days and bad days, so that the walks turn at different stops.
    legs, day = all_legs(problem), np.linspace(-1, 1, _SCENARIOS)[:, None]
    zeta = np.clip(day + rng.uniform(-0.7, 0.7, (_SCENARIOS, len(legs))), -1, 1)
    scenarios = Scenarios.given(problem, legs, zeta)
    walks = _walk(problem, rule, stops, scenarios)
    for row in (0, len(zeta) // 2, -1):
        [alone] = _walk(problem, rule, stops, Scenarios.given(problem, legs, zeta[row]))
        require(
            named(problem, alone) == named(problem, walks[row]),
            rule,
            f"one scenario gave the walk {named(problem, walks[row])} in a batch and "
            f"{named(problem, alone)} alone. A walk must depend on nothing but its own scenario.",
        )
    if rule.unseen_margin is not None:
        _check_no_foresight(problem, rule, stops, legs, zeta, walks)
    return scenarios, walks


def _check_constraint_set(run: Run, stops: Ints, scenarios: Scenarios, walks: Ints) -> None:
    problem, rule = run.task.problem, run.task.recourse
    weights = scenarios.weights(problem.route_legs(stops))
    for walk, realised in zip(walks, weights, strict=True):
        _check_prefix(problem, rule, stops, walk[walk >= 0], realised)
    kept = (walks >= 0).sum(axis=1)
    for row in np.argsort(kept)[np.linspace(0, len(kept) - 1, _PROGRAMS).astype(int)]:
        allowed = recourse_program(problem, rule, stops, weights[row], run.backend, "tight")
        require(
            allowed == kept[row],
            rule,
            f"{_case(problem, stops, weights[row])} walk keeps {kept[row]} stops, "
            f"and constraint_set keeps {allowed}.",
        )


def _check_no_foresight(
    problem: Problem, rule: RecourseRule, stops: Ints, legs: Legs, zeta: Floats, walks: Ints
) -> None:
    """Turn every delay round but those of a walk's first legs. Its next stop must stay."""
    changed, known = -zeta, []
    for row, walk in enumerate(walks):
        made = walk[walk >= 0]
        known.append(row % (len(made) + 1))
        behind = problem.route_legs(made[: known[row]])
        for origin, destination in zip(behind.origins, behind.destinations, strict=True):
            travelled = (legs.origins == origin) & (legs.destinations == destination)
            changed[row, travelled] = zeta[row, travelled]
    others = _walk(problem, rule, stops, Scenarios.given(problem, legs, changed))
    for walk, other, count in zip(walks, others, known, strict=True):
        require(
            named(problem, walk)[: count + 1] == named(problem, other)[: count + 1],
            rule,
            f"two scenarios that agree on the first {count} legs travelled gave the walks "
            f"{named(problem, walk)} and {named(problem, other)}. A rule with an `unseen_margin` "
            "must decide by the weights behind it alone.",
        )


def _case(problem: Problem, stops: Ints, weights: Floats) -> str:
    return (
        f"on the route {named(problem, stops)}, with the weights {shown(weights)}, the ways home "
        f"{shown(problem.home[stops])} and a budget of {problem.budget:g},"
    )


def _check_prefix(
    problem: Problem, rule: RecourseRule, stops: Ints, visited: Ints, weights: Floats
) -> None:
    case = f"{_case(problem, stops, weights)} walk visits {named(problem, visited)}."
    require(
        np.array_equal(visited, stops[: len(visited)]),
        rule,
        f"{case} A rule with a constraint set keeps the first stops and drops the rest. "
        "Any other rule names in `at_least` a rule that it never falls below.",
    )
    if rule.checks is not None:
        passes = problem.checks(stops, weights, rule.unseen_margin)
        require(
            (passes.all() if rule.checks == "every" else passes[-1])
            == (len(visited) == len(stops)),
            rule,
            f"{case} That breaks the promise of `checks = {rule.checks!r}`, since the checks "
            f"come out as {passes.tolist()}. Set `checks = None`.",
        )


def _check_guarantee(run: Run, stops: Ints, rng: np.random.Generator) -> None:
    problem, rule, guarantor = run.task.problem, run.task.recourse, run.task.guarantor
    legs, uncertainty = problem.route_legs(stops), problem.uncertainty
    worst = guarantor.adversary(problem, stops)
    require(
        np.shape(worst) == (len(legs),) and distance_from(uncertainty, legs, worst) <= TOLERANCE,
        rule,
        f"adversary gave ζ = {shown(worst)} for {len(legs)} legs, which is not in the set "
        f"{uncertainty.to_config()}.",
    )
    # Corners of the set, and their mirror images: a rule may suffer from good days as well.
    exposures = rng.random((_SCENARIOS, len(legs))) ** 3
    corners = np.array([worst, *(uncertainty.worst_case(legs, each) for each in exposures)])
    zeta = np.vstack([corners, corners * rng.choice([-1, 0, 1], corners.shape)])
    scenarios = Scenarios.given(problem, legs, zeta)
    scores = problem.collected(_walk(problem, rule, stops, scenarios))
    promised = problem.score(stops[: guaranteed_stops(problem, guarantor, stops)])
    blame = f"`at_least = {rule.at_least!r}`" if rule.at_least else "`adversary` or `checks`"
    require(
        scores.min() >= promised * (1 - TOLERANCE),
        rule,
        f"{_case(problem, stops, scenarios.weights(legs)[scores.argmin()])} walk collects "
        f"{scores.min():g}. These weights lie in the set {uncertainty.to_config()}, "
        f"where {blame} promises {promised:g}.",
    )
