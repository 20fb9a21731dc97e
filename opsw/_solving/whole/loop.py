"""Solve, check the plan, add the rows that it shows to be missing, and solve again."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, Generic, TypeVar

from opsw._solving.bounding.rows import Rows
from opsw._solving.incumbent import Best, Incumbent
from opsw._solving.whole.lazy_rows import LazyRows
from opsw.backends import Answer, Backend
from opsw.backends._backend import proves
from opsw.backends._program import Program
from opsw.backends._solvers.highs import ConfirmingHighs
from opsw.core._clock import Clock
from opsw.models._statement import constant_of

Kept = TypeVar("Kept", bound=Best[Any])

_MOST_UNITS = 1e6  # The range of the objective, as a solver sees it.
_SLACK = 2e-4  # In those units: more than any solver prunes by, or errs by on that sum.
_PATIENCE = 5  # Rounds of cuts on fractions that may pass without lowering the bound.


def unit_of(incumbent: Best[Any]) -> float:
    """What the solver counts the objective in. Its tolerances are absolute."""
    return max(incumbent.step, incumbent.width / _MOST_UNITS)


class CutLoop(ABC, Generic[Kept]):
    """A master problem that is a relaxation at every step, so each of its bounds is valid.

    The master holds every plan that is worth more than `above`, so a bound below such a plan
    is a fault. Where a backend's word is no proof, HiGHS without its presolver takes over to
    confirm the last one.
    """

    def __init__(
        self,
        incumbent: Kept,
        routes: Sequence[LazyRows],
        backend: Backend,
        clock: Clock,
        above: float = -math.inf,
    ) -> None:
        self.incumbent, self.routes, self._above = incumbent, routes, above
        self.program, self.unit = Program(backend, clock), unit_of(incumbent)
        self._base = 0.0  # The objective's constant term, which the solver does not see.
        self._gains: list[Any] = []
        self._to_beat = -math.inf

    def add(self, rows: Sequence[Any], term: Any) -> None:
        """Add rows to the master, and a term in the model's own unit to its objective."""
        constant = constant_of(term := self.incumbent.sign * term)
        self._base += constant
        self._gains.append((term - constant) / self.unit)
        self.program.add(rows, self._gains[-1])

    def strengthen(self) -> None:
        """Cut off fractional solutions while that lowers the bound. Branching gains from it."""
        idle, bound = 0, math.inf
        while idle < _PATIENCE and not self._done:
            answer = self._solve(relaxed=True)
            if answer.values is None:
                return
            if not (rows := [row for each in self.routes for row in each.against_fractions()]):
                return
            self.program.add(rows)
            idle = idle + 1 if answer.bound > bound - 1e-4 * abs(answer.bound) else 0
            bound = min(bound, answer.bound)

    def close(self) -> None:
        """Go on until no better plan is left, or the time is up."""
        rows: list[Any] = []

        def examine() -> None:
            self._offer()
            for each in self.routes:
                rows.extend(each.against_loops(each.model.paths))

        while not self._done:
            self.program.add([*rows, *self._better_than_incumbent()])
            rows.clear()
            answer = self._solve(examine)
            if not answer.finished or self._done or self._within_the_users_gap(answer):
                return
            if answer.values is not None and not self._handed_over:
                rows.extend(self._against_solution())
                self._above = self.incumbent.value

    @abstractmethod
    def _offer(self) -> None:
        """Hand the solution in the variables to the incumbent."""

    @abstractmethod
    def _against_solution(self) -> list[Any]:
        """Rows against a best solution that proved to be worth less than the master thought.

        It has been offered, so it may go. That ends the loop whatever the tolerances.
        """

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

    def _better_than_incumbent(self) -> list[Any]:
        task, tour = self.routes[0].task, self.routes[0].model.tour
        if not task.model.collects_score:
            return []
        if self.incumbent.value <= max(self._to_beat, self._base):
            return []
        self._to_beat = self._above = self.incumbent.value
        # Half a unit short of the target, so that no tolerance can shut a better route out.
        least = (self.incumbent.target - self._base) / self.unit - 0.5
        size = task.problem.instance.scores[tour.stops].max() / self.unit or 1.0
        return [sum(self._gains) / size >= least / size]


class RouteLoop(CutLoop[Incumbent]):
    """For one vehicle."""

    def _offer(self) -> None:
        self.incumbent.offer(self.routes[0].stops)

    def _against_solution(self) -> list[Any]:
        [route], choices = self.routes, self._against_choices()
        path = route.path
        rows, cut = route.against_route(self.incumbent.value_of(route.stops))
        cut = cut or Rows.single(path, 1.0, len(path) - 1)
        return [*choices, *rows, *cut.over(route.model.tour).constraints()]

    def _against_choices(self) -> list[Any]:
        """Where the stops that count are too few or worth too little, a better route has others."""
        rows, problem, model = [], self.incumbent.task.problem, self.routes[0].model
        for kept in model.counted:
            stops = model.tour.stops[chosen := kept.value > 0.5]
            short = any(each.demands[stops].sum() < each.minimum for each in problem.resources)
            if short or problem.score(stops) < self.incumbent.target:
                rows.append(~chosen * 1.0 @ kept >= 1)
        return rows
