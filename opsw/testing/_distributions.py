"""The check of a distribution."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from opsw.core import Floats, Legs, Problem, WeightDistribution
from opsw.core._instance import Instance
from opsw.core._scenarios import SampledScenarios
from opsw.plugins._registry import find_distribution
from opsw.testing._common import all_legs, check_travels, chosen, require, run_of

_DAYS = 400
_DUST = 1e-9


def check_distribution(
    distribution: Any, instances: Instance | Iterable[Instance] | None = None, *, seed: int = 0
) -> None:
    """Check that a distribution gives each leg one usable weight a day, however it is asked.

    Parameters
    ----------
    distribution
        The distribution: an object, or whatever else the config key `distribution` takes.
    instances
        Instances of up to 8 places, with a budget and deviations. Default: `small_instances()`.
    seed
        Seeds the days that are drawn.

    Raises
    ------
    AssertionError
        At the first thing that does not hold.
    """
    distribution = find_distribution(distribution)
    check_travels(distribution)
    for instance in chosen(instances):
        problem = run_of(instance, distribution=distribution).task.problem
        days, legs = SampledScenarios(problem, _DAYS, seed, distribution), all_legs(problem)
        delays = _delays(days, legs)
        _check_range(distribution, problem, legs, delays)
        _check_agreement(days, legs, delays, np.random.default_rng(seed))


def _delays(days: SampledScenarios, legs: Legs) -> Floats:
    delays = days.distribution.delays(legs, days._draws)
    shape = (len(days), legs.origins.shape[-1])
    require(
        isinstance(delays, np.ndarray) and delays.shape == shape,
        days.distribution,
        f"delays must give an array of the shape {shape}, and gave the shape {np.shape(delays)}.",
    )
    require(np.isfinite(delays).all(), days.distribution, "its delays must be finite numbers.")
    return delays


def _check_range(
    distribution: WeightDistribution, problem: Problem, legs: Legs, delays: Floats
) -> None:
    travel = problem.instance.weights[legs.origins, legs.destinations]
    lowest = delays.min(axis=0) + _DUST * (1 + travel)
    require((lowest >= -travel).all(), distribution, "it makes a leg take less than nothing.")
    require(
        (lowest >= distribution.least_delays(legs)).all(),
        distribution,
        "a delay falls below `least_delays`, so bounds would be wrong. Lower that, or take back "
        "`follows_deviation`.",
    )
    if distribution.follows_deviation:
        certain = replace(problem, deviation=0.0)
        calm = _delays(SampledScenarios(certain, _DAYS, 0, distribution), all_legs(certain))
        require(
            not calm.any() and (lowest >= -legs.deviation).all(),
            distribution,
            "it declares `follows_deviation`, but its weights do not.",
        )


def _check_agreement(
    days: SampledScenarios, legs: Legs, delays: Floats, rng: np.random.Generator
) -> None:
    def same(first: Floats, second: Floats, otherwise: str) -> None:
        require(np.allclose(first, second, rtol=_DUST, atol=_DUST), days.distribution, otherwise)

    def some(at: Any) -> Legs:
        return days.problem.legs(legs.origins[at], legs.destinations[at])

    same(_delays(days, legs), delays, "it does not repeat. Take all chance from `draws`.")
    later = replace(days, first=_DAYS // 2, count=_DAYS // 4)
    part = delays[later.first : later.first + later.count]
    same(_delays(later, legs), part, "a day's delays depend on the other days of its batch.")
    few = rng.permutation(len(legs))[:3]
    same(_delays(days, some(few)), delays[:, few], "a leg's delay depends on the other legs.")
    daily = rng.integers(len(legs), size=(_DAYS, 2))
    same(
        _delays(days, some(daily)),
        np.take_along_axis(delays, daily, axis=1),
        "its delays differ when each day is asked about legs of its own.",
    )
