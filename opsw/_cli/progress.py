"""Where a long solve stands, on standard error. A short one shows nothing."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from opsw._cli.console import console, say
from opsw._late import LateModule
from opsw._report.text import number
from opsw.core._result import Progress

QUIET_SECONDS = 2.0
_TICK_SECONDS = 0.2
_LONGEST_PAUSE = 60.0  # Seconds between plain lines.
_STAGES = {"solve": "Solving", "tie_break": "Improving the average", "evaluate": "Simulating"}

_live = LateModule("rich.live")


@contextmanager
def showing_progress() -> Iterator[Callable[[Progress], None]]:
    """A callback for a solve. A thread shows its news, so the time ticks while there is none."""
    ticker = _Ticker()
    ticker.start()
    try:
        yield ticker.update
    finally:
        ticker.done.set()
        ticker.join()


class _Ticker(threading.Thread):
    def __init__(self) -> None:
        super().__init__(daemon=True)
        self.done = threading.Event()
        self._began = time.monotonic()
        self._latest: Progress | None = None

    def update(self, progress: Progress) -> None:
        self._latest = progress

    def run(self) -> None:
        if self.done.wait(QUIET_SECONDS):
            return
        screen = console(stderr=True)
        if screen.is_interactive:
            with _live.Live(
                console=screen, auto_refresh=False, transient=True, redirect_stdout=False
            ) as live:
                while not self.done.wait(_TICK_SECONDS):
                    live.update(f"{self._line()}. Ctrl-C keeps the best plan.", refresh=True)
            return
        pause = 0.0
        while not self.done.wait(pause):
            say(self._line())
            pause = min(2 * max(pause, QUIET_SECONDS), _LONGEST_PAUSE)

    def _line(self) -> str:
        now, seconds = self._latest, f"{time.monotonic() - self._began:.0f} s"
        if now is None:
            return f"Working: {seconds}"
        facts = ["no route yet" if now.score is None else f"best score {number(now.score, 7)}"]
        if now.bound is not None:
            facts.append(f"bound {number(now.bound, 7)}")
        return f"{_STAGES.get(now.stage, 'Working')}: {', '.join(facts)}, {seconds}"
