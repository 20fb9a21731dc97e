"""The time limit."""

from opsw._late import loading


class Clock:
    """Counts down from `seconds`. It stands still while libraries load and kernels compile.

    Ctrl-C is an ordinary `KeyboardInterrupt`, so no call that it cannot break into may last
    longer than a few tenths of a second.
    """

    def __init__(self, seconds: float) -> None:
        self.seconds = seconds
        self._started = loading.now()

    @property
    def elapsed(self) -> float:
        return loading.now() - self._started

    @property
    def remaining(self) -> float:
        return max(0.0, self.seconds - self.elapsed)

    @property
    def expired(self) -> bool:
        return self.elapsed >= self.seconds

    def share(self, fraction: float) -> "Clock":
        """A clock for this fraction of the time that is left."""
        return Clock(self.remaining * fraction)
