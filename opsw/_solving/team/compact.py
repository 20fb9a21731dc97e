"""The compact model: a copy of the arc model for each vehicle, solved by a backend."""

import logging
from dataclasses import replace
from typing import Any

import numpy as np

from opsw._solving.task import Task
from opsw._solving.team.incumbent import TeamIncumbent
from opsw._solving.team.linking import Linking
from opsw._solving.whole.lazy_rows import LazyRows
from opsw._solving.whole.loop import CutLoop, unit_of
from opsw._solving.whole.solve import graph_of
from opsw.backends import Backend
from opsw.core._clock import Clock
from opsw.models._builtin.static import Static
from opsw.models._statement import state
from opsw.models._tour import TooLargeError, check_size, variable_tour


def solve_compact(incumbent: TeamIncumbent, backend: Backend, clock: Clock) -> None:
    """Solve the incumbent's team by the backend alone, as far as the clock allows."""
    task = incumbent.task
    if incumbent.settled or clock.expired:
        return
    try:
        check_size(len(incumbent.team) * len(incumbent.team.stops) ** 2)
        _TeamLoop(incumbent, backend, clock).run()
    except TooLargeError as error:
        asked_for = not task.solver.presolve or task.formulation != "tight"
        if asked_for and not any(map(len, incumbent.stops or ())):
            error.key = "solver.presolve" if task.formulation == "tight" else "formulation"
            raise
        logging.getLogger("opsw").info("The plan stays unproven: %s.", error.cause)


class _TeamLoop(CutLoop[TeamIncumbent]):
    def __init__(self, incumbent: TeamIncumbent, backend: Backend, clock: Clock) -> None:
        self._team = team = incumbent.team.with_tasks(list(map(_simplest, incumbent.team.kinds)))
        self._linking, routes = Linking(team), []
        for task, owed in zip(team.tasks, self._linking.owed, strict=True):
            tour = variable_tour(task.problem, graph_of(task), task.formulation)
            model = state(task.model, task.mission, tour, unit_of(incumbent), owed)
            routes.append(LazyRows(task, model, clock))
        super().__init__(incumbent, routes, backend, clock)

    def run(self) -> None:
        linking = self._linking
        self.add(*linking.shared([each.model.tour for each in self.routes]))
        for vehicle, route in enumerate(self.routes):
            model = route.model
            rows = [*model.rows, *route.admit(route.task.problem.worst_case(model.tour.legs))]
            self.add(linking.own(vehicle, rows), linking.gain(vehicle, model.objective))
            for more, term in model.samples:
                if self.program.stopped:
                    return
                self.add(linking.own(vehicle, more), linking.gain(vehicle, term))
        if self.incumbent.task.formulation == "tight":
            self.strengthen()
        self.close()

    def _offer(self) -> None:
        kinds = self._team.kind_of
        self.incumbent.offer(
            self._team.dealt([(k, r.stops) for k, r in zip(kinds, self.routes, strict=True)])
        )

    def _against_solution(self) -> list[Any]:
        team, rows = self._team, []
        tours = [each.model.tour for each in self.routes]
        solution = [(tour.used.value, tour.visited.value) for tour in tours]
        # Any other plan takes a leg that this one does not, or leaves one of its vehicles unused.
        others = [
            1.0 - np.isin(np.arange(each.model.tour.graph.links), each.path) for each in self.routes
        ]
        differs = sum(legs @ tour.used for legs, tour in zip(others, tours, strict=True))
        for in_use, route in zip(self._linking.in_use, self.routes, strict=True):
            differs += 1 - in_use if in_use is not None and len(route.path) else 0
        for vehicle, (used, visited) in enumerate(solution):
            alike = np.flatnonzero(team.kind_of == team.kind_of[vehicle]).tolist()
            # What one route shows holds for alike vehicles, if their rows are about it alone.
            for other in alike if self.routes[vehicle].model.promises_all else [vehicle]:
                tours[other].used.save_value(used)
                tours[other].visited.save_value(visited)
                rows += self._linking.own(other, self._against_route(other))
        return [*rows, differs >= 1]

    def _against_route(self, vehicle: int) -> list[Any]:
        route = self.routes[vehicle]
        if not len(stops := route.stops):
            return []
        verdict = self._team.judged(self._team.kind_of[vehicle], stops)
        rows, cut = route.against_route(verdict and verdict[0])
        return [*rows, *([] if cut is None else cut.over(route.model.tour).constraints())]


def _simplest(task: Task) -> Task:
    """The static model has no tail, and mostly the same optimum."""
    is_alike = task.model.collects_score and task.model.adapts and task.as_good_as_static
    by_checks = task.guarantor.checks is not None and task.formulation == "tight"
    return replace(task, model=Static()) if is_alike and by_checks else task
