"""Standard output holds the answer and nothing else. All other words go to standard error."""

from __future__ import annotations

import ctypes
import io
import json
import logging
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout, suppress
from typing import TYPE_CHECKING, Any

from opsw._late import LateModule
from opsw._report.text import printable

if TYPE_CHECKING:
    from rich.console import Console
    from rich.text import Text

_rich = LateModule("rich.console")


def console(*, stderr: bool = False) -> Console:
    """A console that takes text as it is: brackets are no markup, and colons no emoji."""
    return _rich.Console(stderr=stderr, markup=False, emoji=False, highlight=False)


def say(message: str) -> None:
    """Tell the user something on standard error. Control characters are shown, not obeyed."""
    with suppress(OSError):  # That nobody listens is no reason to lose a plan.
        print("\n".join(map(printable, message.split("\n"))), file=sys.stderr, flush=True)


def print_text(text: Text, width: int) -> None:
    """Print the answer, wrapped between words and without spaces at the ends of lines."""
    screen = console()
    for line in text.wrap(screen, width):
        line.rstrip()
        screen.print(line, soft_wrap=True)


def print_json(document: Any) -> None:
    """Print one JSON document, in ASCII so that it is valid whatever the terminal's encoding."""
    print(json.dumps(document, indent=2, allow_nan=False), flush=True)


@contextmanager
def stdout_reserved() -> Iterator[None]:
    """Send to standard error what plugins and solvers print, whether from Python or from C."""
    sys.stdout.flush()
    kept = os.dup(1)
    os.dup2(2, 1)
    try:
        with redirect_stdout(sys.stderr):
            yield
    finally:
        _flush_c_streams()
        os.dup2(kept, 1)
        os.close(kept)


@contextmanager
def plain_streams() -> Iterator[None]:
    """Show the package's warnings plainly, and survive any encoding and a closed pipe."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    log, handler = logging.getLogger("opsw"), _Warnings(logging.WARNING)
    log.addHandler(handler)
    try:
        yield
    finally:
        log.removeHandler(handler)
        for stream in (sys.stdout, sys.stderr):
            try:
                stream.flush()
            except OSError:  # Python would try again as it ends, and complain.
                os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


class _Warnings(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        is_notice = record.name in ("opsw.compile", "opsw.notice")
        say(record.getMessage() if is_notice else f"Warning: {record.getMessage()}")


def _flush_c_streams() -> None:
    with suppress(OSError, TypeError, AttributeError):  # Windows has no one C library to ask.
        ctypes.CDLL(None).fflush(None)
