"""One route under annealing, with the memory that its kernels need."""

import math
from typing import NamedTuple

import numpy as np

from opsw._solving.plain import Plain
from opsw._solving.search.anneal import anneal, extend
from opsw._solving.search.best import record
from opsw._solving.search.links import SHORT_ROUTE
from opsw._solving.search.penalty import break_even
from opsw._solving.search.reorder import sweep
from opsw._solving.search.segments import remove_segments
from opsw._solving.search.state import OUT, PLACE, STATE, link_up
from opsw.core._arrays import Floats, Ints

HOT, COLD = 0.7, 0.03
"""The temperatures between which a trial cools, in mean legs."""
RECOVERY = 15
"""The iterations for each stop that a route needs to recover from the highest temperature."""
STRICT_LEGS = 300
"""Checking every stop is slow on longer routes, so each trial first tries to do without."""
STIFFNESS = 8
"""The price of length doubles when a route exceeds the limit by 1 / (2 · this) of it."""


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
        self._core = (state, places, cost)
        self._near, self._hot = near, HOT

    def begin(
        self, stops: Ints, additions: Ints, seed: int, target: float, iterations: float
    ) -> None:
        """Start a trial of about this many iterations from a draft, cut down to the limit."""
        state, route = self._state, self._route
        state["random"], state["target"], state["count"] = seed, target, len(stops)
        state["best_score"], state["best_length"] = -math.inf, math.inf
        self._places["next"] = self._places["kept_next"] = OUT
        route[1 : len(stops) + 1], route[len(stops) + 1] = stops, route[0]
        link_up(*self._core, route)
        if len(additions):
            extend(*self._core, self._near, route, additions)
            state["temperature"] = 0.0
            for _ in range(3):
                sweep(*self._core, self._near, route)
        record(state, self._places, self._best)
        if state["length"] > state["limit"] and state["best_score"] < target:
            self._cut_down()
        legs, iterations = int(state["count"]) + 1, max(iterations, 10)
        if legs > STRICT_LEGS:
            state["strict"], state["refusals"] = False, 0
        # With few stops, the best route may lose at every multiplier. A hard limit helps.
        state["surcharge"] = 10.0 if legs <= SHORT_ROUTE and seed % 3 == 0 else 0.0
        state["multiplier"] = 1.5 * break_even(state) * (1 + state["surcharge"])
        state["stiffness"] = STIFFNESS / max(state["limit"], 1e-100)
        state["drift"] = 1 + max(0.3 / (legs + 20), 6 / iterations)
        self._hot = max(COLD, HOT * min(1, iterations / (RECOVERY * legs)))

    def cool(self, iterations: int, since: float, until: float) -> None:
        """Anneal between two points of the trial, which runs from 0 to 1."""
        fall = math.log(COLD / self._hot)
        temperature = self._hot * math.exp(fall * since)
        arrays = self._near, self._candidates, self._route, self._best
        anneal(*self._core, *arrays, iterations, temperature, fall * (until - since))

    @property
    def found(self) -> Found:
        """The best allowed route since `begin`, or else the present one."""
        state = self._state
        score = float(state["best_score"])
        if score == -math.inf:
            return Found(score, float(state["length"]), self._route[1 : state["count"] + 1].copy())
        return Found(score, float(state["best_length"]), self._best[: state["best_count"]].copy())

    def _cut_down(self) -> None:
        """Drop the stretches that pay least, until the route fits."""
        state = self._state
        state["surcharge"] = surcharge = 1e3  # Saving more than the excess earns next to nothing.
        state["stiffness"] = 0.0
        multiplier = 8 * surcharge * state["length"] / (state["score"] + state["mean_score"])
        for attempt in range(40):
            state["multiplier"] = multiplier = multiplier * (0.8 if attempt < 20 else 0.3)
            remove_segments(*self._core, self._near, self._route)
            if state["length"] <= state["limit"]:
                break
            if attempt % 3 == 2:
                sweep(*self._core, self._near, self._route)
        record(state, self._places, self._best)
