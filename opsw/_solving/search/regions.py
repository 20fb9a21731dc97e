"""Where a trial starts. Annealing moves a route's edge, but seldom wins or gives up a cluster."""

import numpy as np

from opsw._solving.plain.problem import Plain
from opsw.core._arrays import Ints

Draft = tuple[Ints, Ints]
"""Stops in order, and places to insert among them. It may well be too long."""

NOTHING = np.empty(0, dtype=np.int64)


class Regions:
    """Draws drafts at random."""

    def __init__(self, plain: Plain, near: Ints, random: np.random.Generator) -> None:
        self._plain, self.random = plain, random
        self.candidates = places = np.array(plain.candidates, dtype=np.int64)
        self._required = np.array(plain.required, dtype=np.int64)
        self._near = near[places, :8]
        # A rough cost of visiting a place when the route is already close by.
        self._spacing = plain.cost[places[:, None], self._near[:, :3]].mean(axis=1)
        self._spacing += plain.service[places]
        self._detour = plain.cost[plain.start, places] + plain.home[places]
        self._reachable = np.flatnonzero(self._detour + plain.service[places] <= plain.limit)
        # The length that a place would take, if each maximum stood for the whole limit.
        self._demand = np.zeros(len(places))
        for resource in plain.resources:
            if 0 < resource.maximum < resource.demands[places].sum():
                share = resource.demands[places] / resource.maximum
                self._demand = np.maximum(self._demand, share * min(plain.limit, 1e100))
        self._minima = [resource for resource in plain.resources if resource.minimum > 0]

    def whole(self) -> Draft:
        """A tour of everything."""
        return self._completed(NOTHING, self.candidates)

    def fresh(self) -> Draft:
        """The places that pay best, with a leaning towards a few random ones."""
        plain, random, places = self._plain, self.random, self.candidates
        pay = np.zeros(len(plain.scores))
        usage = self._spacing
        if self._demand.any():
            usage = np.maximum(usage, random.random() * self._demand)
        pay[places] = plain.scores[places] / (usage + 0.1 * usage.mean() + 1e-100)
        appeal = (pay[places] + pay[self._near].sum(axis=1)) ** random.random()
        away = plain.cost[self._anchor(), places]
        for _ in range(random.integers(4)):
            away = np.minimum(away, plain.cost[self._anchor(), places])
        away = away + random.random() ** 2 * self._detour
        order = np.argsort((away + random.random() * away.mean()) / (appeal + 1e-100))
        room = plain.limit * random.uniform(0.8, 1.8)
        count = np.searchsorted(np.cumsum(usage[order]), room) + 1
        return self._completed(NOTHING, places[order[:count]])

    def varied(self, stops: Ints) -> Draft:
        """The route with one region added, one taken away, or both."""
        plain, random, places = self._plain, self.random, self.candidates
        outside = np.ones(len(plain.scores), dtype=bool)
        outside[stops] = False
        others, additions, kind = places[outside[places]], NOTHING, random.random()
        size = int(2 + len(stops) * 0.4 * random.random() ** 2)
        if kind < 0.75 and len(others):
            additions = others[self._closest(others, int(random.integers(len(others))), size)]
        if kind > 0.4 and len(stops):
            first = int(random.integers(len(stops)))
            if random.random() < 0.5:
                stops = np.delete(stops, self._closest(stops, first, size))
            else:
                stops = np.append(stops[:first], stops[first + size :])
        return self._completed(stops, additions)

    def same(self, stops: Ints) -> Draft:
        """The route as it is, with any required places that it lacks."""
        complete = not len(self._required) or set(self._required.tolist()) <= set(stops.tolist())
        return stops, self._topped_up(stops, NOTHING if complete else self._required)

    def _anchor(self) -> int:
        choices = self._reachable if len(self._reachable) else np.arange(len(self.candidates))
        return int(self.candidates[choices[self.random.integers(len(choices))]])

    def _completed(self, stops: Ints, additions: Ints) -> Draft:
        additions = self._topped_up(stops, np.append(self._required, additions))
        return stops, self.random.permutation(additions)

    def _topped_up(self, stops: Ints, additions: Ints) -> Ints:
        """The additions, with places near the draft that bring it up to each minimum."""
        plain = self._plain
        for resource in self._minima:
            taken = np.union1d(stops, additions)
            if (missing := resource.minimum - resource.demands[taken].sum()) <= 0:
                continue
            free = np.setdiff1d(self.candidates[resource.demands[self.candidates] > 0], taken)
            sample = np.append(plain.start, self.random.permutation(taken)[:50])
            way = plain.cost[np.ix_(sample, free)].min(axis=0) + plain.service[free]
            demands = resource.demands[free]
            order = np.argsort(way / np.minimum(demands, missing) * self.random.random(len(free)))
            count = np.searchsorted(np.cumsum(demands[order]), missing) + 1
            additions = np.append(additions, free[order[:count]])
        return additions

    def _closest(self, places: Ints, centre: int, count: int) -> Ints:
        """Positions in `places` of those nearest to the one at position `centre`."""
        return np.argsort(self._plain.cost[places[centre], places])[:count]
