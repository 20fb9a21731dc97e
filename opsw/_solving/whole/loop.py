"""Solve, check the route, add the rows that it shows to be missing, and solve again."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from opsw._solving.bounding import rejection
from opsw._solving.bounding.rows import Rows
from opsw._solving.bounding.separation.connectivity import connectivity
from opsw._solving.incumbent import Incumbent
from opsw._solving.whole.scenarios import worst_scenario
from opsw.backends import Answer, Backend
from opsw.backends._backend import proves
from opsw.backends._program import Program
from opsw.backends._solvers.highs import ConfirmingHighs
from opsw.core._arrays import Floats, Ints
from opsw.core._clock import Clock
from opsw.models import Tour
from opsw.models._sets import robust_length
from opsw.models._statement import Statement, constant_of

_MOST_UNITS = 1e6  # The range of the objective, as a solver sees it.
_SLACK = 2e-4  # In those units: more than any solver prunes by, or errs by on that sum.
_PATIENCE = 5  # Rounds of cuts on fractions that may pass without lowering the bound.


class CutLoop:
    """A master problem that is a relaxation at every step, so each of its bounds is valid.

    The master holds every route that is worth more than `above`, so a bound below such a route
    is a fault. Where a backend's word is no proof, HiGHS without its presolver takes over to
    confirm the last one.
    """

    def __init__(
        self,
        incumbent: Incumbent,
        backend: Backend,
        clock: Clock,
        above: float = -math.inf,
        cuts: Callable[[Floats], Rows] | None = None,
    ) -> None:
        self.incumbent, self.task, self._above = incumbent, incumbent.task, above
        self._cuts = cuts
        self.program = Program(backend, clock)
        self.unit = max(incumbent.step, incumbent.width / _MOST_UNITS)
        """What the solver counts the objective in. Its tolerances are absolute."""
        self._base = 0.0  # The objective's constant term, which the solver does not see.
        self._gains: list[Any] = []
        self._to_beat = -math.inf
        self._seen: set[bytes] = set()
        self._scenarios: list[Floats] = []

    def add(self, rows: Sequence[Any], term: Any) -> None:
        """Add rows to the master, and a term in the model's own unit to its objective."""
        constant = constant_of(term := self.incumbent.sign * term)
        self._base += constant
        self._gains.append((term - constant) / self.unit)
        self.program.add(rows, self._gains[-1])

    def admit(self, model: Statement, zeta: Floats) -> list[Any]:
        """The model's rows for a scenario of the set."""
        self._scenarios.append(zeta)
        return model.scenario(zeta)

    def strengthen(self, model: Statement) -> None:
        """Cut off fractional solutions while that lowers the bound. Branching gains from it."""
        idle, bound = 0, math.inf
        while idle < _PATIENCE and not self._done:
            answer = self._solve(relaxed=True)
            if answer.values is None:
                return
            # Beside a prefix the planned route is free to wander, and cutting that gains nothing.
            rows = self._against_loops(model.paths[1:] or model.paths)
            if model.promises_all:
                rows += self._against_delays(model.tour)
            elif (kept := self._kept_unseen(model)) is not None:
                rows += self._against_delays(kept)
            if not rows:
                return
            self.program.add(rows)
            idle = idle + 1 if answer.bound > bound - 1e-4 * abs(answer.bound) else 0
            bound = min(bound, answer.bound)

    def close(self, model: Statement) -> None:
        """Go on until no better route is left, or the time is up."""
        rows: list[Any] = []

        def examine() -> None:
            path = model.tour.graph.path(model.tour.used.value)
            self.incumbent.offer(model.tour.graph.route(path))
            rows.extend(self._against_loops(model.paths))

        while not self._done:
            self.program.add([*rows, *self._better_than_incumbent(model)])
            rows.clear()
            answer = self._solve(examine)
            if not answer.finished or self._done or self._within_the_users_gap(answer):
                return
            if answer.values is not None and not self._handed_over:
                rows.extend(self._against_solution(model))
                self._above = self.incumbent.value

    @property
    def _done(self) -> bool:
        return self.incumbent.settled or "backend" in self.incumbent.refuted

    @property
    def _handed_over(self) -> bool:
        """Whether the backend has had its last word, and that is still to be confirmed."""
        return self.incumbent.awaits_confirmation and not proves(self.program.backend)

    def _solve(self, *on_solution: Any, relaxed: bool = False) -> Answer:
        if self._handed_over:
            self.program.backend = ConfirmingHighs()
        answer = self.program.solve(*on_solution, relaxed=relaxed)
        error = self.program.backend._error * self.incumbent.width
        bound = self._base + (answer.bound + _SLACK) * self.unit + error
        if proves(self.program.backend):
            self.incumbent.tighten(bound, "backend", above=self._above)
        else:
            self.incumbent.claim(bound, above=self._above)
        return answer

    def _within_the_users_gap(self, answer: Answer) -> bool:
        """Whether `solver.options` stopped the backend short, at a route that holds its promise."""
        if not self.program.backend.options or answer.values is None or self._handed_over:
            return False
        value = self.program.value_of(answer.values)
        reached = (self.incumbent.target - self._base) / self.unit
        return value < min(reached, answer.bound - _SLACK)

    def _better_than_incumbent(self, model: Statement) -> list[Any]:
        if not self.task.model.collects_score:
            return []
        if self.incumbent.value <= max(self._to_beat, self._base):
            return []
        self._to_beat = self._above = self.incumbent.value
        # Half a unit short of the target, so that no tolerance can shut a better route out.
        least = (self.incumbent.target - self._base) / self.unit - 0.5
        size = self.task.problem.instance.scores[model.tour.stops].max() / self.unit or 1.0
        return [sum(self._gains) / size >= least / size]

    def _against_loops(self, tours: list[Tour]) -> list[Any]:
        rows = []
        for tour in tours:
            if self.program.stopped:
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

    def _against_solution(self, model: Statement) -> list[Any]:
        """Rows against a best solution that proved to be worth less than the master thought."""
        task, tour = self.task, model.tour
        path = tour.graph.path(tour.used.value)
        stops = tour.graph.route(path)
        value = self.incumbent.value_of(stops)
        # The route has been offered, so it may go. That ends the loop whatever the tolerances.
        cut = Rows.single(path, 1.0, len(path) - 1)
        rows = self._against_choices(model)
        if model.promises_all:
            rows += self._against_delays(tour)
            if value is None or value < task.problem.score(stops):
                cut = rejection.forbid(task, tour.graph, path)
                if self._cuts is not None:
                    point = np.append(tour.used.value, tour.visited.value).round()
                    cut = Rows.join([cut, self._cuts(point)])
                elif task.problem._timed:
                    rows += self._against_adversary(model, path) if task.model.uncertain else []
                elif task.margin is not None:
                    rows += self._against_unseen_checks(tour)
        elif (broken := rejection.against_constraints(task.problem, tour.graph, path)) is not None:
            cut = broken
        elif (kept := self._kept_unseen(model)) is not None:
            rows += [*self._against_delays(kept), *self._against_unseen_checks(kept)]
        elif value is None or not task.model.averages:
            rows += self._against_adversary(model, path)
        return [*rows, *cut.over(tour).constraints()]

    def _kept_unseen(self, model: Statement) -> Tour | None:
        """The one choice of stops that must pass unseen checks in all scenarios, if there is one.

        A single row on it does for a scenario what the rule's own rows need a whole flow for.
        """
        task = self.task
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

    def _against_adversary(self, model: Statement, path: Ints) -> list[Any]:
        """The rows of the adversary's scenario, unless the master has them already."""
        tour, rule = model.tour, self.task.guarantor
        if model.counted and not self.task.model.adapts:  # One choice serves all scenarios.
            chosen = np.isin(tour.graph.route(path), tour.stops[model.counted[0].value > 1e-4])
            path = path[: np.flatnonzero(np.append(True, chosen))[-1]]
        if not len(tour.graph.route(path)):
            return []
        zeta = worst_scenario(rule, tour, path)
        if any(np.allclose(zeta, known, rtol=0, atol=1e-7) for known in self._scenarios):
            return []
        return self.admit(model, zeta)

    def _against_choices(self, model: Statement) -> list[Any]:
        """Where the stops that count are too few or worth too little, a better route has others."""
        rows, problem = [], self.task.problem
        for kept in model.counted:
            stops = model.tour.stops[chosen := kept.value > 0.5]
            short = any(each.demands[stops].sum() < each.minimum for each in problem.resources)
            if short or problem.score(stops) < self.incumbent.target:
                rows.append(~chosen * 1.0 @ kept >= 1)
        return rows
