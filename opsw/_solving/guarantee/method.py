"""The most promised score: the order in which search, bounding and the backend get their turn."""

import math
from dataclasses import replace

import numpy as np

from opsw._solving.bounding.effort import Effort
from opsw._solving.bounding.knapsack import knapsack_bound
from opsw._solving.guarantee.first_route import find_route
from opsw._solving.guarantee.proof import Proof
from opsw._solving.guarantee.shortcuts import with_shortcuts
from opsw._solving.incumbent import Incumbent
from opsw._solving.plain import reduction
from opsw._solving.task import Task
from opsw._solving.whole import solve_whole
from opsw.backends import Backend
from opsw.core._clock import Clock
from opsw.models._builtin.static import Static

_PROVABLE_PLACES = 450  # Beyond this, the time is better spent on search.
_ITERATIONS_PER_LP = 100  # What one LP solve counts for under `solver.iterations`.


def maximise_score(incumbent: Incumbent, backend: Backend, clock: Clock) -> None:
    """Solve a model that `collects_score`, as far as the clock allows."""
    task = incumbent.task
    incumbent.offer([])
    if task.formulation != "tight" or _needs_its_rows(task):
        find_route(incumbent, clock.share(0.5), _first_iterations(task))
        return solve_whole(incumbent, backend, clock)
    if not task.model.adapts or task.every_check or reduction.exact_plain(task) is not None:
        return _search_and_bound(incumbent, backend, clock)  # By the paper's theorems 1 and 2.
    return _between_static_models(incumbent, backend, clock)


def offer_robust_routes(incumbent: Incumbent, clock: Clock) -> None:
    """Offer routes that guarantee much: the best guess for a model of which nothing is known."""
    task = incumbent.task
    find_route(_static_twin(incumbent, task, bounds=False), clock, _first_iterations(task))


def _needs_its_rows(task: Task) -> bool:
    """Whether the rule or a constraint is known to search and bounding only as a test."""
    return bool(task.problem._opaque) or (task.has_recourse and task.guarantor.checks is None)


def _between_static_models(incumbent: Incumbent, backend: Backend, clock: Clock) -> None:
    """Solve two-stage concurrent outside the box, where it can beat the static model.

    The static optimum is a lower bound on it. With the shortest ways home, checks fail in order
    and the two models are one, so that static optimum is an upper bound. Only a gap between the
    two is left to scenario generation.
    """
    task = incumbent.task
    _bound_by_knapsack(incumbent)
    if not _provable(task):
        return _search_and_bound(_static_twin(incumbent, task, bounds=False), backend, clock)
    if (shortcuts := with_shortcuts(task)) is None:
        return _search_and_bound(_static_twin(incumbent, task, bounds=True), backend, clock)
    _search_and_bound(_static_twin(incumbent, task, bounds=False), backend, clock.share(0.4))
    _search_and_bound(_static_twin(incumbent, shortcuts, bounds=True), backend, clock.share(0.4))
    return solve_whole(incumbent, backend, clock)


def _static_twin(incumbent: Incumbent, task: Task, *, bounds: bool) -> Incumbent:
    """An incumbent of the static model that passes its routes on, and its bounds if asked to."""

    def pass_on(twin: Incumbent) -> None:
        comparable = incumbent.task.model.collects_score
        if twin.stops is not None and (twin.value >= incumbent.target or not comparable):
            incumbent.offer(twin.stops)
        if bounds:
            incumbent.tighten(twin.bound, twin.prover)

    twin = Incumbent(replace(task, model=Static()), pass_on)
    twin.offer([] if incumbent.stops is None else incumbent.stops)
    return twin


def _search_and_bound(incumbent: Incumbent, backend: Backend, clock: Clock) -> None:
    task, iterations = incumbent.task, incumbent.task.solver.iterations
    _bound_by_knapsack(incumbent)
    if incumbent.settled:
        return
    if not _provable(task):
        find_route(incumbent, clock, iterations)
        return
    search = find_route(incumbent, clock.share(0.9), iterations or _first_iterations(task))
    if incumbent.settled:
        return
    effort = Effort(clock, math.inf if iterations is None else iterations / _ITERATIONS_PER_LP)
    named = task.solver.names_backend
    proof = Proof(incumbent, effort, backend if named else None)
    proof.run(search)
    if proof.earlier_checks_matter:
        solve_whole(_static_twin(incumbent, task, bounds=True), backend, clock)


def _bound_by_knapsack(incumbent: Incumbent) -> None:
    task = incumbent.task
    plain = reduction.optimistic_plain(task)
    base = task.problem.score(np.empty(0, dtype=np.int64))
    incumbent.tighten(base + knapsack_bound(plain), "bound")


def _provable(task: Task) -> bool:
    return len(task.problem.instance) <= _PROVABLE_PLACES


def _first_iterations(task: Task) -> int:
    """Enough to find the optimum most of the time, and little beside the proof's own work."""
    size = len(task.problem.candidates)
    return 20 + round(size**3 / 100)
