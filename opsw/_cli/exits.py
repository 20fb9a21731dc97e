"""How a command ends. Commands just raise; this turns that into one message and a status."""

import _thread
import os
import signal
import sys
import threading
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from enum import IntEnum
from typing import Any

from opsw._cli.console import plain_streams, say
from opsw._late import LateModule

TRACEBACK_SWITCH = "OPSW_TRACEBACK"

_errors = LateModule("opsw.core._errors")


class ExitStatus(IntEnum):
    OK = 0
    FAILED = 1
    BAD_INPUT = 2
    INFEASIBLE = 3
    UNKNOWN = 4
    INTERRUPTED = 130


def guarded(command: Callable[[], None]) -> int:
    """Run a command, and return its exit status however it ends."""
    with plain_streams(), _noting_ctrl_c() as pressed:
        try:
            try:
                command()
            finally:
                sys.stdout.flush()
        except SystemExit as stop:
            if isinstance(stop.code, str):  # A plugin's sys.exit("message").
                say(f"Error: {stop.code}")
                return ExitStatus.FAILED
            return int(stop.code or 0)
        except KeyboardInterrupt:
            return ExitStatus.INTERRUPTED
        except Exception as error:
            # Ctrl-C inside a compiled library comes out as whatever error that library raises.
            return ExitStatus.INTERRUPTED if pressed.is_set() else _explain(error)
    return ExitStatus.OK


@contextmanager
def ctrl_c_held() -> Iterator[threading.Event]:
    """Let a short step finish: the first Ctrl-C only sets the event, and a second one stops it."""
    pressed = threading.Event()

    def hold(*_: Any) -> None:
        if pressed.is_set():
            raise KeyboardInterrupt
        pressed.set()

    with _on_ctrl_c(hold):
        yield pressed


def _explain(error: Exception) -> ExitStatus:
    if os.environ.get(TRACEBACK_SWITCH):
        traceback.print_exception(error)
    if isinstance(error, _errors.InputError):
        say(f"Error: {error}")
        return ExitStatus.BAD_INPUT
    if isinstance(error, OSError) and error.strerror:
        if not isinstance(error, BrokenPipeError):
            say(f"Error: {f'{error.filename}: ' if error.filename else ''}{error.strerror}.")
    elif isinstance(error, MemoryError):
        say("Error: out of memory. Plan with fewer places or scenarios, or on a larger machine.")
    else:
        cause = " ".join(f"{type(error).__name__}: {error}".split()).rstrip(".:")
        say(f"Unexpected error: {cause}. Set {TRACEBACK_SWITCH}=1 to see where it happened.")
    return ExitStatus.FAILED


@contextmanager
def _noting_ctrl_c() -> Iterator[threading.Event]:
    pressed, report = threading.Event(), sys.unraisablehook

    def note(*_: Any) -> None:
        pressed.set()
        raise KeyboardInterrupt

    def press_again(lost: Any) -> None:
        # Python drops an exception raised in a finaliser or in a callback from C.
        if not isinstance(lost.exc_value, KeyboardInterrupt):
            report(lost)
            return
        timer = threading.Timer(0.02, _thread.interrupt_main)
        timer.daemon = True
        timer.start()

    sys.unraisablehook = press_again
    try:
        with _on_ctrl_c(note):
            yield pressed
    finally:
        sys.unraisablehook = report


@contextmanager
def _on_ctrl_c(handler: Callable[..., None]) -> Iterator[None]:
    before = None
    with suppress(ValueError):  # Only the main thread may set a handler.
        before = signal.signal(signal.SIGINT, handler)
    try:
        yield
    finally:
        if before is not None:
            signal.signal(signal.SIGINT, before)
