"""A router's weights, corrected by what a trip log shows."""

import numpy as np

from opsw._io.text import warn
from opsw._io.weights.record import Weighing
from opsw.core._arrays import Floats

_COVERED = 0.9
"""The share of the observed legs whose own ratio the added deviation covers."""


def calibrate(found: Weighing, routed: Floats) -> None:
    """Scale the legs without trips as the legs with trips differ from the router's `routed`."""
    assert found.history and found.deviations is not None
    keys = found.history.keys
    guessed = routed > 0
    telling = keys[guessed.flat[keys]]
    guessed.flat[keys] = False
    ratios = found.weights.flat[telling] / routed.flat[telling]
    if not (guessed.any() and len(ratios) and (factor := float(np.median(ratios)))):
        return
    # The observed legs do not all have that factor, so a leg without trips may not either.
    doubt = float(np.quantile(np.abs(ratios / factor - 1), _COVERED))
    weights = factor * routed[guessed]
    found.weights[guessed] = weights
    found.deviations[guessed] = np.minimum(
        factor * found.deviations[guessed] + doubt * weights, weights
    )
    warn(
        found.file,
        f"the logged legs typically take {factor:.2f} times what OSRM gives, so the "
        f"{guessed.sum():,} legs without trips do too. Their deviation grows by {doubt:.0%} of "
        "their weight, since the logged legs differ in that factor.",
    )
