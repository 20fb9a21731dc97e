"""A process for calls that cannot be interrupted, so that it can be killed instead.

It also keeps what solvers print, and their crashes, away from the caller. It is started afresh,
never forked, and is used again until it has to be killed.
"""

import atexit
import contextlib
import ctypes
import faulthandler
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import IO, Any

import cloudpickle

from opsw.core._clock import Clock

GRACE = 0.4
"""Seconds past the limit in which a solver may still hand in what it has."""

_READY = b"opsw worker ready\n"
_PROGRAM = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import serve; serve()"


@dataclass(frozen=True)
class NoAnswer:
    """The time ran out, or the solver or its process failed."""

    crash: str | None = None
    """What the failure was."""


class _Worker:
    """The process, and the thread that talks to it so that the caller never blocks on a pipe."""

    def __init__(self) -> None:
        self.jobs: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()
        self.messages: queue.SimpleQueue[tuple[str, Any]] = queue.SimpleQueue()
        self.process: subprocess.Popen[bytes] | None = None
        self._launched, self._ready = threading.Event(), False
        threading.Thread(target=self._relay, name="opsw backend", daemon=True).start()

    @property
    def dead(self) -> bool:
        return self._launched.is_set() and (self.process is None or self.process.poll() is not None)

    def kill(self) -> None:
        self.jobs.put(None)
        self._launched.wait()
        if self.process is not None:
            self.process.kill()

    def hurry(self) -> None:
        """CBC's own limit counts processor time, so on a busy machine it needs this, too."""
        if self._ready and self.process is not None and os.name == "posix":
            self.process.send_signal(signal.SIGINT)

    def _relay(self) -> None:
        # Linux ties the process to the thread that starts it, so that has to be this one.
        try:
            with self._launch() as process:
                assert process.stdin and process.stdout
                self._ready = any(line.endswith(_READY) for line in process.stdout)
                while (job := self.jobs.get()) is not None:
                    _send(process.stdin, job)
                    while (message := pickle.load(process.stdout))[0] == "report":
                        self.messages.put(message)
                    self.messages.put(message)
        except Exception as error:
            cause = f"exit status {self.process.returncode}" if self.process else str(error)
            self.messages.put(("lost", NoAnswer(cause)))
        finally:
            self._launched.set()

    def _launch(self) -> subprocess.Popen[bytes]:
        self.process = subprocess.Popen(
            [sys.executable, "-c", _PROGRAM, *map(str, sys.path)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"},
            start_new_session=True,  # Ctrl-C in a terminal is for the caller alone.
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        self._launched.set()
        return self.process


_idle: list[_Worker] = []
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_idle.clear)


@atexit.register
def _kill_idle() -> None:
    while _idle:
        _idle.pop().kill()


def warm_up() -> None:
    """Start a process now, so that it loads while the caller builds its model."""
    if not _idle:
        _idle.append(_Worker())


def call(
    function: Callable[..., Any],
    *arguments: Any,
    clock: Clock,
    report: Callable[[Any], None] | None = None,
) -> Any:
    """Call a function in the process. The result is a `NoAnswer` once the clock has run out.

    If there is a `report`, the function gets a last argument that passes a value on to it.
    """
    work = cloudpickle.dumps((function, arguments), protocol=5)
    job = pickle.dumps((list(map(str, sys.path)), work, report is not None, clock.remaining))
    worker = _take()
    try:
        worker.jobs.put(job)
        kind, content = _receive(worker, clock)
        while kind == "report" and report is not None:
            report(content)
            kind, content = _receive(worker, clock)
        if kind == "error":
            raise content
    except BaseException:
        worker.kill()
        raise
    if kind == "lost":
        worker.kill()
    else:
        _idle.append(worker)
    return content


def _take() -> _Worker:
    with contextlib.suppress(IndexError):
        while (worker := _idle.pop()).dead:
            worker.kill()
        return worker
    return _Worker()


def _receive(worker: _Worker, clock: Clock) -> tuple[str, Any]:
    while clock.elapsed < clock.seconds + GRACE:
        if clock.expired:
            worker.hurry()
        with contextlib.suppress(queue.Empty):
            return worker.messages.get(timeout=0.05)
    return "lost", NoAnswer()


def _send(pipe: IO[bytes], content: bytes) -> None:
    pipe.write(content)
    pipe.flush()


def serve() -> None:
    """The process's own side: answer jobs until the caller is gone."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(1, int(signal.SIGKILL))  # PR_SET_PDEATHSIG
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.name == "posix":  # A sweep's worker hands down a mask, which would hold up `hurry`.
        signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGINT])
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    _send(answers, _READY)

    def tell(kind: str, content: Any) -> None:
        _send(answers, pickle.dumps((kind, content), protocol=5))

    while sys.stdin.buffer.peek(1):  # type: ignore[union-attr]
        try:
            # The caller's path may have grown by the folder of a backend's module.
            sys.path[:], work, reports, seconds = pickle.load(sys.stdin.buffer)
            function, arguments = pickle.loads(work)
            # Where the system does not end an orphan, this does, even inside a solver.
            faulthandler.dump_traceback_later(min(seconds, 1e6) + 60, exit=True)
            extra = [lambda content: tell("report", content)] if reports else []
            tell("result", function(*arguments, *extra))
            faulthandler.cancel_dump_traceback_later()
            signal.signal(signal.SIGINT, signal.SIG_IGN)  # CBC leaves its handler behind.
        except Exception as error:
            tell("error", error)
