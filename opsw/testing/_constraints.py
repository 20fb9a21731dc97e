"""The check of a constraint."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from opsw.core import Ints, Problem
from opsw.core._constraints import in_order
from opsw.core._instance import Instance
from opsw.models import Constraint
from opsw.plugins._constraints.rows import Rows
from opsw.plugins._registry import find_constraints
from opsw.testing._common import (
    all_routes,
    check_plan,
    check_travels,
    chosen,
    named,
    require,
    run_of,
    some_routes,
)

_ROUTES = 30  # For each instance. Rows with variables of their own take a solve for each.


def check_constraint(
    constraint: Any, instances: Instance | Iterable[Instance] | None = None, *, seed: int = 0
) -> None:
    """Check that a constraint's statements agree, and its plans against trying every route.

    `rows`, `allows`, and `resource` or `precedence` must all allow the same routes.

    Parameters
    ----------
    constraint
        The constraint: an object, or whatever else an entry of the config key `constraints` takes.
    instances
        Instances of up to 8 places, with a budget and deviations. Default: `small_instances()`.
    seed
        Seeds the routes that are put into the rows.

    Raises
    ------
    AssertionError
        At the first thing that does not hold.
    """
    (found,), rng = find_constraints([constraint]), np.random.default_rng(seed)
    if not isinstance(found, Rows):
        check_travels(found)
    for instance in chosen(instances):
        run = run_of(instance, constraints=[found])
        problem = run.task.problem
        for stops in [problem.candidates[:0], *some_routes(problem, rng, _ROUTES)]:
            _agree(found, problem, stops, "its rows", Constraint.allows(found, problem, stops))
        for stops in all_routes(problem):
            for resource in problem.resources:
                require((resource.demands >= 0).all(), found, "a demand is negative.")
                _agree(found, problem, stops, "its resource", resource.allows(stops))
            if len(problem.precedences):
                _agree(found, problem, stops, "its order", in_order(problem.precedences, stops))
        check_plan(found, run)


def _agree(
    constraint: Constraint, problem: Problem, stops: Ints, other: str, allowed: bool
) -> None:
    require(
        bool(constraint.allows(problem, stops)) == allowed,
        constraint,
        f"the stops {named(problem, stops)} are {'allowed' if allowed else 'refused'} by {other}, "
        f"and {'refused' if allowed else 'allowed'} by `allows`.",
    )
