"""The whole model, for other solvers: as a CVXPY problem, and as a file."""

import math
import re
import unicodedata
from collections.abc import Sequence
from typing import Any

import numpy as np

from opsw._api.run import Run, Source, prepare
from opsw._late import LateModule
from opsw.backends._files import Named, named
from opsw.core._clock import Clock
from opsw.core._errors import InputError
from opsw.core._late import cvxpy as cp
from opsw.core._late import sparse
from opsw.models._complete import Complete, complete
from opsw.models._statement import constant_of
from opsw.models._tour import TooLargeError, Tour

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
        ``travel[i, j]`` is 1 if it goes straight from i to another place j.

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
    return _problem(run, model.objective, [*model.rows, *_by_place(model.tour)])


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
    tour, places = model.tour, place_names(run.task.problem.instance.ids)
    legs = zip(tour.legs.origins, tour.legs.destinations, strict=True)
    # Readers of MPS disagree on the sign of an objective's constant, so a fixed column carries it.
    one, constant = cp.Variable(1, bounds=[1, 1]), constant_of(model.objective)
    entries = {
        one.id: ["constant"],
        tour.visited.id: [f"visit({places[stop]})" for stop in tour.stops],
        tour.used.id: [
            f"finish({places[tail]})" if tail == head else f"travel({places[tail]},{places[head]})"
            for tail, head in legs
        ],
    }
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


def _complete(run: Run) -> Complete:
    task = run.task
    if not len(task.problem.candidates):
        cause = "there is no place beside the start and the end, so there is nothing to decide"
        raise InputError(cause, "Add places", key="instance")
    if task.model._promises:  # A solve, too, first settles on how many days the promise must hold.
        task = _rehearsal.rehearsed(task, Clock(math.inf))[0]
    try:
        return complete(task.model, task.mission, task.formulation)
    except TooLargeError as error:
        raise _too_large(error) from None


def _too_large(error: TooLargeError) -> InputError:
    return InputError(
        error.cause, "Use fewer places, or fewer `solver.scenarios` if it samples days"
    )


def _problem(run: Run, objective: Any, rows: list[Any]) -> Any:
    return cp.Problem((cp.Minimize if run.task.model.minimises else cp.Maximize)(objective), rows)


def _by_place(tour: Tour) -> list[Any]:
    """Rows that tie the named variables to the tour's."""
    size, legs = len(tour.problem.instance), tour.legs
    visit = cp.Variable(size, boolean=True, name="visit")
    travel = cp.Variable((size, size), boolean=True, name="travel")
    links = np.flatnonzero(legs.origins != legs.destinations)
    cells = (legs.origins * size + legs.destinations)[links]
    spread = sparse.csr_array((np.ones(len(links)), (cells, links)), shape=(size**2, len(legs)))
    return [
        visit[tour.stops] == tour.visited,
        visit[np.delete(np.arange(size), tour.stops)] == 1,
        travel.flatten(order="C") == spread @ tour.used,
    ]
