"""Among a team's equally good plans, choose the one that a planner would.

In this order: the fewest vehicles, the earliest ones, an even load, and then for each route what
the tie-break for one route looks for.
"""

from itertools import combinations

import numpy as np

from opsw._solving.mean import tie_break as of_one_route
from opsw._solving.team.finder import Finder
from opsw._solving.team.incumbent import TeamIncumbent
from opsw._solving.team.team import Routes, with_route
from opsw._solving.team.turns import incumbent_of
from opsw.core._clock import Clock

_ITERATIONS_PER_STOP = 400


def break_tie(incumbent: TeamIncumbent, clock: Clock) -> None:
    if incumbent.stops is None or not len(incumbent.team.stops):
        return
    if any(map(len, incumbent.stops)) and not clock.expired:
        shares = _Shares(incumbent, clock.share(0.6))
        shares.use_fewer()
        shares.use_earlier()
        shares.even_out()
        shares.richest_first()
    _route_by_route(incumbent, clock)


class _Shares:
    """Deals the stops out anew, and keeps a plan only if it is worth as much."""

    def __init__(self, incumbent: TeamIncumbent, clock: Clock) -> None:
        self._incumbent, self._team, self._clock = incumbent, incumbent.team, clock
        self._finder = Finder(incumbent)
        self._order = sorted(range(len(self._team)), key=self._team.ranks.__getitem__)

    def use_fewer(self) -> None:
        while len(used := self._used) > 1:
            poorest = min(used, key=lambda at: self._team.scores[self._routes[at]].sum())
            if not self._attempt(self._order, len(used) - 1, poorest, self._clock.share(0.3)):
                return

    def use_earlier(self) -> None:
        while (used := self._used) and len(
            earlier := self._order[: self._order.index(used[-1])]
        ) >= len(used):
            if not self._attempt(earlier, len(used), used[-1], self._clock.share(0.3)):
                return

    def even_out(self) -> None:
        if len(used := self._used) > 1 and not self._clock.expired:
            search, finder = self._finder.search, self._finder
            search.restart(used, even=True)
            search.run(
                self._clock.share(0.8), self._iterations, finder.nodes_of(self._routes), self._take
            )

    def richest_first(self) -> None:
        """Let two vehicles trade their routes if that gives the earlier one more score."""
        for early, late in combinations(self._order, 2):
            routes, scores = self._routes, self._team.scores
            is_richer = scores[routes[late]].sum() > scores[routes[early]].sum()
            if is_richer and not self._clock.expired:
                traded = with_route(with_route(routes, early, routes[late]), late, routes[early])
                if self._unevenness(traded) <= self._unevenness(routes) * (1 + 1e-9) or not len(
                    routes[early]
                ):
                    self._incumbent.offer(traded, ties=True)

    @property
    def _routes(self) -> Routes:
        return self._incumbent.stops or self._team.unused

    @property
    def _used(self) -> list[int]:
        return [at for at in self._order if len(self._routes[at])]

    @property
    def _iterations(self) -> int:
        own = _ITERATIONS_PER_STOP * sum(map(len, self._routes))
        return min(own, self._incumbent.task.solver.iterations or own)

    def _attempt(self, vehicles: list[int], most: int, emptied: int, clock: Clock) -> bool:
        """Look for as good a plan with so many of these vehicles, starting without one's route."""
        if clock.expired:
            return False
        before, search = self._routes, self._finder.search
        start = self._finder.nodes_of(with_route(before, emptied, before[emptied][:0]))
        search.restart(vehicles, most)
        search.run(clock, self._iterations, start, self._take, lambda: self._routes is not before)
        return self._routes is not before

    def _take(self, nodes: Routes) -> None:
        team, routes = self._team, self._finder.routes_of(nodes)
        if (
            team.scores[np.concatenate(routes)].sum() + self._incumbent.step
            >= self._incumbent.target_of_stops - self._incumbent.step / 2
        ):
            self._incumbent.offer(
                team.dealt(list(zip(team.kind_of, routes, strict=True))), ties=True
            )

    def _unevenness(self, routes: Routes) -> float:
        """The sum of the squared shares of their budgets that the routes use on an ordinary day."""
        used = ((task.problem, stops) for task, stops in zip(self._team.tasks, routes, strict=True))
        return sum(
            (float(problem.route_legs(stops, to_end=True).expected.sum()) / (problem.budget or 1.0))
            ** 2
            for problem, stops in used
            if len(stops)
        )


def _route_by_route(incumbent: TeamIncumbent, clock: Clock) -> None:
    """Earlier vehicles have the first pick of the places that are left for tails."""
    team = incumbent.team
    used = [at for at, stops in enumerate(incumbent.stops or ()) if len(stops)]
    for done, vehicle in enumerate(sorted(used, key=team.ranks.__getitem__)):
        if clock.expired or (routes := incumbent.stops) is None:
            return
        own = incumbent_of(team, vehicle, routes, None)
        of_one_route.break_tie(own, clock.share(1 / (len(used) - done)))
        if own.stops is not None:
            incumbent.offer(with_route(routes, vehicle, own.stops), ties=True)
