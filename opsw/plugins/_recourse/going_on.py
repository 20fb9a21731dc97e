"""What the rules share that go on to later stops after a check has failed."""

import numpy as np

from opsw.core import Ints, Problem
from opsw.core._arrays import Bools


def permitted(problem: Problem, walks: Ints, stops: Ints, asking: Bools) -> Bools:
    """Of the rows that are `asking`, those that the constraints let go on to their stop.

    A walk that has passed over nothing follows a plan that was checked as a whole.
    """
    allowed = asking.copy()
    if problem.constraints and (rows := np.flatnonzero(asking & (walks < 0).any(axis=1))).size:
        allowed[rows] = problem.may_visit(walks[rows], stops[rows])
    return allowed
