"""Turn a robust model into plain problems: ones that are safe, and ones that bound it."""

from collections.abc import Callable

import numpy as np

from opsw._solving.plain.problem import Plain
from opsw._solving.task import Task
from opsw.core import Legs, UncertaintySet
from opsw.core._arrays import Floats, Ints

Surcharge = Callable[[Legs], Floats]

_LEGS_PER_BLOCK = 1 << 17
_STRETCHES = (0.01, 0.2, 1.0)


def exact_plain(task: Task) -> Plain | None:
    """The plain problem that is the model's own limit, if one ζ is worst for every route."""
    problem = task.problem
    if not task.model.uncertain or not np.any(problem.deviation):
        return scaled_plain(task, 0.0)
    fixed = problem.uncertainty.fixed_worst_case
    zeta = fixed(problem.home_legs)
    if zeta is None:
        return None
    if not isinstance(zeta, np.ndarray):
        return scaled_plain(task, zeta)
    return _surcharged(task, lambda legs: legs.deviation * np.asarray(fixed(legs)))


def scaled_plain(task: Task, zeta: float) -> Plain:
    """The plain problem with this ζ on every uncertain leg."""
    problem = task.problem
    if isinstance(problem.deviation, np.ndarray) and zeta:
        cost = zeta * problem.deviation
        cost += problem.instance.weights
        return _plain(task, cost, 1.0, lambda legs: zeta * legs.deviation)
    factor = 1 + zeta * float(problem.deviation) if zeta else 1.0
    if factor < 1e-6:
        return _surcharged(task, lambda legs: zeta * legs.deviation)
    return _plain(task, problem.instance.weights, factor, lambda legs: zeta * legs.deviation)


def is_priced(task: Task) -> bool:
    return task.problem.uncertainty.priced_worst_case(np.zeros(0), 1.0) is not None


def priced_plain(task: Task, low: float, high: float) -> Plain:
    """The plain problem that holds every route whose best price lies from `low` to `high`.

    At a single price it holds only routes that the model allows.
    """
    charge = range_charges(task, np.zeros(0), low, high)[0]
    return _surcharged(task, lambda legs: range_charges(task, legs.deviation, low, high)[1], charge)


def range_charges(task: Task, deviation: Floats, low: float, high: float) -> tuple[float, Floats]:
    uncertainty = task.problem.uncertainty
    # A formula is not inherited, since a subclass may price otherwise. `price_allowance` rests on
    # the default.
    own = "_priced_range" in vars(type(uncertainty)) and task.margin is None and low < high
    kind = type(uncertainty) if own else UncertaintySet
    return kind._priced_range(uncertainty, deviation, low, high)


def priced(task: Task, deviation: Floats, price: float) -> tuple[float, Floats]:
    answer = task.problem.uncertainty.priced_worst_case(deviation, price)
    assert answer is not None
    return answer


def fixed_charge(task: Task, price: float) -> float:
    return priced(task, np.zeros(0), price)[0]


def highest_price(task: Task, deviation: Floats) -> float:
    """A price above which the fixed charge alone is too much, or no surcharge is left to save."""
    price = float(deviation.max(initial=0.0)) or 1.0
    for _ in range(200):
        charge, surcharges = priced(task, deviation, price)
        if charge > task.problem.limit or not surcharges.any():
            break
        price *= 2
    return price


def best_price(task: Task, stops: Ints) -> float:
    """The price at which a route's charge and surcharges are least, by golden-section search."""
    deviation = _seen_legs(task, stops).deviation

    def delay(price: float) -> float:
        charge, surcharges = priced(task, deviation, price)
        return charge + surcharges.sum()

    low, high, golden = 0.0, highest_price(task, deviation), (5**0.5 - 1) / 2
    inner = golden * high
    least = delay(inner)
    for _ in range(60):
        other = high - golden * (high - low)
        if (value := delay(other)) < least:
            high, inner, least = inner, other, value
        else:
            low, high = high, other
    return inner


