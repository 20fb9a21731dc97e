"""A sweep's progress with the time left: a bar on a terminal, and plain lines elsewhere."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from datetime import timedelta

from opsw._cli.console import console, say
from opsw._late import LateModule

_QUIET_SECONDS = 2.0
_LINE_SECONDS = (2.0, 60.0)  # Between plain lines: short at first, and longer as the run goes on.

_rich = LateModule("rich.progress")


@contextmanager
def progress_of(
    verb: str, total: int, start: int = 0, *, quiet_at_first: bool = False
) -> Iterator[Callable[..., None]]:
    """A function to call with the number done and, if any, the number failed."""
    with ExitStack() as stack:
        began = time.monotonic()
        shown_from = began + _QUIET_SECONDS * quiet_at_first
        first: tuple[float, int] | None = None
        draw: Callable[[int, str], None] | None = None

        def show(done: int, failed: int = 0) -> None:
            nonlocal first, draw
            now = time.monotonic()
            text = f"{verb} {done:,} of {total:,}" + (f", {failed:,} failed" if failed else "")
            if first is None and done > start:
                first = now, done  # The wait for the first one includes starting the workers.
            if first and first[1] < done < total:
                left = (now - first[0]) / (done - first[1]) * (total - done)
                text += f", {timedelta(seconds=round(left))} left"
            if now >= shown_from:
                draw = draw or (_bar(total, stack) if sys.stderr.isatty() else _lines(total, began))
                draw(done, text)

        yield show


def _bar(total: int, stack: ExitStack) -> Callable[[int, str], None]:
    columns = _rich.SpinnerColumn(), _rich.BarColumn(30), _rich.TextColumn("{task.description}")
    screen = console(stderr=True)
    bar = _rich.Progress(*columns, console=screen, transient=True, refresh_per_second=4)
    task = bar.add_task("", total=total)
    stack.enter_context(bar)
    return lambda done, text: bar.update(task, completed=done, description=text)


def _lines(total: int, began: float) -> Callable[[int, str], None]:
    due = 0.0

    def draw(done: int, text: str) -> None:
        nonlocal due
        now, (least, most) = time.monotonic(), _LINE_SECONDS
        if now >= due or done == total:
            say(text)
            due = now + min(most, max(least, (now - began) / 5))

    return draw
