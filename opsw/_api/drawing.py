"""Which distribution each part of a run draws its days from."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from opsw.core import Evaluator, Problem, SamplingEvaluator, WeightDistribution
from opsw.core._errors import InputError
from opsw.plugins._registry import find_distribution


@dataclass(frozen=True)
class Drawing:
    """The distributions of one run, each checked against its problem."""

    distribution: WeightDistribution
    """The run's own."""
    training: WeightDistribution
    """What plans are trained on: without the key `distribution`, that of the first evaluator."""
    evaluators: list[Evaluator]
    """Those that name no distribution have been given the run's."""


def drawing_of(problem: Problem, asked: Any, evaluators: list[Evaluator]) -> Drawing:
    """`asked` is the value of the config key `distribution`."""
    usual = "observed" if problem.instance._trips else "uniform"
    spec = {"name": usual, **asked} if isinstance(asked, Mapping) else asked
    own = _checked(find_distribution(usual if spec is None else spec), problem, "distribution")
    evaluators = [
        _handed(own, evaluator, stated=asked is not None, key=f"evaluate.{at}")
        for at, evaluator in enumerate(evaluators)
    ]
    sampled = [
        _checked(distribution, problem, f"evaluate.{at}.distribution")
        for at, evaluator in enumerate(evaluators)
        if (distribution := evaluator.training_distribution()) is not None
    ]
    return Drawing(own, sampled[0] if sampled and asked is None else own, evaluators)


def _handed(own: WeightDistribution, evaluator: Evaluator, *, stated: bool, key: str) -> Evaluator:
    if not isinstance(evaluator, SamplingEvaluator) or evaluator.distribution != "uniform":
        return evaluator
    # A `shock` alone describes uniform draws, unless the config says how days are drawn.
    named = "distribution" in evaluator.model_fields_set
    if named or (evaluator.shock is not None and not stated):
        return evaluator
    found = find_distribution(own, key, shock=evaluator.shock)
    return evaluator._drawing(own.name if _is_plain(own) else own, found)


def _is_plain(distribution: WeightDistribution) -> bool:
    """Whether its name says it all."""
    named = distribution.to_config()["name"] == distribution.name
    return named and not distribution.model_fields_set


def _checked(distribution: WeightDistribution, problem: Problem, key: str) -> WeightDistribution:
    try:
        distribution.check(problem)
    except InputError as error:
        error.key = key
        raise
    return distribution
