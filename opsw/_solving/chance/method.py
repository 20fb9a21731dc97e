"""The order in which the `reliable` model's search, proof and bound get their turn."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from opsw._solving.chance.exhaustive import exhaust
from opsw._solving.chance.planning import NO_STOPS, Planning
from opsw._solving.chance.profiles import Profiles
from opsw._solving.chance.sample import Sample
from opsw._solving.explaining.blame import keeping
from opsw._solving.guarantee.method import maximise_score
from opsw._solving.incumbent import Incumbent
from opsw._solving.task import Task
from opsw._solving.whole import solve_whole
from opsw.backends import Backend
from opsw.core import Ints
from opsw.core._clock import Clock
from opsw.core._late import LateModule
from opsw.models._builtin.deterministic import Deterministic
from opsw.models._builtin.reliable import Reliable, has_duties
from opsw.models._builtin.two_stage import TwoStage

timed: Any = LateModule("opsw._solving.timed.promises")

_CAUTIONS = (1.0, 1.0, 2.0, 0.5, 4.0, 1.0)
_MOST_FOR_FIXED_EFFORT = 200  # Places. With more, the search uses the time that it is given.
_ITERATIONS_PER_PLACE = 60


def maximise_promise(incumbent: Incumbent, backend: Backend, clock: Clock) -> None:
    """The rows on a sample are hard to solve, so they are the last resort unless asked for."""
    rows_wanted = incumbent.task.formulation != "tight"
    _search_and_bound(incumbent, backend, clock.share(0.5) if rows_wanted else clock)
    if rows_wanted or incumbent.status == "unknown":
        solve_whole(incumbent, backend, clock)


def _search_and_bound(incumbent: Incumbent, backend: Backend, clock: Clock) -> None:
    """Search, and then prove the route best on the sample or bound what is left to gain."""
    task = incumbent.task
    sample = sample_of(task)
    if not len(task.problem.candidates):
        return incumbent.tighten(incumbent.value, "bound")
    profiles = Profiles.of(sample, clock.share(0.3))
    planning = Planning(
        profiles,
        lambda stops: admits(task, stops),
        task.solver.seed,
        task.solver.thread_count,
        lambda stops: incumbent.offer(stops, ties=True),
    )
    starts = [NO_STOPS if incumbent.stops is None else incumbent.stops]
    if has_duties(task.problem):
        safe = _side(task, model=TwoStage())
        maximise_score(safe, backend, clock.share(0.3))
        if safe.status == "infeasible":
            return incumbent.tighten(-math.inf, safe.prover)
        starts += [] if safe.stops is None else [safe.stops, safe.stops[::-1]]
    if task.problem._timed:
        heads = [head for stops in starts[1:2] if (head := _head(task, stops)) is not None]
        for stops in (*heads, *starts[1:2]):
            incumbent.offer(stops)
        timed.search_promises(incumbent, profiles, [NO_STOPS, *heads], clock.share(0.8))
    else:
        _search(incumbent, planning, starts, clock.share(0.8))
    if not incumbent.settled:
        exhaust(incumbent, sample, clock.share(0.7))
    if not incumbent.settled:
        _bound(incumbent, profiles, backend, clock)
    return None


def model_of(task: Task) -> Reliable:
    assert isinstance(task.model, Reliable)
    return task.model


def sample_of(task: Task) -> Sample:
    return Sample(task.training, model_of(task)._needed(task.solver.scenarios))


def admits(task: Task, stops: Ints) -> bool:
    """Whether these stops, if they are all promised, keep the required places and constraints."""
    problem = task.problem
    if not (np.isin(problem.required, stops).all() and problem.allows(stops)):
        return False
    if not has_duties(problem):
        return True
    sure = task.mission.guaranteed_stops(stops)
    return bool(np.isin(problem.required, stops[:sure]).all()) and problem.allows(stops, sure)


def _search(incumbent: Incumbent, planning: Planning, starts: list[Ints], clock: Clock) -> None:
    task = incumbent.task
    size, iterations = len(task.problem.candidates), task.solver.iterations
    heads = [head for stops in starts[1:] if (head := _head(task, stops)) is not None]
    rounds = [(caution, NO_STOPS) for caution in _CAUTIONS]
    rounds[2:2] = [(caution, head) for head in heads for caution in _CAUTIONS[1:3]]
    if iterations is not None:
        iterations = 1 + iterations // (3 * len(rounds))
    elif size <= _MOST_FOR_FIXED_EFFORT:
        iterations = _ITERATIONS_PER_PLACE * size * max(1, size // 25)
    for number, (caution, head) in enumerate(rounds):
        if number == 1:  # By now the costs are on the scale of a real route.
            known = starts if planning.best is None else [s for s in starts if len(s)]
            for stops in known:
                planning.start_from([stops], clock.share(0.2))
        if incumbent.settled or (number and clock.expired):
            return
        part = clock if iterations else clock.share(1 / (len(rounds) - number))
        planning.round(caution, part, iterations, head)


def _head(task: Task, stops: Ints) -> Ints | None:
    """The fewest first stops of a route that do what is asked of the guaranteed ones."""
    heads = (stops[:count] for count in range(len(stops) + 1))
    return next((head for head in heads if admits(task, head)), None)


def _bound(incumbent: Incumbent, profiles: Profiles, backend: Backend, clock: Clock) -> None:
    """Solve the deterministic model at weights under which every allowed route fits."""
    task, problem = incumbent.task, incumbent.task.problem
    opaque = [any(each is other for other in problem._opaque) for each in problem.constraints]
    problem = keeping(problem, [at for at, skipped in enumerate(opaque) if not skipped])
    problem = problem._untimed(windows=True)  # Whether a last break is due differs between days.
    instance = problem.instance.replace()
    bounds = profiles.lower_bounds()
    instance.weights = np.ascontiguousarray(bounds[:, :-1])
    if problem.end is not None:
        instance.weights[:, problem.end] = bounds[:, -1]
    light = replace(problem, instance=instance, deviation=0.0, _origin=problem._origin or problem)
    relaxed = _side(task, problem=light, model=Deterministic())
    if incumbent.stops is not None:
        relaxed.offer(incumbent.stops)
    maximise_score(relaxed, backend, clock)
    incumbent.tighten(relaxed.bound, relaxed.prover)


def _side(task: Task, **changes: Any) -> Incumbent:
    """An incumbent for another model, whose solve takes a fixed and modest effort."""
    return Incumbent(replace(task, solver=task.side_solver, formulation="tight", **changes))
