"""Race many short annealing trials, and give ever longer ones to the routes that lead."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import cycle

from opsw._solving.search.chain import Found
from opsw._solving.search.regions import Draft
from opsw._solving.search.trials import SLICE, Trials
from opsw.core._arrays import Ints

MOST_ROUNDS = 8
MOST_TRIALS = 300
"""For each thread in one round."""


@dataclass
class Race:
    """Uses all the iterations or the time that are left."""

    trials: Trials
    progress: float = 0.0
    """Through the present plan of rounds, from 0 to 1."""
    timed: bool = False
    """Whether that plan was made by the clock."""

    def run(self, start: Ints | None) -> None:
        trials = self.trials
        self._race(start)
        # Plan anew when the clock takes over from the iterations, or has time to spare.
        while trials.pace.timed and not trials.finished:
            self._race(trials.best.stops if trials.best.allowed else start)

    def _race(self, start: Ints | None) -> None:
        rounds = self._rounds()
        self.progress, self.timed = 0.0, self.trials.pace.timed
        leaders: list[Found] = []
        for number, waves in enumerate(rounds):
            del leaders[max(1, waves * len(self.trials.chains) // 3) :]
            drafts = self._offspring(leaders.copy()) if leaders else self._openings(start)
            for wave in range(waves):
                until = (number + (wave + 1) / waves) / len(rounds)
                leaders += self._trials([next(drafts) for _ in self.trials.chains], until)
                if self._over:
                    return
            leaders = ranked(leaders)

    @property
    def _over(self) -> bool:
        return self.trials.finished or self.timed != self.trials.pace.timed

    def _rounds(self) -> list[int]:
        """The number of trials for each thread in each round. Rounds take equally long."""
        shortest_trial = 2 * len(self.trials.regions.candidates) + 200
        trials = max(1.0, self.trials.pace.left / shortest_trial)
        count = int(min(MOST_ROUNDS, max(1, math.log2(trials))))
        first = min(MOST_TRIALS, trials / count)
        shrink = (1 / first) ** (1 / max(1, count - 1))
        return [round(first * shrink**number) for number in range(count)]

    def _openings(self, start: Ints | None) -> Iterator[Draft]:
        regions = self.trials.regions
        yield regions.whole() if start is None else regions.same(start)
        while True:
            if start is not None:
                yield regions.varied(start)
            yield regions.fresh()

    def _offspring(self, leaders: list[Found]) -> Iterator[Draft]:
        yield from (self.trials.regions.same(leader.stops) for leader in leaders)
        yield from (self.trials.regions.varied(leader.stops) for leader in cycle(leaders))

    def _trials(self, drafts: list[Draft], until: float) -> list[Found]:
        """Anneal one draft on each thread, from hot to cold, until the run is this far along."""
        found = self.trials.begin(drafts, self._iterations(until))
        since, cooled = self.progress, 0.0
        while cooled < 1 and not self._over:
            wanted = self._iterations(until)
            steps, before = min(wanted, SLICE), cooled
            cooled = 1.0 if steps == wanted else cooled + (1 - cooled) * steps / wanted
            found = self.trials.cool(len(drafts), steps, before, cooled)
            self.progress = since + cooled * (until - since)
        return found

    def _iterations(self, until: float) -> int:
        """How many it takes to get this far along."""
        return max(1, round(self.trials.pace.left * (until - self.progress) / (1 - self.progress)))


def ranked(routes: list[Found]) -> list[Found]:
    """The shortest route of each score, best first. Routes of one score are mostly twins."""
    by_score: dict[float, Found] = {}
    for found in sorted(routes, key=lambda found: (-found.score, found.length)):
        by_score.setdefault(found.score, found)
    return list(by_score.values())
