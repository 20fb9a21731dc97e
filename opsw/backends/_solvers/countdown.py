"""A solver's time limit."""

import time


class Countdown:
    """Runs while the solver's own model is built, too."""

    def __init__(self, seconds: float) -> None:
        self._seconds, self._end = seconds, time.monotonic() + seconds

    @property
    def left(self) -> float:
        """Never 0, which some solvers take for no limit."""
        return max(self._end - time.monotonic(), 1e-3)

    @property
    def early(self) -> bool:
        """Whether a status cannot be due to the limit. Near it, some solvers say "infeasible"."""
        return self.left > 0.1 * self._seconds + 0.05
