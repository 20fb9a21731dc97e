"""Lay moats for one plain problem, and read a bound from them."""

from dataclasses import dataclass

import numpy as np

from opsw._solving.moats.certificate import overlaps, profit
from opsw._solving.moats.growth import MOST_GROUPS, SET, Routes, Sets, Web, grow, prune
from opsw._solving.plain.problem import Plain
from opsw._solving.search.constraints import read_only
from opsw._solving.search.neighbours import nearest_places
from opsw.core._arrays import Bools, Floats, Ints
from opsw.core._clock import Clock

_NEIGHBOURS = 4  # Of each node in the first web. Other legs join once moats overlap on them.
_ROUNDING = 1e-11


@dataclass(frozen=True, eq=False)
class Part:
    """The routes that keep to the `allowed` stops, and enter each of some groups of them."""

    allowed: Bools
    entered: tuple[Bools, ...] = ()


class Field:
    """The nodes are the candidates, the start and the end. Lengths and prizes have one unit."""

    def __init__(self, plain: Plain, needed: float, clock: Clock) -> None:
        """It bounds the routes whose stops score at least `needed`."""
        stops = plain.candidates
        self.plain, self.needed, self._cost = plain, needed, read_only(plain.cost)
        self._places = np.append(stops, plain.start).astype(np.int64)
        node_of = np.zeros(len(plain.cost), dtype=np.int64)
        node_of[self._places] = np.arange(len(self._places))
        near = node_of[nearest_places(plain, self._cost, clock)[self._places]]
        nodes, heads = np.arange(len(near)), near[:, :_NEIGHBOURS]
        spacing = self._costs(nodes[:, None], near[:, :6]).mean(axis=1)
        self.spacing: Floats = np.append(spacing, spacing[-1]) + 0.3 * spacing.mean()
        """For each node, about how long its legs are."""
        outward = np.argsort(self._cost[plain.start, stops])[: 4 * _NEIGHBOURS]
        homeward = np.argsort(plain.home[stops])[: 4 * _NEIGHBOURS]
        self._web = self._web_of(
            np.concatenate([nodes.repeat(heads.shape[1]), outward, homeward]),
            np.append(heads, np.repeat([len(stops), len(stops) + 1], len(outward))),
        )
        self.restrict(Part(np.ones(len(stops), dtype=bool)))

    def restrict(self, part: Part) -> None:
        """From now on, bound the routes of this part alone."""
        plain, stops = self.plain, self.plain.candidates
        self.scores: Floats = plain.scores[stops] * part.allowed
        # A place that is ruled out costs so much that no moat comes to it.
        self._service = np.where(part.allowed, plain.service[stops], 4 * plain.limit)
        self._blank = np.zeros(2 * len(stops) + 3, SET)
        singles, groups = self._blank[: len(stops)], part.entered[-MOST_GROUPS:]
        singles["score"], singles["required"] = self.scores, np.isin(stops, plain.required)
        for number, group in enumerate(groups):
            singles["held"][:, number] = group & part.allowed
        sizes = singles["held"].sum(axis=0, dtype=np.int64)[: len(groups)]
        self._routes = Routes(self.needed, float(self.scores.sum()), sizes)

    def lay(self, head_start: Floats, multiplier: float) -> Sets:
        sets = self._blank.copy()
        sets["prize"][: len(self.scores)] = self._prizes(multiplier)
        return sets[: grow(sets, self._web, head_start, self._routes)]

    def estimate(self, sets: Sets, multiplier: float) -> float:
        """The bound, if the moats overlap on no leg outside the web."""
        gain = profit(sets, self._prizes(multiplier), self._routes)
        return (self.plain.limit + gain) / multiplier

    def bound(self, sets: Sets, multiplier: float) -> float:
        """It holds for all legs. Those on which the moats overlap most join the web."""
        worst, heads = np.zeros(len(self._places)), np.zeros(len(self._places), dtype=np.int64)
        overlaps(sets, self._cost, np.array(self.plain.home), self._places, worst, heads)
        if len(tails := np.flatnonzero(worst > 1e-6 * self.spacing[:-1])):
            known = self._web.ends
            self._web = self._web_of(
                np.append(known[:, 0], tails), np.append(known[:, 1], heads[tails])
            )
        scale = np.abs(sets["width"]).sum() + np.abs(self._prizes(multiplier)).sum()
        return self.estimate(sets, multiplier) + (worst.sum() + _ROUNDING * scale) / multiplier

    def tree(self, sets: Sets) -> tuple[Bools, Floats]:
        """The stops of the tree along which the moats met, and each node's degree in it."""
        degrees = np.zeros(len(self.spacing))
        prune(sets, self._web.ends, degrees)
        return sets["visited"][: len(self.scores)], degrees

    def _prizes(self, multiplier: float) -> Floats:
        return multiplier * self.scores - self._service

    def _costs(self, one: Ints, other: Ints) -> Floats:
        """The cheaper of the ways between two nodes that a route can go."""
        low, high, start = (
            np.minimum(one, other),
            np.maximum(one, other),
            len(self.plain.candidates),
        )
        tails, heads = self._places[low], self._places[np.minimum(high, start)]
        back = self._cost[heads, tails]
        between = np.where(high == start, back, np.minimum(back, self._cost[tails, heads]))
        return np.where(high > start, self.plain.home[tails], between)

    def _web_of(self, one: Ints, other: Ints) -> Web:
        nodes = len(self._places) + 1
        keys = np.unique(np.minimum(one, other) * nodes + np.maximum(one, other))
        ends = np.stack(np.divmod(keys, nodes), axis=1)
        order = np.argsort(ends, axis=None, kind="stable")
        first = np.searchsorted(ends.ravel()[order], np.arange(nodes + 1))
        return Web(ends, self._costs(*ends.T), first, order // 2)
