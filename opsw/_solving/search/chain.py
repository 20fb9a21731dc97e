"""One route under annealing, with the memory that its kernels need."""

import math
from typing import NamedTuple

import numpy as np

from opsw._solving.plain.problem import Plain
from opsw._solving.search.anneal import anneal, extend, extend_in_order
from opsw._solving.search.best import record
from opsw._solving.search.constraints import LIMIT, tables
from opsw._solving.search.exchange import exchange_stop
from opsw._solving.search.links import SHORT_ROUTE
from opsw._solving.search.loads import tally
from opsw._solving.search.penalty import break_even
from opsw._solving.search.reorder import sweep
from opsw._solving.search.segments import remove_segments
from opsw._solving.search.state import OUT, PLACE, STATE, Places, State, link_up
from opsw.core._arrays import Floats, Ints

HOT, COLD = 0.7, 0.03
"""The temperatures between which a trial cools, in mean legs."""
RECOVERY = 15
"""The iterations for each stop that a route needs to recover from the highest temperature."""
STRICT_LEGS = 300
"""Checking every stop is slow on longer routes, so each trial first tries to do without."""
STIFFNESS = 8
"""The price of length doubles when a route exceeds the limit by 1 / (2 · this) of it."""
LOAD_STIFFNESS = 2
"""The same for a load. It is lower because an exchange of stops passes through an overload."""
SHORTFALL = 3.0
"""The surcharge on falling short of a minimum."""
EXCHANGES, EXCHANGE_WORK = 10, 10**7
"""The most exchanges at the end of a trial, and the most pairs of places that they may try."""
HEADROOM, HEADROOM_RANGE = 2.0, 10.0
"""Under a binding maximum the multiplier stays below a multiple of `break_even`, which each trial
draws from this value up to that many times as much."""


class Found(NamedTuple):
    """A route. Its score is minus infinity if it is not allowed."""

    score: float
    length: float
    stops: Ints

    @property
    def allowed(self) -> bool:
        return self.score > -math.inf


