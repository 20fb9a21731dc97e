"""Finding the backends, and what their answers mean."""

import math
import os
import pickle
import signal
import subprocess
import sys
import time

import cvxpy as cp
import numpy as np
import pytest
from cvxpy.reductions.solvers.defines import MI_SOLVERS

import opsw
from opsw.backends import _backend, _program, _worker
from opsw.backends._catalogue import all_backends
from opsw.backends._program import Program
from opsw.core._clock import Clock
from opsw.plugins._backends import find_backend
from tests.backends.harness import BACKENDS

WITH_SCIPY = [*BACKENDS, "SCIPY"]


def test_names_are_found_in_any_case_and_auto_is_highs():
    assert find_backend("highs").name == "HIGHS"
    assert find_backend("Auto") == find_backend("HIGHS")
    assert pickle.loads(pickle.dumps(find_backend("auto"))) == find_backend("auto")


def test_an_unknown_backend_gets_the_nearest_name():
    with pytest.raises(opsw.InputError, match=r"solver\.backend.*GLPK_MI"):
        find_backend("glpk")


def test_a_missing_backend_gets_its_install_command(monkeypatch):
    monkeypatch.setattr(_backend, "find_spec", lambda package: None)
    monkeypatch.setattr(_backend, "_found", set())
    with pytest.raises(opsw.InputError, match=r'pip install pyscipopt.*"\.\[scip\]"'):
        find_backend("scip")


def knapsack(backend):
    program, take = Program(find_backend(backend), Clock(120)), cp.Variable(3, boolean=True)
    program.add([np.array([2, 2, 3]) @ take <= 5], np.array([1e5 + 3, 1e5 + 2, 1e5 + 1]) @ take)
    return program, take


@pytest.mark.parametrize("backend", WITH_SCIPY)
def test_answers_mean_the_same_on_every_backend_and_nothing_is_printed(backend, capfd):
    program, take = knapsack(backend)
    assert program.solve(relaxed=True).bound == pytest.approx(2e5 + 5 + (1e5 + 1) / 3, abs=1e-3)
    answer = program.solve()
    assert answer.finished
    assert answer.bound == pytest.approx(2e5 + 5, abs=1e-3)
    assert take.value.tolist() == [1, 1, 0]
    program.add([2 * cp.sum(take) == 3])
    answer = program.solve()
    assert (answer.finished, answer.bound, answer.values) == (True, -math.inf, None)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("backend", WITH_SCIPY)
def test_a_time_out_is_never_a_proof(backend):
    # A market split problem: a solution is planted, and no solver finds it in years of nodes.
    rng = np.random.default_rng(0)
    weights, planted = rng.integers(0, 100, (7, 60)), rng.integers(0, 2, 60)
    knapsack(backend)[0].solve()
    program, take = Program(find_backend(backend), Clock(0.5)), cp.Variable(60, boolean=True)
    program.add([weights @ take == weights @ planted], cp.sum(take))
    answer = program.solve()
    assert not answer.finished
    assert answer.bound >= planted.sum()


def test_large_rows_are_compiled_in_the_worker_without_mixing_up_variables(monkeypatch):
    monkeypatch.setattr(_program, "_COMPILED_HERE", 0)
    program, take = knapsack("auto")
    program.add([cp.abs(take[0] - take[2]) <= 0.5])
    program.solve()
    assert take.value.tolist() == [1, 0, 1]


@pytest.mark.filterwarnings("ignore:.*sparse CVXPY expression")
@pytest.mark.parametrize("limit", [0, 1000])
@pytest.mark.parametrize(
    ("structure", "best"),
    [
        ({"diag": True}, [[1, 0], [0, 2]]),
        ({"symmetric": True}, [[1, 3], [3, 2]]),
        ({"sparsity": ([0, 1], [1, 1])}, [[0, 3], [0, 2]]),
        ({"nonneg": True}, [[1, 3], [4, 2]]),
    ],
)
def test_a_variable_with_a_structure_is_one_variable_in_all_rows(
    structure, best, limit, monkeypatch
):
    monkeypatch.setattr(_program, "_COMPILED_HERE", limit)
    (program, take), square = knapsack("auto"), cp.Variable((2, 2), **structure)
    program.add([square <= 9], cp.sum(square))
    program.add([square <= np.array([[1, 3], [4, 2]]) * take[0]])
    assert program.solve().bound == pytest.approx(2e5 + 5 + np.sum(best))
    assert take.value.tolist() == [1, 1, 0]
    assert square.value == pytest.approx(np.array(best))


def test_every_mixed_integer_solver_of_cvxpy_is_a_backend():
    assert set(MI_SOLVERS) <= {backend.name for backend in all_backends()}


def test_rows_that_are_not_linear_are_refused():
    program, take = knapsack("auto")
    with pytest.raises(opsw.InputError, match="not linear"):
        program.add([cp.norm2(take) <= 1])


def test_a_call_that_overruns_is_killed_and_the_next_one_works():
    first = _worker.call(os.getpid, clock=Clock(120))
    assert _worker.call(os.getpid, clock=Clock(120)) == first
    assert _worker.call(time.sleep, 600, clock=Clock(0)) == _worker.NoAnswer()
    assert _worker.call(os.getpid, clock=Clock(120)) != first


def test_a_crash_is_said_and_is_no_hang():
    assert _worker.call(os._exit, 7, clock=Clock(120)) == _worker.NoAnswer("exit status 7")


@pytest.mark.skipif(os.name != "posix", reason="only there do processes inherit a signal mask")
def test_the_signal_that_stops_cbc_arrives_although_a_sweep_blocks_it(monkeypatch):
    def wait_for_the_signal():
        struck = []
        signal.signal(signal.SIGINT, lambda *_: struck.append(True))
        while not struck:
            time.sleep(0.01)
        return "stopped"

    monkeypatch.setattr(_worker, "_idle", [])
    monkeypatch.setattr(_worker, "GRACE", 30)
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        assert _worker.call(wait_for_the_signal, clock=Clock(0)) == "stopped"
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)
        _worker._kill_idle()


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere an orphan ends at its time limit")
def test_a_busy_worker_dies_with_its_parent():
    psutil = pytest.importorskip("psutil")
    program = (
        "import os, threading, time; from opsw.backends._worker import call, Clock;"
        "print(call(os.getpid, clock=Clock(600)), flush=True);"
        "threading.Timer(0.2, os._exit, [0]).start(); call(time.sleep, 600, clock=Clock(600))"
    )
    orphan = int(subprocess.check_output([sys.executable, "-c", program]))
    for _ in range(600):
        try:
            if psutil.Process(orphan).status() == psutil.STATUS_ZOMBIE:
                return
        except psutil.NoSuchProcess:
            return
        time.sleep(0.05)
    pytest.fail("the worker outlived its parent")
