"""A progress bar for reading that takes long. It shows in a terminal and in a notebook."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

_CELLS, _WIDTH = 20, 60
_QUIET_SECONDS = 0.5


@contextmanager
def progress_bar(title: str) -> Iterator[Callable[[float], None]]:
    """A function that takes the share of the work that is done. Short work shows nothing."""
    began, shown = time.monotonic(), False

    def advance(share: float) -> None:
        nonlocal shown
        if shown := time.monotonic() - began > _QUIET_SECONDS:
            _overwrite(f"{title} [{'#' * round(share * _CELLS):-<{_CELLS}}] {share:.0%}")

    try:
        yield advance
    finally:
        if shown:
            _overwrite("")


def _overwrite(line: str) -> None:
    with suppress(OSError, AttributeError):
        if sys.stderr.isatty() or "ipykernel" in sys.modules:
            print(f"{line:<{_WIDTH}}", end="\r", file=sys.stderr, flush=True)
