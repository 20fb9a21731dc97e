"""The check of an evaluator."""

import json
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from opsw.core import Evaluator, Trial, WeightDistribution
from opsw.core._instance import Instance
from opsw.models._mission import guaranteed_stops
from opsw.plugins._registry import find_evaluators, find_rule
from opsw.testing._common import check_travels, chosen, named, require, run_of, some_routes


def check_evaluator(
    evaluator: Any, instances: Instance | Iterable[Instance] | None = None, *, seed: int = 0
) -> None:
    """Check that an evaluator gives records that fit into a result, and repeats under a seed.

    It is tried on routes that are too long, on short ones and on the route without a stop.

    Parameters
    ----------
    evaluator
        The evaluator: an object, or whatever else an entry of the config key `evaluate` takes.
    instances
        Instances of up to 8 places, with a budget and deviations. Default: `small_instances()`.
    seed
        Seeds the routes that are tried, and their trials.

    Raises
    ------
    AssertionError
        At the first thing that does not hold.
    """
    [evaluator], rng = find_evaluators([evaluator]), np.random.default_rng(seed)
    check_travels(evaluator)
    require(
        isinstance(evaluator.training_distribution(), WeightDistribution | None),
        evaluator,
        "training_distribution must give an opsw.core.WeightDistribution, or None.",
    )
    for instance in chosen(instances):
        task = run_of(instance).task
        problem = task.problem
        [whole] = some_routes(problem, rng, 1)
        for stops in (whole, whole[:1], whole[:0]):
            guaranteed = guaranteed_stops(problem, task.guarantor, stops)
            trial = Trial(problem, stops, guaranteed, task.recourse, seed, find_rule)
            first, second = _records(evaluator, trial), _records(evaluator, trial)
            require(
                first == second,
                evaluator,
                f"under one seed it gave {first:.200} and then {second:.200}. Draw scenarios with "
                "`trial.sample`, or seed a generator of your own with `trial.seed`.",
            )


def _records(evaluator: Evaluator, trial: Trial) -> str:
    handed = replace(trial, stops=trial.stops.copy())
    records = evaluator.evaluate(handed)
    require(
        np.array_equal(handed.stops, trial.stops), evaluator, "it must not change `trial.stops`."
    )
    require(
        isinstance(records, list) and all(isinstance(record, dict) for record in records),
        evaluator,
        f"evaluate must give a list of dicts, and gave {records!r:.80}.",
    )
    require(
        not any("name" in record for record in records),
        evaluator,
        "a record must not have the key 'name', which the result fills in.",
    )
    try:
        return json.dumps(records, allow_nan=False, default=_from_numpy)
    except (TypeError, ValueError) as error:
        raise AssertionError(
            f"{evaluator.name}: its records for the route {named(trial.problem, trial.stops)} are "
            f"not JSON: {error}. Give finite numbers, text, lists, dicts and None."
        ) from None


def _from_numpy(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    raise TypeError(f"they hold a {type(value).__name__}")
