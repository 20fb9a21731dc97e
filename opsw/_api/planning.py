"""`solve` and `evaluate`."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from opsw._api.result import Result
from opsw._api.run import Run, Source, prepare
from opsw._api.session import Session
from opsw.core import Problem
from opsw.core._arrays import Ints
from opsw.core._errors import InputError
from opsw.core._result import Progress

OnProgress = Callable[[Progress], None]


def solve(instance: Source, *, progress: OnProgress | None = None, **settings: Any) -> Result:
    """Plan one route.

    Parameters
    ----------
    instance
        An `Instance`, or the path of a config or an instance file.
    progress
        Called whenever the solve moves on, with an object that has `stage`, `score`, `bound`
        and `seconds`.
    **settings
        The config's keys, such as ``budget=80`` or ``uncertainty={"name": "box", "theta": 0.5}``.
        A plugin's object may stand for its name, and `deviation` may be a matrix. `theta` and
        the keys under `instance` and `solver`, such as `start` or `time_limit`, may be given
        directly. Of those under `instance`, an `Instance` takes `start`, `end`, `required` and
        `exclude`.

    Raises
    ------
    InputError
        If the input cannot be used.
    Interrupted
        On Ctrl-C, with the best plan so far.
    """
    return solve_run(prepare(instance, settings), progress)


def solve_run(run: Run, progress: OnProgress | None = None) -> Result:
    session = Session(run, progress)
    with session.keeping_the_plan_if_interrupted():
        session.rehearse()
        session.optimise()
        session.explain_infeasibility()
        session.point_out_detours()
        session.break_tie()
        session.evaluate()
    return session.result()


def evaluate(instance: Source, route: Result | Iterable[object], **settings: Any) -> Result:
    """Score a given route.

    Parameters
    ----------
    instance
        An `Instance`, or the path of a config or an instance file.
    route
        A result, or the ids of the stops in order. The start and the end may be among them.
    **settings
        As for `solve`.

    Returns
    -------
    Result
        Its status is `feasible`, or `infeasible` if the model does not allow this route. The
        scores and the evaluations are there in both cases.
    """
    return evaluate_run(prepare(instance, settings), route)


def evaluate_run(run: Run, route: Result | Iterable[object]) -> Result:
    session = Session(run, None)
    with session.keeping_the_plan_if_interrupted():
        session.adopt(stops_of(run.task.problem, route))
        session.rehearse()
        session.point_out_detours()
        session.evaluate()
    return session.result()


def stops_of(problem: Problem, route: Result | Iterable[object], key: str = "route") -> Ints:
    """The stops of a route that a user brings."""
    if isinstance(route, Result):
        if not route.route:
            raise InputError(
                f"the result is {route.status} and has no route", "Solve again", key=key
            )
        route = route.route
    if isinstance(route, str):
        raise InputError(f"{route!r} is one text", "Give a list of ids", key=key)
    stops = [problem.instance.index(place, key) for place in route]
    stops = stops[stops[:1] == [problem.start] :]
    stops = stops[: len(stops) - (stops[-1:] == [problem.end])]
    seen = {problem.start, problem.end}
    for stop in stops:
        if stop in seen:
            place = problem.instance._label(stop)
            cause = f"the route comes to {place!r} twice, counting start and end"
            raise InputError(cause, "List each stop once", key=key)
        seen.add(stop)
    return np.array(stops, dtype=np.int64)
