"""Run the `opsw` command as a user does, and measure the whole process."""

import json
import os
import signal
import subprocess
import sys
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import opsw

OPSW = [sys.executable, "-m", "opsw"]

# A process inherits its parent's peak memory, so a small one has to stand between.
_METER = """
import resource, subprocess, sys, time
began = time.perf_counter()
status = subprocess.call(sys.argv[1:])
peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
print(f"\\n{time.perf_counter() - began} {peak}", file=sys.stderr)
sys.exit(status)
"""
_PEAK_UNIT = 1 if sys.platform == "darwin" else 1024


@dataclass(frozen=True)
class Finished:
    seconds: float
    peak_bytes: int
    """Resident, in the largest of its processes."""
    stdout: str
    stderr: str

    @property
    def result(self) -> opsw.Result:
        return opsw.Result.from_dict(json.loads(self.stdout))


def run(*arguments: object, environment: Mapping[str, str] | None = None) -> Finished:
    return measure([*OPSW, *map(str, arguments)], environment)


def measure(command: Sequence[str], environment: Mapping[str, str] | None = None) -> Finished:
    done = subprocess.run(
        [sys.executable, "-c", _METER, *command],
        capture_output=True,
        text=True,
        env={**os.environ, **(environment or {})},
    )
    said, _, measured = done.stderr.rstrip().rpartition("\n")
    if done.returncode:
        raise subprocess.SubprocessError(f"exit status {done.returncode}: {said[-500:]}")
    seconds, peak = measured.split()
    return Finished(float(seconds), int(peak) * _PEAK_UNIT, done.stdout, said)


def interrupt(*arguments: object, pause: float) -> tuple[float, int, opsw.Result]:
    """Press Ctrl-C `pause` seconds after a solve first shows progress.

    Returns the seconds from then until it has exited, its exit status, and what it printed.
    """
    command = [*OPSW, "solve", *map(str, arguments), "--json"]
    pipe = subprocess.PIPE
    with subprocess.Popen(command, stdout=pipe, stderr=pipe, text=True) as process:
        assert process.stderr
        if not any(line.startswith("Solving") for line in process.stderr):
            raise subprocess.SubprocessError(f"{command} ended before it could be interrupted")
        time.sleep(pause)
        began = time.perf_counter()
        process.send_signal(signal.SIGINT)
        printed, _ = process.communicate()
        seconds = time.perf_counter() - began
    return seconds, process.returncode, opsw.Result.from_dict(json.loads(printed))
