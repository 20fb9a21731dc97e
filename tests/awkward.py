"""Made-up missions with awkward numbers: ties, legs of 0, doubled places and extreme sizes."""

import numpy as np

from tests.brute_force import Mission


def pick(rng, *choices):
    return choices[rng.integers(len(choices))]


def awkward_mission(rng, size):
    """Weights and scores lie from 1e-6 to 1e9, and the budget often meets a route exactly."""
    weights = _weights(rng, size)
    typical = float(np.median(weights[weights > 0])) if weights.any() else 1.0
    share = pick(rng, 0.0, 0.2, 0.25, 0.5, 1.0, rng.random(weights.shape), rng.random(size) < 0.5)
    end = pick(rng, 0, 0, 1, None)
    places = [place for place in range(1, size) if place != end]
    mission = Mission(
        scores=_scores(rng, size),
        weights=weights,
        deviations=share * weights,
        service=pick(rng, 0.0, _power_of_ten(typical)) * rng.integers(0, 4, size),
        budget=0.0,
        uncertainty=_uncertainty(rng),
        end=end,
        required=rng.choice(places, pick(rng, 0, 0, 0, 0, 1, 2), replace=False).tolist(),
        return_leg=pick(rng, "expected", "worst-case"),
    )
    if mission.uncertainty["name"] == "scenarios":
        days = pick(rng, rng.uniform(-1, 1, (3, size, size)), rng.integers(-1, 2, (3, size, size)))
        mission.history = weights + mission.deviations * days
    mission.budget = _budget(rng, mission, places)
    if rng.random() < 0.4:
        _constrain(rng, mission, places)
    return mission


def add_windows(rng, mission):
    """Windows that often end just as some route arrives, second windows, and breaks."""
    size, day = len(mission.scores), mission.budget
    places = [place for place in range(1, size) if place != mission.end]
    order = tuple(rng.permutation(places).tolist())
    mission.budget = day = day * pick(rng, 1, 1, 1.5)
    mission.hours = [None] * size
    for count, place in enumerate(order, 1):
        way = order[:count]
        delay = pick(rng, 0.0, max(0.0, mission.worst_delay(mission.legs(way))))
        arrival = max(0.0, float(mission.calm(way) - mission.service[place] + delay))
        a, b, c, d = np.sort(rng.uniform(0, day, 4)).tolist()
        exact = (pick(rng, 0.0, arrival), arrival * pick(rng, 1, 1, 1 + 1e-7))
        mission.hours[place] = pick(
            rng, None, [(a, c)], [(b, d)], [(0.0, b)], [(a, np.inf)], [exact], [(a, b), (c, d)]
        )
    if mission.end == 1 and rng.random() < 0.3:
        mission.hours[1] = [(0.0, 0.8 * day)]
    edges = np.sort(rng.uniform(0, day, 4)).reshape(2, 2).tolist()
    for first, last in edges[: pick(rng, 0, 0, 1, 1, 2) if day else 0]:
        length, latest = day * pick(rng, 0.02, 0.1, 0.25), pick(rng, first, last, last)
        if all(begin + taken <= latest for taken, begin, _ in mission.breaks):
            mission.breaks.append((length, first, latest))


def _power_of_ten(number):
    return 10.0 ** np.floor(np.log10(number))


def _spread_out(rng, shape):
    return 10.0 ** rng.uniform(-6, 9, shape)


def _weights(rng, size):
    plane, grid = rng.uniform(0, 14, (size, 2)), rng.integers(0, 6, (size, 2))
    far_from_home = rng.uniform(1, 12, (size, size)).round(2)
    far_from_home[:, :2] = rng.choice([2.0, 20.0], (size, 2))
    whole = rng.integers(0, 20, (size, size)) * 1.0
    weights = pick(
        rng,
        np.linalg.norm(plane[:, None] - plane, axis=2),
        np.abs(grid[:, None] - grid).sum(axis=2) * 1.0,
        whole,
        np.minimum(whole, whole.T),
        whole * (rng.random((size, size)) < 0.7),
        far_from_home,
    ) * pick(rng, 1.0, 1.0, 1.0, 1e-6, 1e-3, 0.1, 1e3, 5e7)
    if rng.random() < 0.2:  # Some legs, or all, are of quite another size than the rest.
        odd = rng.random((size, size)) < pick(rng, 0.2, 1.0)
        weights = np.where(odd, _spread_out(rng, (size, size)), weights)
    np.fill_diagonal(weights, 0)
    if rng.random() < 0.25:  # Two places lie at the same spot.
        one, other = rng.choice(size, 2, replace=False)
        weights[other] = weights[one]
        weights[:, other] = weights[:, one]
    return weights


def _scores(rng, size):
    small = rng.integers(0, 10, size) * 1.0
    return pick(
        rng,
        small,
        small * pick(rng, 1e-6, 0.1, np.pi, 1e8),
        np.ones(size),
        rng.integers(1, 99, size) * 1.0,
        rng.random(size) * pick(rng, 1e-5, 1.0, 1e9),
        pick(rng, 1e4, 1e7, 1e9 - 10) + small % 3,
        pick(rng, _spread_out(rng, size), np.where(small < 3, 1e9, small)),
    )


def _uncertainty(rng):
    return pick(
        rng,
        {"name": "box", "theta": pick(rng, 0.0, 0.5, 1.0, round(rng.random(), 2))},
        {"name": "budget", "gamma": pick(rng, 0.0, 0.5, 1.0, 2.0, round(3 * rng.random(), 2))},
        {"name": "ellipsoid", "omega": pick(rng, 0.5, 1.0, round(0.1 + 2 * rng.random(), 2))},
        {"name": "scenarios"},
    )


def _budget(rng, mission, places):
    if rng.random() < 0.02:
        return 0.0
    stops = tuple(rng.permutation(places)[: rng.integers(1, min(len(places), 4) + 1)].tolist())
    delay = pick(rng, 0.0, mission.worst_delay(mission.legs(stops)))
    length = mission.calm(stops) + delay + mission.home(stops)
    return float(max(length, 0) * pick(rng, 1, 1, 1, 1 - 1e-7, 1 + 1e-7, rng.uniform(0.6, 1.2)))


def _constrain(rng, mission, places):
    size = len(mission.scores)
    whole = rng.integers(0, 6, size) * pick(rng, 1.0, 0.1, 1e-6, 1e8)
    mission.loads = pick(rng, whole, whole, rng.random(size), _spread_out(rng, size))
    for _ in range(rng.integers(1, 3)):
        first, then = rng.choice(places, 2, replace=False).tolist()
        some = rng.choice(places, rng.integers(1, len(places)), replace=False)
        load = float(mission.loads[some].sum()) * pick(rng, 1, 1, 1 - 1e-7, 1 + 1e-7)
        count = int(rng.integers(1, 3))
        constraint = pick(
            rng,
            {"name": "before", "first": first, "then": then},
            {"name": "before", "first": then, "then": first},
            {"name": "limit", "column": "load", "max": load},
            {"name": "limit", "column": "load", **pick(rng, {"min": load}, {"max": load})},
            {"name": "limit", **pick(rng, {"max": count}, {"min": count, "max": count + 1})},
        )
        mission.constraints.append(constraint)
