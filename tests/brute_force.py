"""Small random missions, and their optima by trying every route.

Nothing here uses the package's own checks, sets or rules.
"""

from dataclasses import dataclass, field
from itertools import pairwise, permutations

import numpy as np

import opsw
from tests.schedules import can_be_scheduled

SHAPES = ["metric", "asymmetric", "non-metric"]


@dataclass
class Mission:
    """Place 0 is the start. `end` is a place, or None for anywhere."""

    scores: np.ndarray
    weights: np.ndarray
    deviations: np.ndarray
    service: np.ndarray
    budget: float
    uncertainty: dict
    end: int | None = 0
    required: list = field(default_factory=list)
    return_leg: str = "expected"
    history: np.ndarray | None = None
    loads: np.ndarray | None = None
    """The column `load`."""
    constraints: list = field(default_factory=list)
    """As in a config: `before`, and `limit` with or without the column `load`."""

    hours: list | None = None
    """For each place None, or the windows in which its service may begin."""
    breaks: list = field(default_factory=list)
    """Each is a length, and the earliest and the latest begin. They are in order."""

    @property
    def instance(self):
        return opsw.Instance(
            self.scores,
            self.weights,
            ids=range(len(self.scores)),
            end="anywhere" if self.end is None else self.end,
            budget=self.budget,
            service=self.service,
            required=self.required,
            deviations=self.deviations,
            history=self.history,
            columns=None if self.loads is None else {"load": list(map(repr, self.loads.tolist()))},
            hours=self.hours,
            closing="start",
        )

    @property
    def settings(self):
        settings = {key: getattr(self, key) for key in ("uncertainty", "return_leg", "constraints")}
        breaks = [{"length": n, "between": [first, last + n]} for n, first, last in self.breaks]
        return settings | ({"breaks": breaks} if breaks else {})

    def solve(self, **settings):
        defaults = {"tie_break": "none", "evaluate": []}
        return opsw.solve(self.instance, **self.settings | defaults | settings)

    def stops_of(self, result):
        return tuple(map(int, result.route[1:] if self.end is None else result.route[1:-1]))

    def routes(self):
        places = [place for place in range(1, len(self.scores)) if place != self.end]
        for count in range(len(places) + 1):
            yield from permutations(places, count)

    def score(self, stops):
        return sum(self.scores[place] for place in {0, self.end or 0, *stops})

    def fits(self, length):
        return length <= self.budget * (1 + 1e-9)

    def home(self, stops):
        if self.end is None:
            return 0.0
        leg = (0, *stops)[-1], self.end
        return self.weights[leg] + self.deviations[leg] * (self.return_leg == "worst-case")

    def legs(self, stops, to_end=False):
        return list(pairwise([0, *stops, *([self.end] if to_end and self.end is not None else [])]))

    def calm(self, stops, to_end=False):
        travel = sum(self.weights[leg] for leg in self.legs(stops, to_end))
        return travel + sum(self.service[stop] for stop in stops)

    def worst_delay(self, legs):
        spread = sorted((self.deviations[leg] for leg in legs), reverse=True)
        match self.uncertainty:
            case {"name": "box", "theta": theta}:
                return theta * sum(spread)
            case {"name": "budget", "gamma": gamma}:
                return sum(d * min(1, max(0, gamma - rank)) for rank, d in enumerate(spread))
            case {"name": "ellipsoid", "omega": omega}:
                for capped in range(len(spread)):
                    rest, room = np.linalg.norm(spread[capped:]), np.sqrt(omega**2 - capped)
                    if spread[capped] * room <= rest:
                        return sum(spread[:capped]) + room * rest
                return sum(spread)
        return max(sum(seen[leg] - self.weights[leg] for leg in legs) for seen in self.history)

    def check(self, stops):
        return self.fits(self.calm(stops) + self.worst_delay(self.legs(stops)) + self.home(stops))

    def blind_check(self, stops, margin):
        """The last leg is not yet seen, so it is charged its margin."""
        *behind, ahead = self.legs(stops)
        delay = self.worst_delay(behind) + margin * self.deviations[ahead]
        return self.fits(self.calm(stops) + delay + self.home(stops))

    def keeps(self, stops, constraint):
        if constraint["name"] == "before":
            first, then = constraint["first"], constraint["then"]
            return then not in stops or first in stops[: stops.index(then)]
        total = sum(self.loads[stop] for stop in stops) if "column" in constraint else len(stops)
        least, most = constraint.get("min", 0), constraint.get("max", np.inf)
        return least * (1 - 1e-9) <= total <= most * (1 + 1e-9)

    def keeps_all(self, stops, minima=True):
        return all(self.keeps(stops, c if minima else c | {"min": 0}) for c in self.constraints)

    def allows(self, stops, model, recourse):
        """Whether the model can promise all of these stops."""
        if not self.keeps_all(stops):
            return False
        if self.hours or self.breaks:
            return can_be_scheduled(self, stops, model, recourse)
        if model == "deterministic":
            return self.fits(self.calm(stops) + self.home(stops))
        if model == "one-stage" and self.return_leg == "expected":
            return self.fits(self.calm(stops, True) + self.worst_delay(self.legs(stops, True)))
        if model == "one-stage" or recourse == "concurrent" or not stops:
            return self.check(stops)
        ways = [stops[: count + 1] for count in range(len(stops))]
        if recourse == "sequential":
            return all(map(self.check, ways))
        return all(self.blind_check(way, recourse["margin"]) for way in ways)

    def optimum(self, model, recourse="sequential"):
        """None if infeasible. For two-stage this is the static optimum, which equals it under
        sequential recourse and under the box."""
        allowed = (
            self.score(stops)
            for stops in self.routes()
            if set(self.required) <= set(stops) and self.allows(stops, model, recourse)
        )
        return max(allowed, default=None)


