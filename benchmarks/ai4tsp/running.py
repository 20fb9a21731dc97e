"""Plan for a case, play its days through `opsw.evaluate`, and have the referee score them again."""

from typing import Any

import numpy as np

import opsw
from benchmarks.ai4tsp import referee
from benchmarks.ai4tsp.cases import Case
from benchmarks.ai4tsp.plugins import Hundredths, Penalties
from opsw.core import Floats, Ints, RecourseRule


def play(case: Case, stops: Ints, rule: RecourseRule, track: int, days: int, seed: int) -> Floats:
    """The score of each day."""
    record = record_of(case, stops, rule, track, days, seed)
    for tour, times, score in zip(record["tours"], record["times"], record["scores"], strict=True):
        if abs((checked := referee.score(case, tour, times, track)) - score) > 1e-9:
            raise AssertionError(f"the tour {tour} scores {checked} and not {score}")
    return np.array(record["scores"])


def record_of(
    case: Case, stops: Ints, rule: RecourseRule, track: int, days: int, seed: int
) -> dict[str, Any]:
    result = opsw.evaluate(
        case.instance,
        [case.instance.ids[stop] for stop in stops],
        distribution=Hundredths(),
        evaluate=Penalties(recourse=rule, fines_each_stop=track == 2, scenarios=days),
        seed=seed,
    )
    return result.evaluations[0]
