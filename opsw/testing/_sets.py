"""The check of an uncertainty set."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from scipy.optimize import minimize_scalar

from opsw.core import Floats, Legs, Problem, UncertaintySet
from opsw.core._errors import InputError
from opsw.core._instance import Instance
from opsw.plugins._registry import find_set
from opsw.testing._common import (
    TOLERANCE,
    all_legs,
    check_plan,
    check_travels,
    chosen,
    distance_from,
    require,
    run_of,
    shown,
    some_routes,
)

_ROUTES = 4
_PLANS = (("one-stage", "sequential"), ("two-stage", "sequential"), ("two-stage", "concurrent"))


def check_uncertainty_set(
    uncertainty: Any, instances: Instance | Iterable[Instance] | None = None, *, seed: int = 0
) -> None:
    """Check a set against its own constraints, and its plans against trying every route.

    The constraints must be convex, and say the same about a leg whichever others come with it.
    `worst_case`, `fixed_worst_case` and `priced_worst_case` must keep their promises.

    Parameters
    ----------
    uncertainty
        The set: an object, or whatever else the config key `uncertainty` takes.
    instances
        Instances of up to 8 places, with a budget and deviations. Default: `small_instances()`.
    seed
        Seeds the routes that are tried.

    Raises
    ------
    AssertionError
        At the first thing that does not hold.
    """
    uncertainty, rng, cases = find_set(uncertainty), np.random.default_rng(seed), chosen(instances)
    check_travels(uncertainty)
    for instance in cases:
        problem = run_of(instance, uncertainty=uncertainty).task.problem
        for stops in some_routes(problem, rng, _ROUTES):
            legs = problem.route_legs(stops, to_end=True)
            some = legs.deviation * rng.random(len(legs)) * (rng.random(len(legs)) < 0.7)
            for exposure in (legs.deviation, some, np.zeros(len(legs))):
                _check_worst_cases(uncertainty, legs, exposure)
            _check_among_all_legs(problem, legs)
            _check_prices(uncertainty, legs)
    for instance in cases:
        for model, rule in _PLANS:
            run = run_of(instance, uncertainty=uncertainty, model=model, recourse=rule)
            check_plan(uncertainty, run)


def _worst_delay(uncertainty: UncertaintySet, legs: Legs, exposure: Floats) -> float:
    """By the constraints alone, whatever closed form the set has."""
    try:
        return float(UncertaintySet.worst_case(uncertainty, legs, exposure) @ exposure)
    except InputError as error:
        raise AssertionError(f"{uncertainty.name}: {error.cause}. {error.fix}.") from None


def _agree(first: float, second: float, legs: Legs) -> bool:
    return bool(abs(first - second) <= TOLERANCE * legs.deviation.sum())


def _check_worst_cases(uncertainty: UncertaintySet, legs: Legs, exposure: Floats) -> None:
    worst = _worst_delay(uncertainty, legs, exposure)
    claims = {"worst_case": uncertainty.worst_case(legs, exposure.copy())}
    if (fixed := uncertainty.fixed_worst_case(legs)) is not None:
        claims["fixed_worst_case"] = np.asarray(fixed if np.ndim(fixed) else [fixed] * len(legs))
    for method, zeta in claims.items():
        require(
            np.shape(zeta) == (len(legs),) and np.isfinite(zeta).all(),
            uncertainty,
            f"{method} must give one finite ζ for each of {len(legs)} legs, and gave {zeta!r}.",
        )
        gap = distance_from(uncertainty, legs, zeta)
        require(
            gap <= TOLERANCE,
            uncertainty,
            f"{method} gave ζ = {shown(zeta)}, which lies outside the set: an entry must move "
            f"by {gap:.4g} to satisfy `constraints` and -1 ≤ ζ ≤ 1.",
        )
        require(
            _agree(float(zeta @ exposure), worst, legs),
            uncertainty,
            f"{method} is not the worst. For the exposure {shown(exposure)} it gave a delay of "
            f"{zeta @ exposure:.6g}, and `constraints` allows {worst:.6g}.",
        )


def _check_among_all_legs(problem: Problem, legs: Legs) -> None:
    uncertainty, size = problem.uncertainty, len(problem.instance)
    everywhere = all_legs(problem)
    on_route = np.zeros((size, size))
    on_route[legs.origins, legs.destinations] = legs.deviation
    alone = _worst_delay(uncertainty, legs, legs.deviation)
    among = _worst_delay(
        uncertainty, everywhere, on_route[everywhere.origins, everywhere.destinations]
    )
    require(
        _agree(alone, among, legs),
        uncertainty,
        f"a route's worst delay is {alone:.6g} when `constraints` is given its legs alone, and "
        f"{among:.6g} when it is given all legs. The set must not depend on the number or the "
        "order of the legs that it is asked about.",
    )


def _check_prices(uncertainty: UncertaintySet, legs: Legs) -> None:
    deviation = legs.deviation
    if uncertainty.priced_worst_case(deviation, 0.0) is None:
        return

    def priced(price: float, of: Floats = deviation) -> tuple[float, Floats]:
        answer = uncertainty.priced_worst_case(of, price)
        if answer is None or np.shape(answer[1]) != of.shape or not np.isfinite(answer[1]).all():
            raise AssertionError(
                f"{uncertainty.name}: priced_worst_case must give a charge and finite surcharges "
                f"of the shape {of.shape}, and at the price {price:.6g} gave {answer!r}."
            )
        return answer

    def total(price: float) -> float:
        charge, surcharges = priced(price)
        return float(charge + surcharges.sum())

    slack = TOLERANCE * deviation.sum()
    prices = np.linspace(0, 2 * deviation.sum(), 81)
    charges, surcharges = (np.array(part) for part in zip(*map(priced, prices), strict=True))
    singly = [priced(prices[2], deviation[at : at + 1, None])[1].item() for at in range(len(legs))]
    promises = {
        "a leg's surcharge must depend on that leg alone": np.allclose(singly, surcharges[2]),
        "no surcharge may be below 0": surcharges.min() >= -slack,
        "the charge must not fall as the price rises": np.diff(charges).min() >= -slack,
        "no surcharge may rise with the price": np.diff(surcharges, axis=0).max() <= slack,
        "the sum must be convex in the price": np.diff(list(map(total, prices)), 2).min() >= -slack,
    }
    for promise, kept in promises.items():
        require(kept, uncertainty, f"in priced_worst_case {promise} (for {shown(deviation)}).")
    # The best price of a small set lies far out, so search its logarithm.
    unit = deviation.max() or 1.0
    search = minimize_scalar(
        lambda power: total(unit * np.exp(power)), bounds=(-25, 25), options={"xatol": 1e-10}
    )
    least = min(search.fun, *map(total, [*prices, *deviation]))
    worst = _worst_delay(uncertainty, legs, deviation)
    require(
        _agree(least, worst, legs),
        uncertainty,
        f"at its best price, priced_worst_case adds up to {least:.6g} for the deviations "
        f"{shown(deviation)}. It must equal the worst delay by `constraints`, {worst:.6g}.",
    )