def safe_plain(task: Task, stops: Ints) -> Plain:
    """A plain problem that charges the route `stops` just what the model does.

    With a fixed worst case it is exact, and with a priced one it undercharges no route. For any
    other set it is an estimate, whose routes may fail the check.
    """
    if (plain := exact_plain(task)) is not None:
        return plain
    if is_priced(task):
        price = best_price(task, stops) if len(stops) else 0.0
        return priced_plain(task, price, price)
    legs = _seen_legs(task, stops)
    spread = legs.deviation.sum()
    zeta = task.problem.worst_case(legs) @ legs.deviation / spread if spread else 1.0
    return scaled_plain(task, float(zeta))


def optimistic_plain(task: Task) -> Plain:
    """A plain problem that holds every route that the model promises in full."""
    return exact_plain(task) or scaled_plain(task, 0.0 if is_priced(task) else -1.0)


def price_allowance(task: Task, low: float, high: float, origins: Ints, stops: Ints) -> Floats:
    """By how much more than its surcharge each leg can add to a worst delay with a price in range.

    Lengthening a leg's deviation by a share t raises the worst delay by at least t times the
    leg's own delay, and by at most the rise in its surcharge. That bounds the leg's own delay.
    """
    deviation = task.problem.legs(origins, stops).deviation
    surcharge, delay = priced(task, deviation, high)[1], deviation
    for share in _STRETCHES:
        stretched = priced(task, deviation * (1 + share), low)[1]
        delay = np.minimum(delay, (stretched - surcharge) / share)
    return np.maximum(delay - surcharge, 0.0)


def _seen_legs(task: Task, stops: Ints) -> Legs:
    """The legs whose delays count towards the length that the model limits."""
    if task.margin is not None:
        return task.problem.route_legs(stops[:-1])
    return task.problem.route_legs(stops, to_end=task.uncertain_last_leg)


def _surcharged(task: Task, surcharge: Surcharge, charge: float = 0.0) -> Plain:
    problem = task.problem
    size = len(problem.instance)
    cost, step = np.empty((size, size)), max(1, _LEGS_PER_BLOCK // size)
    for first in range(0, size, step):
        rows = slice(first, first + step)
        cost[rows] = problem.instance.weights[rows]
        cost[rows] += surcharge(_legs_from(task, rows)).reshape(-1, size)
    return _plain(task, cost, 1.0, surcharge, charge)


def _legs_from(task: Task, rows: slice) -> Legs:
    """All legs from a block of places. Slices are far quicker than `Problem.legs` at this size."""
    problem = task.problem
    places, travel = np.arange(len(problem.instance)), problem.instance.weights[rows]
    matrix = isinstance(problem.deviation, np.ndarray)
    deviation = np.asarray(problem.deviation)[rows] if matrix else problem.deviation * travel
    origins, destinations = np.repeat(places[rows], len(places)), np.tile(places, len(travel))
    expected = travel + problem.service
    return Legs(problem.instance, origins, destinations, expected.ravel(), deviation.ravel())


def _plain(
    task: Task, cost: Floats, factor: float, surcharge: Surcharge, charge: float = 0.0
) -> Plain:
    """The plain problem whose legs weigh `factor * cost`, with `charge` taken off the budget."""
    problem = task.problem
    home = problem.home + (surcharge(problem.home_legs) if task.uncertain_last_leg else 0.0)
    check_cost, check_factor = _unseen_cost(task)
    if check_cost is cost and check_factor == factor:
        check_cost = None
    return Plain(
        cost=cost,
        service=problem.service / factor,
        home=home / factor,
        scores=problem.instance.scores,
        limit=(problem.limit - charge) / factor,
        start=problem.start,
        candidates=problem.candidates,
        required=problem.required,
        every_check=task.every_check,
        resources=problem.resources,
        precedences=problem.precedences,
        check_cost=check_cost,
        check_factor=check_factor / factor,
    )


def _unseen_cost(task: Task) -> tuple[Floats | None, float]:
    """What a check charges for a leg that it cannot see, as a matrix and a factor."""
    weights, deviation = task.problem.instance.weights, task.problem.deviation
    if task.margin is None or not np.any(deviation):
        return None, 1.0
    if isinstance(deviation, np.ndarray):
        return weights + task.margin * deviation, 1.0
    return weights, 1 + task.margin * deviation
