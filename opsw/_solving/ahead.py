"""On a first run, let a second process compile the later steps while this one compiles the search.

The two share nothing but the cache on disk. Whatever the other has not finished when it is needed
is compiled here, so its failure costs only time.
"""

import atexit
import os
import subprocess
import sys
import threading
from contextlib import suppress
from functools import cache

from opsw._solving.search.anneal import anneal
from opsw._solving.task import Task
from opsw.core._kernel_cache import awaits_compiling

_PROGRAM = (
    "import sys; steps = sys.argv[1].split(); sys.path[:] = sys.argv[2:]; "
    "import opsw._solving.precompiling as module; module.compile_steps(steps)"
)


def compile_ahead(task: Task, breaks_ties: bool) -> None:
    """It knows the kernels of one route without windows, and needs a second thread's core."""
    problem, solver = task.problem, task.solver
    if solver.thread_count < 2 or problem._timed or not solver.presolve:
        return
    if sys.executable and not hasattr(sys, "frozen") and awaits_compiling(anneal):
        climbs = task.model.averages or (breaks_ties and task.has_recourse and not task.certain)
        plain = not problem.constraints and task.margin is None
        _start("mean bounding" if climbs and plain else "bounding")


@cache
def _start(steps: str) -> None:
    with suppress(OSError):
        process = subprocess.Popen(
            [sys.executable, "-c", _PROGRAM, steps, *map(str, sys.path)],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"},
        )
        atexit.register(process.kill)
        threading.Thread(target=process.wait, name="opsw compiler", daemon=True).start()
