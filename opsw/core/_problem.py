"""An instance together with its budget and its uncertainty."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from opsw.core._arrays import Bools, Floats, Ints
from opsw.core._commitment import Caution, commit
from opsw.core._constraints import Resource, RouteTest
from opsw.core._instance import ANYWHERE, Instance
from opsw.core._legs import Legs
from opsw.core._limits import BUDGET_TOLERANCE
from opsw.core._planner import Planner
from opsw.core._schedule import Schedule
from opsw.core._settings import ReturnLeg
from opsw.core._timetable import Timetable
from opsw.core._uncertainty import UncertaintySet

_SCHEDULES_KEPT = 64


@dataclass(frozen=True, eq=False)
class Problem:
    """What a route is judged against.

    Places are positions in the instance. A route is given by its `stops`: an integer array
    without the start and the end.
    """

    instance: Instance
    """The places and the expected weights."""
    budget: float
    """The most weight that a route may use."""
    deviation: float | Floats
    """A share of each expected weight, or a matrix."""
    uncertainty: UncertaintySet
    """The weights that the guarantee covers."""
    return_leg: ReturnLeg
    """What the checks charge for the way home."""
    planner: Planner
    """The package's own search, for rules that plan again on the way."""
    constraints: tuple[RouteTest, ...] = field(default=(), kw_only=True)
    """The mission's own rules."""
    timetable: Timetable | None = field(default=None, kw_only=True)
    """The places' windows, or None if the mission has neither windows nor breaks."""
    _caution: Caution = field(default=Caution(), kw_only=True, repr=False)
    # A derived problem, such as the rest of a mission, keeps the one that its constraints were
    # stated for, and the stops that were made there before its own start.
    _origin: Problem | None = field(default=None, kw_only=True, repr=False)
    _behind: tuple[int, ...] = field(default=(), kw_only=True, repr=False)
    # In a team: the places that belong to other vehicles.
    _barred: tuple[int, ...] = field(default=(), kw_only=True, repr=False)

    @cached_property
    def start(self) -> int:
        """The first place."""
        return self.instance.index(self.instance.start)

    @cached_property
    def end(self) -> int | None:
        """The last place, or None if the route may end anywhere."""
        return None if self.instance.end == ANYWHERE else self.instance.index(self.instance.end)

    @cached_property
    def candidates(self) -> Ints:
        """The places that can be stops: all but the start, the end and other vehicles' places."""
        return np.delete(np.arange(len(self.instance)), [*self._ends, *self._barred])

    @cached_property
    def required(self) -> Ints:
        """The stops that must be guaranteed."""
        places = map(self.instance.index, self.instance.required)
        return np.array([place for place in places if place not in self._ends], dtype=np.int64)

    @cached_property
    def service(self) -> Floats:
        """The weight spent at each place. The start and the end are no stops, so they have none."""
        service = self.instance.service.copy()
        service[self._ends] = 0
        return service

    @cached_property
    def home_legs(self) -> Legs:
        """The leg from every place to the end. With an open end these weigh nothing."""
        places = np.arange(len(self.instance))
        if self.end is None:
            return Legs(self.instance, places, places, np.zeros(len(places)), np.zeros(len(places)))
        return self.legs(places, np.full_like(places, self.end))

    @cached_property
    def home(self) -> Floats:
        """What a check charges for the way home from each place."""
        legs = self.home_legs
        return legs.expected + (legs.deviation if self.return_leg == "worst-case" else 0)

    @property
    def limit(self) -> float:
        """The greatest length that fits: the budget with its tolerance, or the end's closing."""
        return min(self._budget_limit, np.inf if self.timetable is None else self.timetable._end)

    def fits(self, length: Any) -> Any:
        """Whether a length, or each of an array of lengths, fits the budget."""
        return length <= self.limit

    def score(self, stops: Ints) -> float:
        """The score of these stops, with the start's and the end's counted once."""
        scores = self.instance.scores
        return float(scores[self._ends].sum() + scores[np.sort(stops)].sum())

    def collected(self, walks: Ints) -> Floats:
        """The score of each row of a recourse rule's `walk`."""
        scores = self.instance.scores
        return scores[self._ends].sum() + np.append(scores, 0.0)[walks].sum(axis=-1)

    def legs(self, origins: ArrayLike, destinations: ArrayLike) -> Legs:
        """The legs from each of `origins` to the matching one of `destinations`."""
        tails, heads = np.asarray(origins, np.int64), np.asarray(destinations, np.int64)
        travel = self.instance.weights[tails, heads]
        if isinstance(self.deviation, np.ndarray):
            deviation = self.deviation[tails, heads]
        else:
            deviation = self.deviation * travel
        return Legs(self.instance, tails, heads, travel + self.service[heads], deviation)

    def route_legs(self, stops: Ints, *, to_end: bool = False) -> Legs:
        """The leg into each stop, and with `to_end` also the last leg, if the route has one."""
        last = [self.end] if to_end and self.end is not None else []
        places = np.array([self.start, *np.asarray(stops).tolist(), *last], dtype=np.int64)
        return self.legs(places[:-1], places[1:])

    def worst_case(self, legs: Legs, count: int | None = None) -> Floats:
        """The ζ on `legs` that makes the first `count` of them, by default all, longest."""
        fixed = self.uncertainty.fixed_worst_case(legs)
        if fixed is not None:
            return np.full(len(legs), fixed, dtype=np.float64)
        exposure = legs.deviation.copy()
        exposure[len(legs) if count is None else count :] = 0
        return self.uncertainty.worst_case(legs, exposure)

    def checked_lengths(self, stops: Ints, weights: Floats, margin: float | None = None) -> Floats:
        """What the check at each stop adds up when the route's legs have these weights.

        `margin` is the rule's `unseen_margin`, here and in the next two methods. Waits and breaks
        count. From a stop that misses its window on, the sum exceeds `limit` by at least as much.
        """
        if self._timed:
            return self._schedule(stops).checked_lengths(weights, margin)
        spent = np.cumsum(weights, axis=-1)
        if margin is not None:
            before = np.concatenate([np.zeros_like(spent[..., :1]), spent[..., :-1]], axis=-1)
            spent = before + self.route_legs(stops).charged(weights, margin)
        return spent + self.home[stops]

    def checks(self, stops: Ints, weights: Floats, margin: float | None = None) -> Bools:
        """Whether the check at each stop passes when the route's legs have these weights."""
        return self.fits(self.checked_lengths(stops, weights, margin))

    def robust_checks(self, stops: Ints, margin: float | None = None) -> Bools:
        """Whether the check at each stop passes for every ζ in the set."""
        if self._timed:
            return self._schedule(stops).robust_checks(margin)
        legs = self.route_legs(stops)
        if self.uncertainty.fixed_worst_case(legs) is not None:
            worst = legs.expected + self.worst_case(legs) * legs.deviation
            return self.checks(stops, worst, margin)
        # One worst case settles many checks: it is a scenario for all of them, and the worst
        # delay at another stop differs from it by no more than the deviations in between.
        calm = self.checked_lengths(stops, legs.expected, margin)
        seen = np.arange(len(legs)) + (margin is None)  # The legs whose delays each check sees.
        spread = np.append(0.0, np.cumsum(legs.deviation))[seen]
        least, most = -spread, spread.copy()
        while (unsettled := np.flatnonzero(self.fits(calm + least) & ~self.fits(calm + most))).size:
            at = unsettled[len(unsettled) // 2]
            delays = np.append(0.0, np.cumsum(self.worst_case(legs, seen[at]) * legs.deviation))[
                seen
            ]
            least = np.maximum(least, delays)
            most = np.minimum(most, delays[at] + np.abs(spread - spread[at]))
        return self.fits(calm + np.maximum(least, most))

    @cached_property
    def resources(self) -> tuple[Resource, ...]:
        """The constraints that limit a sum over the stops."""
        found = (each.resource(self._origin or self) for each in self.constraints)
        resources = [self._left_of(resource) for resource in found if resource is not None]
        first, then = self._pairs.T
        if len(orphans := then[np.isin(first, self._barred)]):  # They can never have their turn.
            demands = np.zeros(len(self.instance))
            demands[orphans] = 1.0
            resources.append(Resource(demands, maximum=0.0))
        return tuple(resources)

    @cached_property
    def precedences(self) -> Ints:
        """Rows of two places, of which the second is visited only after the first."""
        return self._pairs[~np.isin(self._pairs, self._barred).any(axis=1)]

    def allows(self, stops: Ints, promised: int | None = None) -> bool:
        """Whether the constraints hold wherever a route turns home after its `promised` stops.

        By default all stops are promised.
        """
        promised = len(stops) if promised is None else promised
        for constraint in self.constraints:
            # A sum and an order that hold at both ends of the tail hold all along it.
            opaque = any(constraint is each for each in self._opaque)
            counts = range(promised, len(stops) + 1) if opaque else {promised, len(stops)}
            if not all(self._passes(constraint, stops[:count]) for count in counts):
                return False
        return True

    def may_visit(self, walks: Ints, stops: Ints) -> Bools:
        """Whether the constraints let each row of `walks` go on to its entry of `stops`.

        A rule asks this once a walk has left the planned order. Entries of -1 are passed over.
        """
        stops = np.broadcast_to(stops, len(walks))
        allowed = np.ones(len(walks), dtype=bool)
        for resource in self.resources:
            demands = np.append(resource.demands, 0.0)
            allowed &= demands[walks].sum(axis=1) + demands[stops] <= resource.maximum
        for first, then in self.precedences:
            allowed &= (stops != then) | (walks == first).any(axis=1)
        if self._opaque and allowed.any():
            asked = np.column_stack([walks, stops])[allowed]
            routes, rows = np.unique(asked, axis=0, return_inverse=True)
            passing = [all(self._passes(c, way[way >= 0]) for c in self._opaque) for way in routes]
            allowed[np.flatnonzero(allowed)] = np.array(passing)[rows.ravel()]
        return allowed

    @property
    def _budget_limit(self) -> float:
        return self.budget * (1 + BUDGET_TOLERANCE)

    @cached_property
    def _timed(self) -> bool:
        """Whether any window or break can matter within the budget."""
        if (timetable := self.timetable) is None:
            return False
        horizon = self.limit if self._caution.margin is None else np.inf  # It may be overrun.
        stops = self.candidates
        closes = timetable.closes[stops, 0] + self.service[stops]
        binding = timetable.opens[stops, 0].any() or (closes < horizon).any()
        return bool(binding) or any(each.latest < self.limit for each in timetable._breaks)

    @property
    def _has_choices(self) -> bool:
        """Whether a route can be scheduled in more than one way."""
        return self.timetable is not None and self._timed and self.timetable._has_choices

    @cached_property
    def _direct_fits(self) -> bool:
        """Whether one can go straight from the start to the end."""
        home = self.home[self.start]
        if self.timetable is None:
            return bool(self.fits(home))
        return bool(self.timetable._leave_by(0, home, self.limit) >= 0)

    def _schedule(self, stops: Ints) -> Schedule:
        """The windows that a route commits to, and where it takes its breaks."""
        assert self.timetable is not None
        stops, kept = np.array(stops, dtype=np.int64), self._schedules
        if (schedule := kept.get(stops.tobytes())) is None:
            if len(kept) >= _SCHEDULES_KEPT:
                kept.clear()
            schedule = kept[stops.tobytes()] = commit(self, self.timetable, stops, self._caution)
        return schedule

    @cached_property
    def _outer_windows(self) -> tuple[Floats, Floats]:
        """For each place the earliest and the latest end of its service, in whichever window."""
        if self.timetable is None:
            return np.zeros(len(self.instance)), np.full(len(self.instance), np.inf)
        closes = self.timetable.closes.max(axis=1)
        return self.timetable.opens[:, 0] + self.service, closes + self.service

    def _untimed(self, *, windows: bool = False) -> Problem:
        """A relaxation without breaks, and unless they are asked for without windows."""
        if (timetable := self.timetable) is None:
            return self
        timetable = replace(timetable, _breaks=())
        if not windows:
            opens = np.zeros((len(self.instance), 1))
            timetable = replace(timetable, opens=opens, closes=opens + np.inf)
        return replace(self, timetable=timetable, _origin=self._origin or self)

    @cached_property
    def _schedules(self) -> dict[bytes, Schedule]:
        return {}

    @cached_property
    def _pairs(self) -> Ints:
        found = (each.precedence(self._origin or self) for each in self.constraints)
        pairs = [pair for pair in found if pair is not None and not set(pair) & set(self._ends)]
        return np.array(pairs, dtype=np.int64).reshape(-1, 2)

    @cached_property
    def _opaque(self) -> list[RouteTest]:
        """The constraints that are neither a resource nor a precedence."""
        origin = self._origin or self
        return [
            each
            for each in self.constraints
            if each.resource(origin) is None and each.precedence(origin) is None
        ]

    def _passes(self, constraint: RouteTest, stops: Ints) -> bool:
        whole = np.concatenate([np.array(self._behind, dtype=np.int64), stops])
        return bool(constraint.allows(self._origin or self, whole))

    def _left_of(self, resource: Resource) -> Resource:
        demands = np.array(resource.demands, dtype=np.float64)
        used = float(demands[list(self._behind)].sum())
        demands[self._ends] = 0
        return Resource(demands, resource.minimum - used, resource.maximum - used)

    @cached_property
    def _ends(self) -> list[int]:
        return sorted({self.start} if self.end is None else {self.start, self.end})
