"""The backends that come with the package. Nothing here imports a solver."""

from opsw.backends._backend import Backend
from opsw.backends._solvers.cbc import Cbc
from opsw.backends._solvers.general import THROUGH_CVXPY
from opsw.backends._solvers.glpk import Glpk
from opsw.backends._solvers.highs import Highs
from opsw.backends._solvers.scip import Scip

WITH_A_DRIVER: tuple[type[Backend], ...] = (Highs, Scip, Glpk, Cbc)


def all_backends() -> tuple[type[Backend], ...]:
    """Every backend of the package, installed or not."""
    return (*WITH_A_DRIVER, *THROUGH_CVXPY)


def default_backend() -> Backend:
    """What `auto` stands for. It is always installed."""
    return Highs()
