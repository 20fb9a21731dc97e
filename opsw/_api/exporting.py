"""The whole model, for other solvers: as a CVXPY problem, and as a file."""

import math
import re
import unicodedata
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from opsw._api.route_run import Run
from opsw._api.run import Source, prepare
from opsw._api.teams.run import TeamRun
from opsw._late import LateModule
from opsw._solving.task import Task
from opsw._solving.team.linking import Linking
from opsw._solving.team.team import Team
from opsw.backends._files import Named, named
from opsw.core._clock import Clock
from opsw.core._errors import InputError
from opsw.core._late import cvxpy as cp
from opsw.core._late import sparse
from opsw.models._complete import complete
from opsw.models._statement import constant_of
from opsw.models._tour import TooLargeError, Tour, check_size

_rehearsal = LateModule("opsw._solving.chance.rehearsal")

_LONGEST_NAME = 40  # Of one place. LP files allow 255 characters for a name.


def cvxpy_problem(instance: Source, **settings: Any) -> Any:
    """The whole model as a `cvxpy.Problem`, whose optimum is the objective that `solve` proves.

    It is complete: no row has to be added during a solve. It is a mixed-integer linear program,
    except with a set such as the ellipsoid, whose cones need a solver like SCIP.

    Parameters
    ----------
    instance
        An `Instance`, or the path of a config or an instance file.
    **settings
        As for `solve`.

    Returns
    -------
    cvxpy.Problem
        Its `var_dict` has two binary variables, over the places in the order of `Instance.ids`.
        ``visit[i]`` is 1 if the planned route comes to place i, as it does to its start and end.
        ``travel[i, j]`` is 1 if it goes straight from i to another place j. For a team they are
        called `visit_0`, `travel_0`, `visit_1` and so on, in the order of the vehicles.

    Raises
    ------
    InputError
        If the input cannot be used, the model is too large, or no finite model is exact.

    Examples
    --------
    Forbid the leg from the first place to the second, and solve with any of CVXPY's solvers:

        model = opsw.cvxpy_problem("mission.yaml")
        travel = model.var_dict["travel"]
        cvxpy.Problem(model.objective, [*model.constraints, travel[0, 1] == 0]).solve()
    """
    run = prepare(instance, settings)
    model = _complete(run)
    suffixes = [f"_{at}" for at in range(len(model.tours))] if isinstance(run, TeamRun) else [""]
    by_place = (row for pair in zip(model.tours, suffixes, strict=True) for row in _by_place(*pair))
    return _problem(run, model.objective, [*model.rows, *by_place])


def linear_program(run: Run) -> Named:
    """The whole model as a matrix, with `visit(A)` and `travel(A,B)` among its columns."""
    model = _complete(run)
    if not model.linear:
        name = run.task.problem.uncertainty.name
        raise InputError(
            f"no finite linear model is exact for the set {name!r}, so MPS and LP cannot hold it",
            "In Python, `opsw.cvxpy_problem` gives the exact model, for a solver such as SCIP",
            key="uncertainty",
        )
    places = place_names(run.task.problem.instance.ids)
    vehicles = [f"{name}," for name in place_names(run.names)] if isinstance(run, TeamRun) else [""]
    # Readers of MPS disagree on the sign of an objective's constant, so a fixed column carries it.
    one, constant = cp.Variable(1, bounds=[1, 1]), constant_of(model.objective)
    entries = {one.id: ["constant"]}
    for tour, by in zip(model.tours, vehicles, strict=True):
        legs = zip(tour.legs.origins, tour.legs.destinations, strict=True)
        entries[tour.visited.id] = [f"visit({by}{places[stop]})" for stop in tour.stops]
        entries[tour.used.id] = [
            f"finish({by}{places[a]})" if a == b else f"travel({by}{places[a]},{places[b]})"
            for a, b in legs
        ]
    objective = model.objective - constant + constant * one[0]
    try:
        return named(_problem(run, objective, model.rows), entries)
    except TooLargeError as error:
        raise _too_large(error) from None


def place_names(ids: Sequence[str]) -> list[str]:
    """The ids in the letters, digits and underscores that every reader takes, still told apart."""
    plain = (unicodedata.normalize("NFKD", each).encode("ascii", "ignore").decode() for each in ids)
    names = [re.sub(r"\W+", "_", each).strip("_")[:_LONGEST_NAME] for each in plain]
    _, which, counts = np.unique(names, return_inverse=True, return_counts=True)
    unique = counts[which] == 1
    return [name if name and unique[at] else f"{name}.{at + 1}" for at, name in enumerate(names)]


class _Whole(NamedTuple):
    """As `Complete`, with a tour for each vehicle."""

    tours: list[Tour]
    objective: Any
    rows: list[Any]
    linear: bool


def _complete(run: Run) -> _Whole:
    if not len(run.team.stops if isinstance(run, TeamRun) else run.task.problem.candidates):
        cause = "there is no place beside the start and the end, so there is nothing to decide"
        raise InputError(cause, "Add places", key="instance")
    try:
        if isinstance(run, TeamRun):
            return _of_a_team(run.team.with_tasks(list(map(_rehearsed, run.team.kinds))))
        task = _rehearsed(run.task)
        model = complete(task.model, task.mission, task.formulation)
        return _Whole([model.tour], model.objective, model.rows, model.linear)
    except TooLargeError as error:
        raise _too_large(error) from None


def _rehearsed(task: Task) -> Task:
    """A solve, too, first settles on how many days a promise must hold."""
    return _rehearsal.rehearsed(task, Clock(math.inf))[0] if task.model._promises else task


def _of_a_team(team: Team) -> _Whole:
    check_size(2 * len(team) * len(team.stops) ** 2)
    linking = Linking(team)
    models = [
        complete(task.model, task.mission, task.formulation, owed)
        for task, owed in zip(team.tasks, linking.owed, strict=True)
    ]
    rows, objective = linking.shared(tours := [model.tour for model in models])
    for vehicle, model in enumerate(models):
        rows += linking.own(vehicle, model.rows)
        objective += linking.gain(vehicle, model.objective)
    return _Whole(tours, objective, rows, all(model.linear for model in models))


def _too_large(error: TooLargeError) -> InputError:
    return InputError(
        error.cause, "Use fewer places, or fewer `solver.scenarios` if it samples days"
    )


def _problem(run: Run, objective: Any, rows: list[Any]) -> Any:
    return cp.Problem((cp.Minimize if run.task.model.minimises else cp.Maximize)(objective), rows)


def _by_place(tour: Tour, suffix: str) -> list[Any]:
    """Rows that tie the named variables to the tour's."""
    size, legs = len(tour.problem.instance), tour.legs
    visit = cp.Variable(size, boolean=True, name=f"visit{suffix}")
    travel = cp.Variable((size, size), boolean=True, name=f"travel{suffix}")
    links = np.flatnonzero(legs.origins != legs.destinations)
    cells = (legs.origins * size + legs.destinations)[links]
    spread = sparse.csr_array((np.ones(len(links)), (cells, links)), shape=(size**2, len(legs)))
    others = np.delete(np.arange(size), tour.stops)
    return [
        visit[tour.stops] == tour.visited,
        visit[others] == np.isin(others, tour.problem._ends) * 1.0,
        travel.flatten(order="C") == spread @ tour.used,
    ]
