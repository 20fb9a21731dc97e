"""Random numbers that are a function of where they are used (the SplitMix64 finaliser)."""

import numpy as np

from opsw.core._arrays import Floats, Ints
from opsw.core._compiled import kernel

_GOLDEN = np.uint64(0x9E3779B97F4A7C15)


@kernel
def mix(value: np.uint64) -> np.uint64:
    """Scramble 64 bits."""
    value = (value ^ (value >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    value = (value ^ (value >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return value ^ (value >> np.uint64(31))


def uniform_draws(stream: np.uint64, first: int, count: int, keys: Ints) -> Floats:
    """A number in (0, 1) for each scenario and key. `keys` has one row, or `count` rows."""
    draws = np.empty((count, keys.shape[1]))
    _fill(draws, stream, first, keys)
    return draws


@kernel
def _fill(draws: Floats, stream: np.uint64, first: int, keys: Ints) -> None:
    origin = mix(stream + _GOLDEN)
    for row in range(len(draws)):
        scenario = mix(origin + np.uint64(first + row) * _GOLDEN)
        own = keys[row if len(keys) > 1 else 0]
        for column in range(len(own)):
            bits = mix(scenario + np.uint64(own[column] + 2) * _GOLDEN)
            draws[row, column] = (np.int64(bits >> np.uint64(12)) + 0.5) * 2.0**-52
