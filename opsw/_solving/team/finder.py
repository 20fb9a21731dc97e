"""Offer a team's incumbent the plans that the search finds."""

from collections.abc import Iterable

import numpy as np

from opsw._solving.team.incumbent import TeamIncumbent
from opsw._solving.team.search.driver import Nodes, Search
from opsw._solving.team.search.fleet import Fleet
from opsw._solving.team.team import NO_STOPS, Routes
from opsw._solving.timed.always import lanes_of
from opsw._solving.timed.lanes import Lanes
from opsw.core import Ints
from opsw.core._clock import Clock

_CAUTIONS = 6
_DROPS = 12


class Finder:
    """Where the lanes do not say all that the model asks, it tries several levels of caution."""

    def __init__(self, incumbent: TeamIncumbent) -> None:
        self._incumbent, self._team = incumbent, incumbent.team
        self._seed = incumbent.task.solver.seed
        self._near: Ints | None = None
        self._by_the_set = self._team.model.collects_score or self._team.model.averages
        self.is_exact = self._by_the_set
        self.search = self._search_at(0.0)
        """That of the lanes as they are."""
        self.safest = self.search
        """The boldest search of which no route has been refused."""
        self._bold, self._safe = 0.0, 1.0  # Roots of cautions that proved too little, and enough.
        self._last: Routes | None = None  # The incumbent that the search last had or gave.

    def run(self, clock: Clock, iterations: int | None) -> None:
        if self.is_exact:
            self._improve(self.search, clock, iterations)
            return
        part = iterations and 1 + iterations // _CAUTIONS
        self._improve(self.search, clock.share(0.5 / _CAUTIONS), part)
        for left in range(_CAUTIONS - 1, 0, -1):
            if clock.expired or self._incumbent.settled:
                break
            root = (self._bold + self._safe) / 2
            search = self._search_at(root**2)
            self._improve(search, clock.share(1 / left), part)
            if search.best and any(map(self._is_refused, enumerate(self.routes_of(search.best)))):
                self._bold = root
            else:
                self._safe, self.safest = root, search
        self._bold, self._safe = self._bold / 2, min(1.0, self._safe * 1.25)

    def routes_of(self, nodes: Nodes) -> Routes:
        return tuple(self._team.stops[each] for each in nodes)

    def nodes_of(self, routes: Routes) -> Nodes:
        """Those of the promised stops."""
        promised = (self._team.promised(*each) for each in enumerate(routes))
        return tuple(np.searchsorted(self._team.stops, stops) for stops in promised)

    def offer(self, routes: Routes) -> None:
        """A route that the check refuses is cut down to one that it allows."""
        team, incumbent = self._team, self._incumbent
        if (
            team.scores[np.concatenate(routes)].sum() >= incumbent.target_of_stops
            or not team.model._seeks_score
        ):
            mended = enumerate(routes)
            incumbent.offer(
                team.dealt([(team.kind_of[at], self._mended(at, stops)) for at, stops in mended])
            )

    def _search_at(self, caution: float) -> Search:
        self._seed += 1
        fleet = Fleet.of(self._team, self._lanes(caution))
        search = Search(fleet, self._seed, self._incumbent.task.solver.thread_count, self._near)
        self._near = search.near
        return search

    def _lanes(self, caution: float) -> Iterable[Lanes]:
        for task in self._team.kinds:
            if self._by_the_set:
                lanes = lanes_of(task)
                self.is_exact &= lanes.exact
                yield lanes.with_caution(caution)
            else:  # A day may be worse than the deviations say.
                yield lanes_of(task, 2 * caution)

    def _improve(self, search: Search, clock: Clock, iterations: int | None) -> None:
        incumbent, known = self._incumbent, self._incumbent.stops
        is_new = known is not self._last or search.best is None
        has_stops = known is not None and any(map(len, known))
        search.run(
            clock,
            iterations,
            self.nodes_of(known) if known and has_stops and is_new else None,
            lambda nodes: self.offer(self.routes_of(nodes)),
            lambda: incumbent.settled,
        )
        self._last = incumbent.stops

    def _is_refused(self, route: tuple[int, Ints]) -> bool:
        (vehicle, stops), team = route, self._team
        if not len(stops):
            return False
        verdict, task = team.judged(team.kind_of[vehicle], stops), team.tasks[vehicle]
        if verdict is None or not team.model._sums_scores:
            return verdict is None
        return verdict[0] < task.problem.score(stops) - self._incumbent.step / 2

    def _mended(self, vehicle: int, stops: Ints) -> Ints:
        """The route, or else the route without one of its poorest stops, or else its first ones."""
        if not self._is_refused((vehicle, stops)):
            return stops
        team = self._team
        dispensable = np.argsort(
            team.scores[stops] + np.isin(stops, team.required) * self._incumbent.width,
            kind="stable",
        )
        fewer = [np.delete(stops, at) for at in dispensable[:_DROPS]]
        fewer += [stops[:count] for count in range(len(stops) - 1, 0, -1)]
        return next((each for each in fewer if not self._is_refused((vehicle, each))), NO_STOPS)
