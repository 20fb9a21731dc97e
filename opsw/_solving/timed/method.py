"""The most promised score with windows: search and labelling take ever longer turns."""

import math
from collections.abc import Callable

import numpy as np

from opsw._solving.incumbent import Incumbent
from opsw._solving.timed.always import lanes_of
from opsw._solving.timed.labelling import Labelling
from opsw._solving.timed.lanes import Lanes
from opsw._solving.timed.network import Network, nodes_of
from opsw._solving.timed.search import Search
from opsw.core import Ints
from opsw.core._clock import Clock

_FIRST_ITERATIONS = 20  # For each place.
_WORK_PER_ITERATION = 10_000  # Of the labelling: it takes about as long as one of the search.
_LONG_TURN = 100_000  # Iterations.
_HOPELESS = 0.1  # A gap at which the search deserves most of the time.
_LONG_ROUTE = 25  # Stops. The labels of a longer route are seldom few, unless the gap is small.
_CAUTIONS = 6
_DROPS = 12


class Finder:
    """Offers the incumbent the routes that the search finds."""

    def __init__(self, incumbent: Incumbent) -> None:
        self._incumbent, self._problem = incumbent, incumbent.task.problem
        self.lanes = Lanes.of(self._problem)
        self._seed = incumbent.task.solver.seed
        self._search = self._search_on(self.lanes)
        self._bold, self._safe = 0.0, 1.0  # Roots of cautions that proved too little, and enough.

    def run(self, clock: Clock, iterations: int | None) -> Ints | None:
        """Return the best stops by the search's own measure, which the check may have refused."""
        if self.lanes.exact:
            return self._improve(self._search, clock, iterations)
        part = iterations and 1 + iterations // _CAUTIONS
        stops = self._improve(self._search, clock.share(1 / _CAUTIONS), part)
        for left in range(_CAUTIONS - 1, 0, -1):
            if clock.expired or self._incumbent.settled:
                break
            root = (self._bold + self._safe) / 2
            search = self._search_on(self.lanes.with_caution(root**2), self._search.near)
            found = self._improve(search, clock.share(1 / left), part)
            if found is not None and self._refused(found):
                self._bold = root
            else:
                self._safe = root
        self._bold, self._safe = self._bold / 2, min(1.0, self._safe * 1.25)
        return stops

    def _search_on(self, lanes: Lanes, near: Ints | None = None) -> Search:
        self._seed += 1
        return Search(Network.of(lanes), self._seed, self._incumbent.task.solver.thread_count, near)

    def _improve(self, search: Search, clock: Clock, iterations: int | None) -> Ints | None:
        incumbent, places = self._incumbent, self._problem.candidates
        known = incumbent.stops if search.best is None and incumbent.stops is not None else ()
        start = nodes_of(self._problem, np.array(known)) if len(known) else None

        def offer(nodes: Ints) -> None:
            incumbent.refuses(places[nodes - 1])

        nodes = search.run(clock, iterations, start, offer, lambda: incumbent.settled)
        if nodes is None:
            return None
        self._mend(stops := places[nodes - 1], clock)
        return stops

    def _refused(self, stops: Ints) -> bool:
        value = self._incumbent.value_of(stops)
        return value is None or value < self._problem.score(stops)

    def _mend(self, stops: Ints, clock: Clock) -> None:
        """A route that the check refuses may pass without one of its poorest stops."""
        poorest = np.argsort(self._problem.instance.scores[stops], kind="stable")
        for at in poorest[:_DROPS]:
            if clock.expired or not self._incumbent.refuses(np.delete(stops, at)):
                return


def search_and_label(incumbent: Incumbent, clock: Clock, relax: Callable[[Clock], None]) -> bool:
    """Go on until the task is settled or the effort spent. Say if the labelling gave up early.

    `relax` bounds the task by other means. It is called once, if the labelling takes long.
    """
    finder, solver = Finder(incumbent), incumbent.task.solver
    turn = _FIRST_ITERATIONS * (len(incumbent.task.problem.candidates) + 1)
    left, labelling, relaxed = solver.iterations or math.inf, None, False
    while left > 0 and not (incumbent.settled or (labelling and clock.expired)):
        turn = int(min(turn, left))
        finder.run(clock.share(0.9), turn)
        if incumbent.settled or clock.expired:
            break
        labelling = labelling or Labelling(incumbent, finder.lanes)
        hopeless = _hopeless(incumbent, turn)
        labelling.run(clock, turn * _WORK_PER_ITERATION * (0.1 if hopeless else 2.0))
        if not (relaxed or incumbent.settled) and (turn > _LONG_TURN or labelling.given_up):
            relaxed = True
            relax(clock.share(0.1))
        if labelling.given_up:
            return not incumbent.settled
        left, turn = left - turn, 2 * turn
    return False


def label(incumbent: Incumbent, clock: Clock, iterations: int) -> None:
    """Label a task that need not have windows, for about as long as so many iterations take."""
    Labelling(incumbent, lanes_of(incumbent.task)).run(clock, iterations * _WORK_PER_ITERATION)


def _hopeless(incumbent: Incumbent, turn: int) -> bool:
    long_route = incumbent.stops is not None and len(incumbent.stops) > _LONG_ROUTE
    tried = turn > (_LONG_TURN / 8 if long_route else _LONG_TURN)
    return tried and incumbent.bound > (1 + _HOPELESS) * incumbent.value
