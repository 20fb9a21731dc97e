"""Set packing: the best plan that can be put together from the routes met so far."""

from collections.abc import Iterable

import numpy as np

from opsw._solving.pricing.columns import Columns
from opsw._solving.pricing.master import Master, unit_of
from opsw._solving.team.incumbent import TeamIncumbent
from opsw._solving.team.team import Routes
from opsw._solving.whole import loop
from opsw.backends import Backend
from opsw.backends._program import Program
from opsw.core import Floats, Ints
from opsw.core._clock import Clock
from opsw.core._late import cvxpy as cp
from opsw.models._constraint_set import as_constraints
from opsw.models._team import duties, fleet, one_visit

_MOST_STOPS = 3_000_000  # Of all routes that are kept.
_BATCH = 150  # Routes that enter the LP at a time.
_FOR_THE_BACKEND = 1_200


class Packing:
    """An LP sifts the routes, and a backend chooses among those that it values most."""

    def __init__(self, incumbent: TeamIncumbent) -> None:
        self._incumbent, self._team = incumbent, incumbent.team
        self._routes = Columns.of([], len(self._team.stops) + 1)
        self._keys = np.random.default_rng(0).integers(2**48, size=len(self._team.stops) + 2)
        self._keys[-1] = 0

    def add(self, columns: Columns) -> None:
        """Of routes with the same kind and stops, the latest stays."""
        routes = columns + self._routes
        _, first = np.unique(self._keys[routes.paths].sum(axis=1) + routes.kinds, return_index=True)
        self._routes = routes[np.sort(first)[: _MOST_STOPS // routes.paths.shape[1]]]

    def add_routes(self, routes: Iterable[tuple[int, Ints]]) -> None:
        """Each has its kind, and its stops by their position among the team's."""
        self.add(Columns.of([(kind, 1 + at) for kind, at in routes if len(at)], self._routes.end))

    def sifted(self, clock: Clock, count: int) -> tuple[Columns, Floats]:
        """The routes that the LP values most, and for each a bound on the plans that take it."""
        team, routes = self._team, self._routes
        master = Master(team, np.searchsorted(team.stops, team.required))
        visits = routes.visits
        reduced = master.scores @ visits
        while not clock.expired:
            entering = np.argsort(-reduced, kind="stable")[:_BATCH]
            if not master.add(routes[entering[reduced[entering] > 1e-6]]):
                break
            while not (master.solve() or clock.expired):
                pass
            prices = master.prices()
            reduced = prices.profits[1:-1] @ visits - prices.floors[routes.kinds]
        best = np.argsort(-reduced, kind="stable")[:count]
        return routes[best], (master.value + reduced[best]) * unit_of(team)

    def best_plan(self, backend: Backend, clock: Clock) -> Routes | None:
        """One that beats the incumbent by its scores, if the backend finds such a one."""
        incumbent, team = self._incumbent, self._team
        columns, bounds = self.sifted(clock.share(0.4), _FOR_THE_BACKEND)
        if len(columns := columns[bounds >= incumbent.target_of_stops]) < 2:
            return None
        program, chosen = Program(backend, clock), cp.Variable(len(columns), boolean=True)
        visits, required = columns.visits @ chosen, np.searchsorted(team.stops, team.required)
        kinds = 1.0 * (columns.kinds == np.arange(len(team.kinds))[:, None])
        rows = [*one_visit(visits), *fleet(kinds @ chosen, team.counts)]
        rows += duties(visits, visits, required, team.resources_of_stops)
        unit = loop.unit_of(incumbent)
        score = team.scores[team.stops] / unit @ columns.visits @ chosen
        program.add(
            [*as_constraints(rows), score >= incumbent.target_of_stops / unit - 0.01], score
        )
        if program.solve(quiet=True).values is None:
            return None
        taken = columns[chosen.value > 0.5]
        return team.dealt([(kind, team.stops[nodes - 1]) for kind, nodes in taken])
