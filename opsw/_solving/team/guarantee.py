"""The most promised score for a team: search, set packing and pricing take ever longer turns."""

import math
from dataclasses import replace

from opsw._solving.guarantee.method import FEW_FOR_ROWS, PROVABLE_PLACES
from opsw._solving.guarantee.shortcuts import static_relaxation
from opsw._solving.pricing.tree import Tree
from opsw._solving.task import Task
from opsw._solving.team.bounds import bound_by_knapsack, bound_by_one_long_route
from opsw._solving.team.finder import Finder
from opsw._solving.team.incumbent import TeamIncumbent
from opsw._solving.team.packing import Packing
from opsw._solving.team.turns import improve_in_turns
from opsw.backends import Backend
from opsw.core._clock import Clock
from opsw.models._builtin.static import Static

_FIRST_ITERATIONS = 40  # For each place.
_WORK_PER_ITERATION = 10_000  # Of the pricing: it takes about as long as one of the search.
_WORTH_PACKING = 30_000  # Iterations of a turn. Before that, starting a backend costs too much.
_LONG_TURN = 100_000
_NEAR = 0.03  # A gap at which the proof deserves most of the time.
_ALMOST, _LATE = 0.01, 0.6  # With a wider gap, pricing ends at this share of the time.
_FIRST_COLUMNS = 500
_PACKING_SECONDS = 1.0  # For a turn of `_LONG_TURN`.


def maximise_score(incumbent: TeamIncumbent, backend: Backend, clock: Clock) -> None:
    """Solve a model that `collects_score`, as far as the clock allows and pricing can."""
    kinds = incumbent.team.kinds
    if all(task.as_good_as_static for task in kinds):
        return _search_and_price(incumbent, backend, clock)
    relaxed = list(map(static_relaxation, kinds))
    if relaxed == kinds:
        return _search_and_price(twin_of(incumbent, kinds, bounds=True), backend, clock)
    _search_and_price(twin_of(incumbent, kinds, bounds=False), backend, clock.share(0.5))
    return _search_and_price(twin_of(incumbent, relaxed, bounds=True), backend, clock.share(0.6))


def twin_of(incumbent: TeamIncumbent, kinds: list[Task], *, bounds: bool) -> TeamIncumbent:
    """An incumbent of the static model that passes its plans on, and its bounds if asked to."""
    passed_on = None

    def pass_on(twin: TeamIncumbent) -> None:
        nonlocal passed_on
        if twin.stops is not None and twin.stops is not passed_on:
            incumbent.offer(passed_on := twin.stops)
        if bounds:
            incumbent.tighten(twin.bound, twin.prover)

    team = incumbent.team.with_tasks([replace(task, model=Static()) for task in kinds])
    twin = TeamIncumbent(team, pass_on)
    twin.offer(incumbent.stops or team.unused)
    return twin


def _search_and_price(incumbent: TeamIncumbent, backend: Backend, clock: Clock) -> None:
    if clock.expired and incumbent.stops is not None and any(map(len, incumbent.stops)):
        return None
    team, finder, packing = incumbent.team, Finder(incumbent), Packing(incumbent)
    bound_by_knapsack(incumbent, finder.search.fleet)
    if len(team.stops) > PROVABLE_PLACES:
        finder.run(clock if finder.is_exact else clock.share(0.6), incumbent.task.solver.iterations)
        return None if finder.is_exact else improve_in_turns(incumbent, backend, clock)
    turn, left = (
        _FIRST_ITERATIONS * (len(team.stops) + 1),
        incumbent.task.solver.iterations or math.inf,
    )
    tree, relaxed = None, False
    while left > 0 and not (incumbent.settled or (tree and clock.expired)):
        turn = int(min(turn, left))
        is_near = (
            tree is not None
            and not tree.finished
            and incumbent.bound < (1 + _NEAR) * incumbent.value
        )
        finder.run(clock.share(0.85), min(turn, 2 * _LONG_TURN) if is_near else turn)
        if incumbent.settled:
            break
        packing.add_routes(finder.safest.routes_met())
        if turn >= _WORTH_PACKING:
            seconds = min(clock.remaining, _PACKING_SECONDS * math.sqrt(turn / _LONG_TURN))
            if (plan := packing.best_plan(backend, Clock(seconds))) is not None:
                finder.offer(plan)
        tree = tree or Tree(incumbent, packing.sifted(clock, _FIRST_COLUMNS)[0])
        effort = 6.0 if is_near else 1.0 if turn < _LONG_TURN else 0.5
        tree.run(_for_pricing(incumbent, clock), turn * _WORK_PER_ITERATION * effort)
        packing.add(tree.routes_met())
        if not (relaxed or incumbent.settled) and (turn > _LONG_TURN or tree.finished):
            relaxed = True
            if not finder.is_exact:
                improve_in_turns(incumbent, backend, clock.share(0.3))
            if not tree.has_bound:
                bound_by_one_long_route(incumbent, finder.search.fleet, backend, clock.share(0.15))
        if tree.finished and len(team.stops) <= FEW_FOR_ROWS:
            break
        left, turn = left - turn, 2 * turn
    return None


def _for_pricing(incumbent: TeamIncumbent, clock: Clock) -> Clock:
    """Where no proof is in sight, the last of the time is better spent on the plan."""
    if incumbent.bound < (1 + _ALMOST) * incumbent.value:
        return clock.share(0.8)
    return Clock(max(0.0, _LATE * clock.seconds - clock.elapsed))