class Chain:
    """Each thread works on a chain of its own."""

    def __init__(self, plain: Plain, cost: Floats, near: Ints) -> None:
        self._candidates = np.array(plain.candidates, dtype=np.int64)
        self._places = places = np.zeros(len(cost), PLACE)
        for field, values in ("score", plain.scores), ("service", plain.service):
            places[field][self._candidates] = values[self._candidates]
        places["home"] = plain.home
        places["required"][plain.required] = True
        self._state = state = np.zeros(1, STATE)[0]
        state["start"], state["limit"] = plain.start, min(plain.limit, 1e100)
        state["every_check"] = plain.every_check
        state["resolution"] = self.resolution = 1e-12 * float(places["score"].sum()) or 1e-12
        state["mean_score"] = float(places["score"].sum()) / len(self._candidates) or 1.0
        # Only a hint for choosing moves, so a sample of the short legs will do.
        tails, heads = self._candidates[:, None], near[self._candidates, :4]
        state["symmetric"] = (cost[tails, heads] == cost[heads, tails]).all()
        self._route = np.full(len(self._candidates) + 2, plain.start, dtype=np.int64)
        self._best = np.empty_like(self._route)
        self._core: tuple[State, Places, Floats] = (state, places, cost)
        self._plain, self._near, self._hot = plain, near, HOT
        self._constraints = tables(plain, cost)
        self._limits = np.zeros(0, LIMIT) if self._constraints is None else self._constraints.limits

    def begin(
        self,
        stops: Ints,
        additions: Ints,
        seed: int,
        target: float,
        iterations: float,
        hot: float = HOT,
    ) -> None:
        """Start a trial of about this many iterations from a draft, cut down to the limit."""
        state, route = self._state, self._route
        state["random"], state["target"] = seed, target
        state["best_score"], state["best_length"] = -math.inf, math.inf
        self._lay(stops)
        constraints, limits = self._constraints, self._limits
        if constraints is not None and len(constraints.precedences):
            wanted = np.append(stops, additions)
            extend_in_order(*self._core, self._near, constraints, route, wanted)
            link_up(*self._core, route)
        elif len(additions):
            extend(*self._core, self._near, route, additions)
        if len(additions):
            state["temperature"] = 0.0
            for _ in range(3):
                sweep(*self._core, self._near, self._constraints, route)
        self._record()
        if not self._fits() and state["best_score"] < target:
            self._cut_down()
        legs, iterations = int(state["count"]) + 1, max(iterations, 10)
        if legs > STRICT_LEGS:
            state["strict"], state["refusals"] = False, 0
        # With few stops, the best route may lose at every multiplier. A hard limit helps.
        state["surcharge"] = 10.0 if legs <= SHORT_ROUTE and seed % 3 == 0 else 0.0
        state["multiplier"] = 1.5 * break_even(state) * (1 + state["surcharge"])
        state["stiffness"] = STIFFNESS / max(state["limit"], 1e-100)
        state["drift"] = 1 + max(0.3 / (legs + 20), 6 / iterations)
        if len(limits):
            limits["surcharge"] = state["surcharge"] + SHORTFALL * (limits["capacity"] < 0)
            limits["stiffness"] = LOAD_STIFFNESS / np.maximum(abs(limits["capacity"]), 1e-100)
            # Prices carry over from the last trial, which saves finding them again.
            usual = limits["usual_price"]
            limits["price"] = np.clip(limits["price"], 0.01 * usual, 10 * usual)
            state["headroom"] = HEADROOM * HEADROOM_RANGE ** (seed % 101 / 100)
        self._hot = max(COLD, min(hot, HOT * iterations / (RECOVERY * legs)))

    @property
    def multiplier(self) -> float:
        """The length that one unit of score has paid for of late."""
        return float(self._state["multiplier"] / (1 + self._state["surcharge"]))

    def cool(self, iterations: int, since: float, until: float) -> None:
        """Anneal between two points of the trial, which runs from 0 to 1."""
        fall = math.log(COLD / self._hot)
        temperature = self._hot * math.exp(fall * since)
        arrays = self._candidates, self._route, self._best
        anneal(
            *self._core,
            self._near,
            self._constraints,
            *arrays,
            iterations,
            temperature,
            fall * (until - since),
        )
        if until == 1 and len(self._limits) and self.found.allowed:
            self._fill_up()

    @property
    def found(self) -> Found:
        """The best allowed route since `begin`, or else the present one."""
        state = self._state
        score = float(state["best_score"])
        if score == -math.inf:
            return Found(score, float(state["length"]), self._route[1 : state["count"] + 1].copy())
        return Found(score, float(state["best_length"]), self._best[: state["best_count"]].copy())

    def _lay(self, stops: Ints) -> None:
        route, self._state["count"] = self._route, len(stops)
        self._places["next"] = self._places["kept_next"] = OUT
        route[1 : len(stops) + 1], route[len(stops) + 1] = stops, route[0]
        link_up(*self._core, route)

    def _fill_up(self) -> None:
        """End a trial with exchanges on its best route."""
        assert self._constraints is not None
        self._lay(self.found.stops)
        self._record()
        arrays = self._candidates, self._route
        for _ in range(min(EXCHANGES, EXCHANGE_WORK // len(self._candidates) ** 2)):
            if not exchange_stop(*self._core, self._near, self._constraints, *arrays):
                break
            self._record()

    def _record(self) -> None:
        if self._constraints is not None:
            tally(self._state, self._constraints, self._route)
        record(self._state, self._places, self._constraints, self._best)

    def _check_extra(self) -> float:
        """How far the highest check lies above the length, where checks cannot see their legs."""
        if self._plain.check_cost is None:
            return 0.0
        stops = self._route[1 : self._state["count"] + 1]
        return max(
            0.0, self._plain.checks(stops)[min(1, len(stops)) :].max() - self._state["length"]
        )

    def _fits(self) -> bool:
        """Whether the length and the maxima hold. Dropping stops does not help a minimum."""
        limits = self._limits
        if len(limits) and (limits["load"] > np.maximum(limits["capacity"], 0)).any():
            return False
        return bool(self._state["length"] + self._check_extra() <= self._plain.limit)

    def _cut_down(self) -> None:
        """Drop the segments that pay least, until the route fits."""
        state, limits = self._state, self._limits
        prices, limit = limits["price"].copy(), float(state["limit"])
        if len(limits):
            # A load costs as the length does, share for share. A minimum is given up last.
            sizes = np.maximum(np.maximum(abs(limits["capacity"]), limits["load"]), 1e-100)
            rates = (state["length"] or 1.0) / sizes
            limits["surcharge"] = np.where(limits["capacity"] < 0, 1e6, 1e3)
            limits["stiffness"] = 0.0
        state["surcharge"] = surcharge = 1e3  # Saving more than the excess earns next to nothing.
        state["stiffness"] = 0.0
        multiplier = (
            8 * surcharge * (state["length"] or 1.0) / (state["score"] + state["mean_score"])
        )
        for attempt in range(40):
            state["multiplier"] = multiplier = multiplier * (0.8 if attempt < 20 else 0.3)
            if len(limits):
                limits["price"] = rates / multiplier
            state["limit"] = limit - self._check_extra()
            remove_segments(*self._core, self._near, self._constraints, self._route)
            if self._fits():
                break
            if attempt % 3 == 2:
                sweep(*self._core, self._near, self._constraints, self._route)
        limits["price"], state["limit"] = prices, limit
        self._record()
