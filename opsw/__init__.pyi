from opsw._api.exporting import cvxpy_problem
from opsw._api.next_step import next_step
from opsw._api.planning import evaluate, solve
from opsw._api.result import Interrupted, Result
from opsw._io.reading import read
from opsw._study.sweep import sweep
from opsw.core._errors import InputError
from opsw.core._instance import Instance

__all__ = [
    "InputError",
    "Instance",
    "Interrupted",
    "Result",
    "cvxpy_problem",
    "evaluate",
    "next_step",
    "read",
    "solve",
    "sweep",
]

__version__: str
