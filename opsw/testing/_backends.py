"""The check of a backend."""

import math
import time
from collections.abc import Iterable
from dataclasses import replace
from itertools import product

import numpy as np

from opsw.backends import Answer, Backend, Matrix
from opsw.backends._running import run
from opsw.backends._worker import NoAnswer, call
from opsw.core._clock import Clock
from opsw.core._errors import InputError
from opsw.core._instance import Instance
from opsw.core._late import sparse
from opsw.testing._common import check_plan, check_travels, chosen, require, run_of

_AMPLE = 600.0  # Seconds, so that a busy machine fails no check.


def check_backend(backend: Backend, instances: Instance | Iterable[Instance] | None = None) -> None:
    """Check a backend against trying every point, and every route.

    It must solve small programs and their relaxations with no gap, tell an infeasible one, never
    take a time-out for a proof, refuse an unknown option, and plan the best route.

    Parameters
    ----------
    backend
        The backend, with any options.
    instances
        Instances of 3 to 8 places with a budget and deviations. Default: `small_instances()`.
    """
    check_travels(backend)
    _check_small_programs(backend)
    _check_time_out(backend)
    _check_unknown_option(backend)
    for instance, model in product(chosen(instances), ("deterministic", "two-stage")):
        plan = run_of(instance, model=model, presolve=False)
        check_plan(backend, replace(plan, backend=backend))


def _answer(backend: Backend, matrix: Matrix, seconds: float = _AMPLE) -> Answer:
    clock, deadline = Clock(seconds), time.time() + seconds
    answer = call(run, backend, matrix, deadline, clock=clock, report=lambda values: None)
    if not isinstance(answer, NoAnswer):
        return answer
    require(answer.crash is None, backend, f"`solve` fails with {answer.crash}.")
    return Answer()


def _binary(objective: np.ndarray, rows: np.ndarray, least: object, most: object) -> Matrix:
    lower, upper = (np.full(len(rows), side, dtype=np.float64) for side in (least, most))
    ones, entries = np.ones(len(objective)), sparse.csr_array(rows * 1.0)
    return Matrix(objective * 1.0, entries, lower, upper, 0 * ones, ones, ones > 0)


def _check_small_programs(backend: Backend) -> None:
    """Values near each other show a gap. Rows bind from above, from below and from both sides."""
    rng, points = np.random.default_rng(0), np.array(list(product((0, 1), repeat=12)))
    for _ in range(4):
        objective, rows = 10**5 + rng.integers(0, 9, 12), rng.integers(1, 30, (3, 12))
        planted = rows @ rng.integers(0, 2, 12)
        least, most = planted - [np.inf, 9, 0], planted + np.array([9, np.inf, 0])
        sums = points @ rows.T
        best = (points @ objective)[((least <= sums) & (sums <= most)).all(axis=1)].max()
        _expect(backend, _binary(objective, rows, least, most), best, "a small integer program")
    halves = _binary(np.array([1, 1]), np.array([[2, 2]]), 3, 3)
    _expect(backend, halves, -math.inf, "a program without a whole solution")
    _expect(backend, replace(halves, integer=~halves.integer), 1.5, "a linear relaxation")


def _expect(backend: Backend, matrix: Matrix, best: float, what: str) -> None:
    answer = _answer(backend, matrix)
    found = -math.inf if answer.values is None else float(matrix.objective @ answer.values)
    right = answer.finished and np.allclose([found, answer.bound], best, rtol=0, atol=1e-2)
    state = "finished" if answer.finished else "unfinished, or with a point that breaks the rows,"
    message = f"{what} ends {state} at {found} with the bound {answer.bound}, but its optimum is "
    require(right, backend, f"{message}{best}. Maximise, and allow no gap.")


def _check_time_out(backend: Backend) -> None:
    """A market split problem: a solution is planted, and no solver finds one in years."""
    rng = np.random.default_rng(0)
    rows, planted = rng.integers(0, 100, (7, 60)), rng.integers(0, 2, 60)
    answer = _answer(backend, _binary(np.ones(60), rows, rows @ planted, rows @ planted), 0.5)
    honest = not answer.finished and answer.bound >= planted.sum()
    message = f"at its time limit it says `finished={answer.finished}` with the bound "
    require(honest, backend, f"{message}{answer.bound}, but it cannot have proven that.")


def _check_unknown_option(backend: Backend) -> None:
    try:
        backend.model_copy(update={"options": {"no_such_option": 1}}).check_options()
    except InputError:
        return
    require(False, backend, "`check_options` lets the option 'no_such_option' pass.")