def random_mission(seed, uncertainty="box", size=6, extras=True):
    """With `extras` come service, required places, other ends and the worst-case way home."""
    rng = np.random.default_rng(seed)
    points = rng.uniform(0, 20, (size, 2))
    weights = np.linalg.norm(points[:, None] - points, axis=2)
    shape = SHAPES[seed % 3]
    if shape == "asymmetric":
        weights *= rng.uniform(1, 1.4, weights.shape)
    if shape == "non-metric":
        weights = rng.uniform(1, 14, weights.shape)
        weights[:, :2] = rng.choice([2.0, 28.0], (size, 2))
    np.fill_diagonal(weights, 0)
    share = (
        rng.uniform(0, 0.9, weights.shape) if rng.random() < 0.4 else rng.choice([0.2, 0.5, 0.8])
    )
    parameters = {
        "box": {"theta": round(rng.uniform(0, 1), 2)},
        "budget": {"gamma": round(rng.uniform(0.3, 3), 2)},
        "ellipsoid": {"omega": round(rng.uniform(0.3, 2), 2)},
        "scenarios": {},
    }
    mission = Mission(
        scores=[rng.integers(0, 30, size) * 1.0, rng.integers(1, 99, size) / 4, rng.random(size)][
            rng.integers(3)
        ],
        weights=weights,
        deviations=share * weights,
        service=np.zeros(size),
        budget=round(rng.uniform(20, 55), 1),
        uncertainty={"name": uncertainty, **parameters[uncertainty]},
    )
    if uncertainty == "scenarios":
        mission.history = weights + mission.deviations * rng.uniform(-1, 1, (4, size, size))
    if extras:
        mission.end = [0, 1, None][rng.integers(3)]
        mission.service = rng.uniform(0, 3, size) * (rng.random() < 0.5)
        mission.required = rng.choice(range(2, size), rng.choice([0, 0, 1, 2]), False).tolist()
        mission.return_leg = ["expected", "worst-case"][int(rng.random() < 0.3)]
    return mission


def constrained_mission(seed, uncertainty="box", size=7):
    """A random mission with a maximum, and often a minimum and an order."""
    mission, rng = random_mission(seed, uncertainty, size), np.random.default_rng([seed, 1])
    mission.loads = rng.integers(0, 9, size) * 1.0
    limit = {"name": "limit", "column": "load", "max": int(rng.integers(2 * size, 3 * size))}
    mission.constraints = [limit | {"min": 6} if seed % 2 else limit]
    for _ in range(rng.integers(3)):
        first, then = rng.choice(range(2, size), 2, replace=False).tolist()
        if all(rule.get("first") != then for rule in mission.constraints):
            mission.constraints.append({"name": "before", "first": first, "then": then})
    return mission
