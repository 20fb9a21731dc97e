"""How much more bounding may be done."""

import math

from opsw.core._clock import Clock


class Effort:
    """A clock, and a limit on the number of LP solves that makes a run repeatable."""

    def __init__(self, clock: Clock, solves: float = math.inf) -> None:
        self.clock, self.solves = clock, solves
        self.taken = 0
        self.halted = False
        """Set it to end the bounding as the clock would: with the bound that holds so far."""

    @property
    def spent(self) -> bool:
        return self.halted or self.taken >= self.solves or self.clock.expired

    def take(self) -> bool:
        """Count one solve, if it may be made."""
        if self.spent:
            return False
        self.taken += 1
        return True
