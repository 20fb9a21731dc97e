"""Breed annealed routes. A child can take the best part of each parent, which no trial can."""

from dataclasses import dataclass
from itertools import cycle, islice
from typing import NamedTuple

import numpy as np

from opsw._solving.plain.problem import Plain
from opsw._solving.search.chain import COLD, Found
from opsw._solving.search.population import Population
from opsw._solving.search.race import ranked
from opsw._solving.search.regions import Draft
from opsw._solving.search.trials import Trials
from opsw.core._arrays import Ints

FEWEST, FIRST, MOST = 16, 80, 300
"""Routes in a population. Each epoch has twice as many as the last, where there is time.

Without winners to fall back on, it takes twice the fewest to beat the race.
"""
POLISHING = 10
"""The iterations of a trial after breeding, for each place."""
PATIENCE = 12
"""Generations without a gain."""


class Epoch(NamedTuple):
    """No one setting suits all maps, so the epochs take turns."""

    founding: float
    """The iterations of a founder's trial, for each place. Rough founders are more varied."""
    stiffness: float
    from_winners: bool = False


EPOCHS = Epoch(1.5, 6), Epoch(1, 16), Epoch(2, 4, from_winners=True), Epoch(0.7, 8)
WINNERS_STIFFNESS = 30
"""The winners of all epochs breed too. They are close to the limit, and should stay there."""


@dataclass
class Evolution:
    """Runs epochs for as long as a whole one fits. Each breeds a new population."""

    trials: Trials
    plain: Plain
    near: Ints

    def run(self, start: Ints | None) -> None:
        trials, wanted, winners = self.trials, FIRST, list[Found]()
        for number, epoch in enumerate(cycle(EPOCHS)):
            affordable = trials.pace.left * len(trials.chains) / self._cost_of_a_member(epoch)
            size = int(affordable if affordable < 1.5 * wanted else wanted)
            if size < FEWEST * (1 if number else 2) or trials.finished:
                return
            drafts = self._varied(winners, size) if epoch.from_winners else self._fresh(start, size)
            iterations = round(epoch.founding * self._places)
            leaders = _best(trials.anneal(drafts, iterations), size // 3)
            if not leaders:  # It takes longer trials to find any allowed route.
                return
            founders = leaders + trials.anneal(self._varied(leaders, size), iterations)
            winners = ranked(winners + self._breed(_best(founders, size), epoch.stiffness))[:FIRST]
            if number:
                winners = ranked(winners + self._breed(winners, WINNERS_STIFFNESS))[:FIRST]
            wanted = min(2 * wanted, MOST)

    @property
    def _places(self) -> int:
        return len(self.plain.candidates)

    def _cost_of_a_member(self, epoch: Epoch) -> float:
        """In iterations: its two trials, and its children, whose number grows with the size."""
        return self._places * (2 * epoch.founding + 2 + self._places / 250)

    def _fresh(self, start: Ints | None, count: int) -> list[Draft]:
        regions = self.trials.regions
        first = regions.whole() if start is None else regions.same(start)
        return [first, *(regions.fresh() for _ in range(count - 1))]

    def _varied(self, routes: list[Found], count: int) -> list[Draft]:
        return [self.trials.regions.varied(route.stops) for route in islice(cycle(routes), count)]

    def _breed(self, founders: list[Found], stiffness: float) -> list[Found]:
        """Breed until the routes are alike, and return the fittest after some cold annealing."""
        trials, regions, threads = self.trials, self.trials.regions, len(self.trials.chains)
        if len(founders) < 2 or trials.finished:
            return []
        population = Population(
            self.plain, self.near, founders, trials.chains[0].multiplier, stiffness, threads
        )
        polishing, highest, idle = POLISHING * self._places, -np.inf, 0
        while idle < PATIENCE and trials.pace.left > polishing / 4 and not trials.finished:
            born = population.breed(regions.random, trials.spread)
            trials.pace.done += round((born + len(founders)) * (1 + self._places / 700) / threads)
            if population.best_score > trials.best.score:
                trials.begin([regions.same(population.champion)], 0)
            worth = population.worth.mean()
            idle, highest = 0 if worth > highest * (1 + 1e-6) else idle + 1, max(highest, worth)
        found = trials.begin([regions.same(population.champion)], 0)
        drafts = [regions.same(stops) for stops in population.fittest(4)]
        iterations = int(min(polishing, trials.pace.left * threads / len(drafts)))
        return _best([*found, *trials.anneal(drafts, iterations, 2 * COLD)], len(drafts))


def _best(routes: list[Found], most: int) -> list[Found]:
    usable = [route for route in routes if route.allowed and len(route.stops)]
    return sorted(usable, key=lambda route: (-route.score, route.length))[:most]
