"""All that is known before a day begins, in the form that compiled code takes."""

from typing import NamedTuple

import numpy as np
from numba import njit

from benchmarks.ai4tsp.cases import STEPS, Case
from opsw.core import Floats, Ints, Problem

LATE = 1.0
"""What an arrival after a place's closing costs."""
DUST = 1e-6
"""Times are whole hundredths, so a smaller difference is a rounding error."""


class Game(NamedTuple):
    """Some places, of which the first is the depot. It holds no realised weight."""

    longest: Ints
    """The most that each leg can take."""
    opens: Ints
    closes: Ints
    prizes: Floats
    budget: int
    fine: float
    """What it costs to exceed the budget."""

    @classmethod
    def of_case(cls, case: Case) -> "Game":
        times = case.distances, case.opens, case.closes
        return cls(*times, case.prizes, case.budget, float(len(case)))

    @classmethod
    def of(cls, problem: Problem) -> "Game":
        assert problem.timetable is not None
        assert problem.start == problem.end == 0
        places = np.arange(len(problem.instance))
        legs = problem.legs(*np.meshgrid(places, places, indexing="ij"))
        closes = np.append(problem.timetable.end_closes, problem.timetable.closes[1:, 0])
        return cls(
            np.rint(legs.expected + legs.deviation).astype(np.int64),
            np.rint(problem.timetable.opens[:, 0]).astype(np.int64),
            np.rint(closes).astype(np.int64),
            problem.instance.scores.copy(),
            round(problem.budget),
            float(len(places)),
        )

    def along(self, order: Ints) -> "Game":
        """The depot and these places, numbered in this order."""
        places = np.append(0, order)
        return self._replace(
            longest=self.longest[np.ix_(places, places)],
            opens=self.opens[places],
            closes=self.closes[places],
            prizes=self.prizes[places],
        )


@njit(inline="always")
def going_home(game: Game, place: int, time: float) -> float:
    """The expected penalties of who leaves `place` for the depot at this time, as a score."""
    way = game.longest[place, 0]
    overrun, late = _exceeds(way, game.budget - time), _exceeds(way, game.closes[0] - time)
    return -game.fine * overrun - LATE * late


@njit(inline="always")
def _exceeds(longest: int, room: float) -> float:
    """The chance that a leg takes more than `room`."""
    if room + DUST >= longest:
        return 0.0
    return 1.0 if room <= 0 else 1 - int((room + DUST) * STEPS / longest) / STEPS
