"""The most promised score: the order in which search, bounding and the backend get their turn."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from opsw._solving.bounding.effort import Effort
from opsw._solving.bounding.knapsack import knapsack_bound
from opsw._solving.bounding.phases import Phases, classes_of
from opsw._solving.guarantee.first_route import find_route, improve
from opsw._solving.guarantee.large import search_beside_moats
from opsw._solving.guarantee.prices import ByPrices
from opsw._solving.guarantee.proof import Proof
from opsw._solving.guarantee.repair import Repairs
from opsw._solving.guarantee.shortcuts import static_relaxation
from opsw._solving.incumbent import Incumbent
from opsw._solving.plain import reduction
from opsw._solving.search import Search
from opsw._solving.task import Task
from opsw._solving.whole import solve_whole
from opsw.backends import Backend
from opsw.core._clock import Clock
from opsw.core._late import LateModule
from opsw.models._builtin.static import Static

timed: Any = LateModule("opsw._solving.timed.method")

PROVABLE_PLACES = 450  # Beyond this, the time is better spent on search.
FEW_FOR_ROWS = 25
_FIRST_LPS = 1000
_ITERATIONS_PER_LP = 100  # What one LP solve counts for under `solver.iterations`.


def maximise_score(incumbent: Incumbent, backend: Backend, clock: Clock) -> None:
    """Solve a model that `collects_score`, as far as the clock allows."""
    task = incumbent.task
    incumbent.offer([])
    if task.formulation != "tight" or _needs_its_rows(task):
        _find(incumbent, clock.share(0.5), _first_iterations(task))
        return solve_whole(incumbent, backend, clock)
    if task.as_good_as_static:
        return _search_and_bound(incumbent, backend, clock)
    return _between_static_models(incumbent, backend, clock)


def offer_robust_routes(incumbent: Incumbent, clock: Clock) -> None:
    """Offer routes that guarantee much: the best guess for a model of which nothing is known."""
    task = incumbent.task
    _find(_static_twin(incumbent, task, bounds=False), clock, _first_iterations(task))


def _find(incumbent: Incumbent, clock: Clock, iterations: int | None) -> None:
    problem = incumbent.task.problem
    if not problem._timed:
        find_route(incumbent, clock, iterations)
    elif (stops := timed.Finder(incumbent).run(clock, iterations)) is not None and problem._opaque:
        incumbent.offer(Repairs(problem).repaired(stops, clock))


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
    if (shortcuts := static_relaxation(task)) is task:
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
        return None
    if not _provable(task):
        if task.problem._timed:
            return _find(incumbent, clock, iterations)
        return search_beside_moats(incumbent, clock)
    if task.problem._timed:
        return _with_windows(incumbent, backend, clock)
    search = find_route(incumbent, clock.share(0.9), iterations or _first_iterations(task))
    if incumbent.settled:
        return None
    named, exact = task.solver.names_backend, reduction.exact_plain(task)
    if exact is not None and not named and Phases.are_needed(exact):
        return _with_long_ways_home(incumbent, search, clock)
    proof = Proof(incumbent, _effort(task, clock), backend if named else None)
    if exact is None and reduction.is_priced(task):
        ByPrices(proof).run()
    else:
        proof.run(search)
    if proof.earlier_checks_matter:
        solve_whole(_static_twin(incumbent, task, bounds=True), backend, clock)
    return None


def _with_long_ways_home(incumbent: Incumbent, search: Search, clock: Clock) -> None:
    """Each check is a deadline then. Labelling proves short routes sooner, and the LP long ones."""
    task = incumbent.task
    iterations = task.solver.iterations or 50 * _first_iterations(task)
    improve(incumbent, search, clock.share(0.3), iterations, incumbent.stops)
    if classes_of(search.plain.home[search.plain.candidates]).max() > 1:  # Else the LP is tight.
        Proof(incumbent, _effort(task, clock, _FIRST_LPS), None).run_by_phases(search.plain, search)
        if not (incumbent.settled or clock.expired):
            timed.label(incumbent, clock.share(0.25), 10 * iterations)
    if not (incumbent.settled or clock.expired):
        Proof(incumbent, _effort(task, clock), None).run_by_phases(search.plain, search)


def _effort(task: Task, clock: Clock, most: float = math.inf) -> Effort:
    return Effort(clock, min(most, (task.solver.iterations or math.inf) / _ITERATIONS_PER_LP))


def _with_windows(incumbent: Incumbent, backend: Backend, clock: Clock) -> None:
    """Where labelling cannot finish, a backend gets the rows if it is named or they are few."""
    task, named = incumbent.task, incumbent.task.solver.names_backend

    def without_windows(clock: Clock) -> None:
        relaxed = Incumbent(replace(task, problem=task.problem._untimed(), solver=task.side_solver))
        relaxed.offer([] if incumbent.stops is None else incumbent.stops)
        _search_and_bound(relaxed, backend, clock)
        if relaxed.stops is not None:
            incumbent.offer(relaxed.stops)
        incumbent.tighten(relaxed.bound, relaxed.prover)

    stuck = timed.search_and_label(incumbent, clock.share(0.5) if named else clock, without_windows)
    if named or (stuck and len(task.problem.candidates) <= FEW_FOR_ROWS):
        solve_whole(
            _static_twin(incumbent, task, bounds=True) if task.model.adapts else incumbent,
            backend,
            clock,
        )
    elif stuck:
        _find(incumbent, clock, task.solver.iterations)


def _bound_by_knapsack(incumbent: Incumbent) -> None:
    task = incumbent.task
    plain = reduction.optimistic_plain(task)
    base = task.problem.score(np.empty(0, dtype=np.int64))
    incumbent.tighten(base + knapsack_bound(plain), "bound")


def _provable(task: Task) -> bool:
    return len(task.problem.instance) - len(task.problem._barred) <= PROVABLE_PLACES


def _first_iterations(task: Task) -> int:
    """Enough to find the optimum most of the time, and little beside the proof's own work."""
    size = len(task.problem.candidates)
    return 20 + round(size**3 / 100)
