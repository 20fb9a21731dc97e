"""Routes that breed, a generation at a time."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from opsw._solving.plain.problem import Plain
from opsw._solving.search.chain import Found
from opsw._solving.search.child import BUCKETS, CHILD, Ground, Links
from opsw._solving.search.constraints import read_only
from opsw._solving.search.crossover import breed, count_legs
from opsw._solving.search.state import PLACE
from opsw.core._arrays import Floats, Ints

LITTER = 20
"""The most children of one couple."""
FOLLOWING = 0.1
"""How quickly the multiplier follows the price of length."""


class Population:
    """Its routes may be a little too long. The multiplier keeps their mean length at the limit."""

    def __init__(
        self,
        plain: Plain,
        near: Ints,
        routes: Sequence[Found],
        multiplier: float,
        stiffness: float,
        threads: int,
    ) -> None:
        """The price of length doubles at 1 / (2 · `stiffness`) of the limit above it."""
        self._plain, self._multiplier, self._stiffness = plain, multiplier, stiffness
        self._links = np.stack([self._links_of(route.stops) for route in routes])
        self._totals = np.array([(route.length, route.score) for route in routes])
        self._heirs, self._heir_totals = self._links.copy(), self._totals.copy()
        places = np.zeros(len(plain.cost), PLACE)
        places["score"], places["service"], places["home"] = plain.scores, plain.service, plain.home
        places["required"][plain.required] = True
        sizes = np.arange(2 * len(routes) + 2)
        commonness = np.diff(sizes * np.log(np.maximum(sizes, 1)), prepend=0.0)
        counts = np.zeros((len(places) + 1, BUCKETS), np.int16)
        self._ground = Ground(places, read_only(plain.cost), near, counts, commonness)
        count_legs(self._links, counts, 1)
        self._children = children = np.zeros(threads * 8, CHILD)[::8]  # Apart in the cache.
        children["limit"], children["start"] = plain.limit, plain.start
        children["stiffness"], children["directed"] = (
            self._stiffness / plain.limit,
            not plain.symmetric,
        )
        children["best_score"] = self._totals[:, 1].max()
        self._champions = np.repeat(self._links[[self._totals[:, 1].argmax()]], threads, axis=0)

    def breed(self, random: np.random.Generator, spread: Callable[..., Iterator[int]]) -> int:
        """Let each route be a mother once and a father once, and count the children."""
        children, order = self._children, random.permutation(len(self._links))
        children["random"] = random.bit_generator.random_raw(len(children))
        children["multiplier"] = self._multiplier
        couples = np.array_split(np.stack([order, np.roll(order, 1)], axis=1), len(children))
        born = sum(spread(self._breed, children, couples, self._champions))
        replaced = np.flatnonzero((self._heir_totals != self._totals).any(axis=1))
        count_legs(self._links[replaced], self._ground.counts, -1)
        count_legs(self._heirs[replaced], self._ground.counts, 1)
        self._links, self._heirs = self._heirs, self._links
        self._totals, self._heir_totals = self._heir_totals, self._totals
        excess = self._totals[:, 0].mean() / self._plain.limit - 1
        self._multiplier /= np.clip(1 + 2 * self._stiffness * excess, 0.5, 2) ** FOLLOWING
        return born

    @property
    def best_score(self) -> float:
        return float(self._children["best_score"].max())

    @property
    def champion(self) -> Ints:
        """The stops of the best route so far that fits."""
        return self._stops_of(self._champions[self._children["best_score"].argmax()])

    @property
    def worth(self) -> Floats:
        """For each route, about the score that it would have at the length of the limit."""
        lengths, scores = self._totals.T
        excess = lengths - self._plain.limit
        return (
            scores - (excess + self._stiffness / self._plain.limit * excess**2) / self._multiplier
        )

    def fittest(self, count: int) -> list[Ints]:
        """So many different routes, at most."""
        firsts = np.unique(-self.worth, return_index=True)[1]
        return [self._stops_of(self._links[at]) for at in firsts[:count]]

    def _breed(self, child: np.void, couples: Ints, champion: Links) -> int:
        parents, heirs = (self._links, self._totals), (self._heirs, self._heir_totals)
        return breed(child, self._ground, *parents, couples, LITTER, *heirs, champion)

    def _links_of(self, stops: Ints) -> Links:
        end = len(self._plain.cost)
        links = np.repeat(np.arange(end + 1, dtype=np.int32), 2).reshape(-1, 2)
        ring = np.concatenate([[self._plain.start], stops, [end]])
        links[ring, 0], links[ring, 1] = np.roll(ring, 1), np.roll(ring, -1)
        return links

    def _stops_of(self, links: Links) -> Ints:
        neighbours, end = links.tolist(), len(links) - 1
        ring = [end, self._plain.start]
        while ring[-1] != end:
            ring.append(sum(neighbours[ring[-1]]) - ring[-2])
        return np.array(ring[2:-1], dtype=np.int64)
