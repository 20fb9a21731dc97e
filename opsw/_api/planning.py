"""`solve` and `evaluate`."""

from collections.abc import Iterable
from typing import Any

from opsw._api.result import Result
from opsw._api.route_run import Run
from opsw._api.routes import stops_of
from opsw._api.run import Source, prepare
from opsw._api.session import OnProgress, Session
from opsw._api.teams.given import routes_of
from opsw._api.teams.run import TeamRun
from opsw._api.teams.session import TeamSession


def solve(instance: Source, *, progress: OnProgress | None = None, **settings: Any) -> Result:
    """Plan one route, or one for each of the `vehicles`.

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
    session = TeamSession(run, progress) if isinstance(run, TeamRun) else Session(run, progress)
    with session.keeping_the_plan_if_interrupted():
        session.rehearse()
        session.solve()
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
        For a team: such a list for each vehicle, or a mapping from their names to such lists.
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
    session: Session | TeamSession
    if isinstance(run, TeamRun):
        (session := TeamSession(run, None)).adopt(routes_of(run, route))
    else:
        (session := Session(run, None)).adopt(stops_of(run.task.problem, route))
    with session.keeping_the_plan_if_interrupted():
        session.rehearse()
        if isinstance(session, Session):
            session.point_out_detours()
        session.evaluate()
    return session.result()
