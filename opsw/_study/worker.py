"""A process that solves one combination at a time. If it dies, it is plain which one it held."""

import logging
import multiprocessing
import os
import pickle
import re
import signal
import threading
import time
import traceback
from contextlib import suppress
from dataclasses import dataclass
from multiprocessing import resource_tracker
from multiprocessing.connection import Connection
from typing import Any

from joblib.externals import loky

from opsw._late import LateModule
from opsw.core._errors import InputError

_ATTEMPTS = 2  # One death may be bad luck, such as another program taking all the memory.
_ONE_THREAD = {
    f"{library}_THREADS": "1"
    for library in ("OMP_NUM", "OPENBLAS_NUM", "MKL_NUM", "VECLIB_MAXIMUM", "NUMBA_NUM")
}


@dataclass(frozen=True)
class Parcel:
    """A pickled instance. Its label tells a worker whether it has this one already."""

    label: str
    content: bytes


@dataclass(frozen=True)
class Outcome:
    """What came of one combination."""

    entry: dict[str, Any]
    """Its line in results.jsonl, less the settings: `result`, or `error`."""
    warnings: tuple[str, ...] = ()


class Worker:
    """One process of joblib's, started on first use and again after its death."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._executor: loky.ProcessPoolExecutor | None = None
        self._holds: str | None = None
        self._future: loky.Future | None = None
        self._closed = False

    def solve(self, instance: Parcel, config: bytes) -> Outcome:
        """Wait for the outcome. Whatever the combination does to the process, there is one."""
        for _ in range(_ATTEMPTS):
            try:
                while (outcome := self._submit(instance, config).result()) is None:
                    self._holds = None
                return outcome
            except loky.BrokenProcessPool as death:
                how = re.search(r"\{(.+?)\}", str(death))
                self._stop()
        cause = f"its worker process died {_ATTEMPTS} times" + (f", by {how[1]}" if how else "")
        return Outcome({"error": f"WorkerDied: {cause}. It may have crashed or run out of memory."})

    def close(self) -> None:
        """End the process now. Any thread may call this."""
        self._closed = True
        self._stop()

    def _submit(self, instance: Parcel, config: bytes) -> loky.Future:
        with self._lock:
            if self._closed:
                raise RuntimeError("the worker is closed")
            if self._executor is None:
                self._executor, self._holds = self._start(), None
            content = None if self._holds == instance.label else instance.content
            self._holds = instance.label
            self._future = self._executor.submit(_solve, content, config)
            return self._future

    def _start(self) -> loky.ProcessPoolExecutor:
        self._lifeline = multiprocessing.Pipe(duplex=False)
        executor = loky.ProcessPoolExecutor(
            1, initializer=_settle_in, initargs=self._lifeline[:1], env=_ONE_THREAD
        )
        if os.name == "posix":
            # A child inherits this thread's mask, so Ctrl-C cannot strike it while it starts.
            # The tracker lifts the mask when it is launched, so that has to come first.
            resource_tracker.ensure_running()
            signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
        return executor

    def _stop(self) -> None:
        with self._lock:
            if self._executor is not None:
                # joblib's own thread trips over a job that it has not yet taken up.
                while self._future and not (self._future.running() or self._future.done()):
                    time.sleep(0.001)
                self._executor.shutdown(kill_workers=True)
                self._executor = None
                for end in self._lifeline:
                    end.close()


# What follows runs in the worker's process.

# These load with the first job, so that a new process soon watches for the end of its parent.
_planning = LateModule("opsw._api.planning")
_run = LateModule("opsw._api.run")
_memory: dict[str, Any] = {}


class _Warnings(logging.Handler):
    """Keeps warnings for the sweep to show once, and not once for each combination."""

    def emit(self, record: logging.LogRecord) -> None:
        if record.name != "opsw.compile":
            _memory["warnings"][record.getMessage()] = None


def _settle_in(lifeline: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    os.dup2(2, 1)  # What solvers and plugins print is not the sweep's answer.
    logging.getLogger("opsw").addHandler(_Warnings(logging.WARNING))
    threading.Thread(target=_end_with_the_parent, args=[lifeline], daemon=True).start()


def _end_with_the_parent(lifeline: Connection) -> None:
    with suppress(EOFError, OSError):
        lifeline.recv()  # Nothing is ever sent. The pipe closes however the parent ends.
    os._exit(1)


def _solve(instance: bytes | None, config: bytes) -> Outcome | None:
    _memory["warnings"] = {}
    if instance is not None:
        _memory["instance"] = instance
    elif "instance" not in _memory:
        return None  # joblib replaces a process that has grown large, and this is the new one.
    entry: dict[str, Any]
    try:
        if isinstance(_memory["instance"], bytes):
            _memory["instance"] = pickle.loads(_memory["instance"])
        run = _run.make_run(_memory["instance"], pickle.loads(config))
        entry = {"result": _planning.solve_run(run).to_dict()}
    except InputError as error:
        entry = {"error": str(error)}
    except BaseException as error:  # A plugin may even call sys.exit.
        entry = {"error": f"{type(error).__name__}: {error}", "traceback": traceback.format_exc()}
    return Outcome(entry, tuple(_memory["warnings"]))
