"""What a second process compiles ahead is what a solve then asks for."""

import subprocess
import sys
from pathlib import Path

import pytest

import opsw
from opsw._solving import ahead

_SIGNATURES = """
import gc, opsw
from numba.core.dispatcher import Dispatcher
from opsw._solving.precompiling import compile_steps

def compiled():
    kernels = [each for each in gc.get_objects() if isinstance(each, Dispatcher)]
    kept = [each for each in kernels if each._cache.cache_path]
    return {(id(each), types) for each in kept for types in each.overloads}

opsw.solve("examples/drone-survey/mission.yaml", threads=1)
before = compiled()
compile_steps(["mean", "bounding"])
print(len(before), len(compiled() - before))
"""


def test_nothing_is_compiled_ahead_that_a_solve_does_not_use():
    done = subprocess.run(
        [sys.executable, "-c", _SIGNATURES],
        cwd=Path(__file__).parents[2],
        capture_output=True,
        text=True,
        check=True,
    )
    used, needless = map(int, done.stdout.split())
    assert (used > 10, needless) == (True, 0)


def test_the_second_process_runs_to_its_end():
    command = [sys.executable, "-c", ahead._PROGRAM, "mean bounding", *sys.path]
    assert subprocess.run(command, check=False).returncode == 0


@pytest.mark.parametrize(
    ("settings", "steps"),
    [
        ({"threads": 2}, ["mean bounding"]),
        ({"threads": 2, "tie_break": "none"}, ["bounding"]),
        ({"threads": 1}, []),
    ],
)
def test_only_a_second_thread_allows_a_second_process(settings, steps, monkeypatch):
    started = []
    monkeypatch.setattr(ahead, "awaits_compiling", lambda kernel: True)
    monkeypatch.setattr(ahead, "_start", started.append)
    instance = opsw.Instance([0, 1], coordinates=[(0, 0), (1, 1)])
    opsw.solve(instance, budget=9, deviation=0.2, **settings)
    assert started == steps
