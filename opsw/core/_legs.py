"""Some directed legs of a problem."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from opsw.core._arrays import Floats, Ints
from opsw.core._instance import Instance


@dataclass(frozen=True, eq=False)
class Legs:
    """Directed legs as parallel arrays. A leg's realised weight is `expected + ζ * deviation`."""

    instance: Instance
    """The instance whose places `origins` and `destinations` index."""
    origins: Ints
    """Where each leg begins."""
    destinations: Ints
    """Where each leg ends."""
    expected: Floats
    """The expected weight of each leg, with the service at its destination."""
    deviation: Floats
    """How far each leg may stray from its expected weight."""

    def __len__(self) -> int:
        return len(self.origins)

    def observed(self) -> Floats | None:
        """How far each leg was from its expected weight, one row for each observed matrix.

        A leg that a matrix lacks has 0 there. Without a history the answer is None.
        """
        history = self.instance._history
        if history is None:
            return None
        travel = self.instance.weights[self.origins, self.destinations]
        return np.nan_to_num(history.on(self.origins, self.destinations) - travel)

    def charged(self, weights: Floats, margin: float | None) -> Floats:
        """What a check charges for the leg to its stop, when the legs turn out to have `weights`.

        `margin` is the rule's `unseen_margin`. With None the check sees the weight.
        """
        if margin is None:
            return weights
        return np.broadcast_to(self.expected + margin * self.deviation, np.shape(weights))
