"""The `expected` model: the highest mean score on the training scenarios."""

from dataclasses import replace

import numpy as np

from opsw._solving.bounding.knapsack import knapsack_bound
from opsw._solving.guarantee.method import maximise_score
from opsw._solving.incumbent import Incumbent
from opsw._solving.mean.climb import raise_mean
from opsw._solving.mean.exhaustive import exhaust
from opsw._solving.mean.hindsight import solve_in_hindsight
from opsw._solving.mean.tie_break import break_tie, timed
from opsw._solving.plain.reduction import scaled_plain
from opsw.backends import Backend
from opsw.core._clock import Clock
from opsw.models._builtin.two_stage import TwoStage

_SOLVABLE_PLACES = 400
_BOUND_SECONDS_PER_PLACE = 0.02  # The bound is loose even when it is solved to the end.


def maximise_mean(incumbent: Incumbent, backend: Backend, clock: Clock) -> None:
    """Start from the two-stage plan, let go of its guarantee, and bound what is left to gain."""
    task = incumbent.task
    certain = task.certain
    robust = _two_stage(incumbent, backend, clock if certain else clock.share(0.5))
    if robust.status == "unknown" and not clock.expired:
        robust = _two_stage(incumbent, backend, clock.share(0.9))
    if certain or robust.stops is None:
        # Both models allow the same routes, and without deviation they value them alike.
        if certain or robust.settled:
            incumbent.tighten(robust.bound, robust.prover)
        return
    break_tie(robust, clock.share(0.4))
    (timed.raise_mean if task.problem._timed else raise_mean)(incumbent, clock.share(0.7))
    if not incumbent.settled:
        exhaust(incumbent, clock.share(0.8))
    if not incumbent.settled:
        _bound_by_the_best_day(incumbent, backend, clock)


def _two_stage(incumbent: Incumbent, backend: Backend, clock: Clock) -> Incumbent:
    """Solve the two-stage model. Each route that it takes, now or later, is offered here too."""
    passed_on = None

    def pass_on(robust: Incumbent) -> None:
        nonlocal passed_on
        if robust.stops is not None and robust.stops is not passed_on:
            passed_on = robust.stops
            incumbent.offer(robust.stops)

    robust = Incumbent(replace(incumbent.task, model=TwoStage()), pass_on)
    if incumbent.stops is not None:
        robust.offer(incumbent.stops)
    maximise_score(robust, backend, clock)
    return robust


def _bound_by_the_best_day(incumbent: Incumbent, backend: Backend, clock: Clock) -> None:
    """No scenario collects more than the best route does with every leg at its lightest."""
    task, problem = incumbent.task, incumbent.task.problem
    weights = problem.instance.weights
    if len(weights) > _SOLVABLE_PLACES:
        if task.guarantor.checks is not None and task.distribution.follows_deviation:
            plain = replace(scaled_plain(task, -1.0), required=problem.required[:0])
            incumbent.tighten(problem.score(plain.required) + knapsack_bound(plain), "bound")
        return
    legs = problem.legs(*np.indices(weights.shape).reshape(2, -1))
    # The model's own limit is at the lightest weights of the deviation, whatever is drawn.
    by_checks = task.guarantor.checks is not None
    least = task.distribution.least_delays(legs) if by_checks else -legs.deviation
    lightest = np.maximum(weights + least.reshape(weights.shape), 0)
    home = problem.home
    if task.guarantor.checks is None:  # Such a rule is bound only by the model's own limit.
        problem = problem._untimed()
        home = np.maximum(problem.home_legs.expected - problem.home_legs.deviation, 0)
    brief = Clock(min(clock.remaining, _BOUND_SECONDS_PER_PLACE * len(weights)))
    incumbent.tighten(
        solve_in_hindsight(problem, lightest, home, backend, brief, task.solver.seed)[1], "bound"
    )
