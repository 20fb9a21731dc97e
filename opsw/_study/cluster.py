"""A dask.distributed cluster as a pool."""

import errno
import logging
import multiprocessing
import time
import warnings
from contextlib import suppress
from importlib import import_module
from multiprocessing.util import Finalize
from typing import Any

from opsw._study.pool import Job
from opsw._study.worker import Outcome, Parcel, Worker
from opsw.core._errors import InputError

_CONNECT_SECONDS = 10
_RECOUNT_SECONDS = 2

_log = logging.getLogger("opsw")


class ClusterPool:
    """The workers of a running scheduler. They get the data with the jobs, and read no file."""

    def __init__(self, address: str) -> None:
        try:
            self._dask = import_module("distributed")  # An extra, and slow to load.
        except ImportError:
            fix = "Install it with: pip install 'dask[distributed]'"
            raise InputError("a cluster needs dask", fix, key="scheduler") from None
        try:
            self._client = self._dask.Client(
                address, timeout=_CONNECT_SECONDS, set_as_default=False
            )
        except (OSError, ValueError, TypeError) as error:
            raise InputError(
                f"no scheduler answers at {address!r} ({error})",
                "Start one with `dask scheduler`, and give the address that it prints",
                key="scheduler",
            ) from None
        self._address = address
        self._threads: int | None = None
        self._counted = -float("inf")
        self._sent: tuple[str, Any] = ("", None)

    def capacity(self) -> int:
        if time.monotonic() - self._counted > _RECOUNT_SECONDS:
            try:
                threads = sum(self._client.nthreads().values())
            except Exception as error:
                raise self._lost(error) from error
            if not threads and self._threads != 0:
                _log.warning("Waiting for a worker. Start one with: dask worker %s", self._address)
            self._threads, self._counted = threads, time.monotonic()
        return 2 * (self._threads or 1)

    def submit(self, job: Job) -> Any:
        try:
            if self._sent[0] != job.instance.label:
                # As a task, unlike scattered data, it outlives the worker that holds it.
                with warnings.catch_warnings():
                    warnings.filterwarnings("ignore", "Sending large graph")
                    sent = self._client.submit(_hold, job.instance.content, pure=False)
                self._sent = (job.instance.label, sent)
            return self._client.submit(_solve, *self._sent, job.config, pure=False)
        except Exception as error:
            raise self._lost(error) from error

    def outcome(self, future: Any) -> Outcome:
        try:
            return future.result()
        except self._dask.KilledWorker as error:
            return Outcome({"error": f"WorkerDied: {error}"})
        except Exception as error:  # A combination's own errors come back as outcomes.
            raise self._lost(error) from error
        finally:
            future.release()

    def close(self) -> None:
        with suppress(Exception):  # The scheduler may be gone.
            self._client.close(timeout=2)

    def _lost(self, error: Exception) -> OSError:
        cause = " ".join(f"{type(error).__name__}: {error}".split()).rstrip(".")
        fix = "Check that it runs, with this opsw on every machine, and repeat the command to go on"
        return ConnectionError(
            errno.ECONNABORTED, f"the cluster failed ({cause}). {fix}", self._address
        )


# What follows runs on dask's workers.

_idle: list[Worker] = []


def _hold(content: bytes) -> bytes:
    return content


def _solve(label: str, instance: bytes, config: bytes) -> Outcome:
    """Solve in a child process: a crash then costs no other task, and threads share no solver."""
    # A daemon may have no children, lest they be orphaned. These end with their parent.
    multiprocessing.current_process().daemon = False
    try:
        worker = _idle.pop()
    except IndexError:
        worker = Worker()
        Finalize(worker, worker.close, exitpriority=100)  # Else dask's exit would wait for it.
    try:
        return worker.solve(Parcel(label, instance), config)
    finally:
        _idle.append(worker)
