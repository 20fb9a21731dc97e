"""The rows that a solution shows one route's model to be missing."""

from collections.abc import Callable
from typing import Any

import numpy as np

from opsw._solving.bounding import rejection
from opsw._solving.bounding.rows import Rows
from opsw._solving.bounding.separation.connectivity import connectivity
from opsw._solving.task import Task
from opsw._solving.whole.scenarios import worst_scenario
from opsw.core._arrays import Floats, Ints
from opsw.core._clock import Clock
from opsw.models import Tour
from opsw.models._sets import robust_length
from opsw.models._statement import Statement


class LazyRows:
    """Each method looks at the solution in the variables. Its rows hold for any allowed route."""

    def __init__(
        self,
        task: Task,
        model: Statement,
        clock: Clock,
        cuts: Callable[[Floats], Rows] | None = None,
    ) -> None:
        self.task, self.model, self._clock, self._cuts = task, model, clock, cuts
        self._seen: set[bytes] = set()
        self._scenarios: list[Floats] = []

    @property
    def path(self) -> Ints:
        """The links of a whole-numbered solution."""
        return self.model.tour.graph.path(self.model.tour.used.value)

    @property
    def stops(self) -> Ints:
        return self.model.tour.graph.route(self.path)

    def admit(self, zeta: Floats) -> list[Any]:
        """The model's rows for a scenario of the set."""
        self._scenarios.append(zeta)
        return self.model.scenario(zeta)

    def against_fractions(self) -> list[Any]:
        model = self.model
        # Beside a prefix the planned route is free to wander, and cutting that gains nothing.
        rows = self.against_loops(model.paths[1:] or model.paths)
        if model.promises_all:
            rows += self._against_delays(model.tour)
        elif (kept := self._kept_unseen) is not None:
            rows += self._against_delays(kept)
        return rows

    def against_route(self, value: float | None) -> tuple[list[Any], Rows | None]:
        """Rows against a route of this checked value, and the one that forbids it, if any may."""
        task, tour, path = self.task, self.model.tour, self.path
        rows, cut = [], None
        if self.model.promises_all:
            rows += self._against_delays(tour)
            if value is None or value < task.problem.score(self.stops):
                cut = rejection.forbid(task, tour.graph, path)
                if self._cuts is not None:
                    point = np.append(tour.used.value, tour.visited.value).round()
                    cut = Rows.join([cut, self._cuts(point)])
                elif task.problem._timed:
                    rows += self._against_adversary(path) if task.model.uncertain else []
                elif task.margin is not None:
                    rows += self._against_unseen_checks(tour)
        elif (cut := rejection.against_constraints(task.problem, tour.graph, path)) is not None:
            pass
        elif (kept := self._kept_unseen) is not None:
            rows += [*self._against_delays(kept), *self._against_unseen_checks(kept)]
        elif value is None or not task.model.averages:
            rows += self._against_adversary(path)
        return rows, cut

    def against_loops(self, tours: list[Tour]) -> list[Any]:
        rows = []
        for tour in tours:
            if self._clock.expired:
                break
            point = np.concatenate([tour.used.value, tour.visited.value]).clip(0, 1)
            cuts = connectivity(tour.graph, point).rows(tour.graph)
            key = b"%d %b %b" % (tour.used.id, cuts.columns.tobytes(), cuts.values.tobytes())
            if cuts.height and key not in self._seen:
                self._seen.add(key)
                rows += cuts.over(tour).constraints()
        return rows

    def _against_delays(self, tour: Tour) -> list[Any]:
        """The length row of the worst scenario for the solution at hand, if that breaks it."""
        problem = self.task.problem
        if not self.task.model.uncertain or not tour.graph.directed:
            return []
        if problem.uncertainty.fixed_worst_case(tour.legs) is not None and self.task.margin is None:
            return []
        weights = rejection.worst_weights(self.task, tour, tour.used.value)
        too_long = tour.capped(weights) @ tour.used.value > problem.limit + 1e-6 * tour.unit
        return robust_length(tour, weights) if too_long else []

    @property
    def _kept_unseen(self) -> Tour | None:
        """The one choice of stops that must pass unseen checks in all scenarios, if there is one.

        A single row on it does for a scenario what the rule's own rows need a whole flow for.
        """
        task, model = self.task, self.model
        shared = task.model.collects_score and task.every_check and task.formulation == "tight"
        unseen = task.margin is not None and not task.problem._timed
        return model.paths[1] if shared and unseen and model.paths[1:] else None

    def _against_unseen_checks(self, tour: Tour) -> list[Any]:
        """Rows against a solution that fails a check before its last."""
        task, path = self.task, tour.graph.path(tour.used.value)
        if (row := rejection.against_earlier_check(task, tour, path)) is None:
            return []
        way = rejection.forbid(task, tour.graph, path).over(tour).constraints()
        return [*way, tour.capped(row[0]) / tour.unit @ tour.used <= row[1] / tour.unit]

    def _against_adversary(self, path: Ints) -> list[Any]:
        """The rows of the adversary's scenario, unless the master has them already."""
        model, tour, rule = self.model, self.model.tour, self.task.guarantor
        if model.counted and not self.task.model.adapts:  # One choice serves all scenarios.
            chosen = np.isin(tour.graph.route(path), tour.stops[model.counted[0].value > 1e-4])
            path = path[: np.flatnonzero(np.append(True, chosen))[-1]]
        if not len(tour.graph.route(path)):
            return []
        zeta = worst_scenario(rule, tour, path)
        if any(np.allclose(zeta, known, rtol=0, atol=1e-7) for known in self._scenarios):
            return []
        return self.admit(zeta)
