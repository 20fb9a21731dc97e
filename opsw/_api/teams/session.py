"""The steps of one solve for a team."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from opsw._api.result import Result
from opsw._api.session import BaseSession, stages
from opsw._api.teams.describing import RouteState, describe_team, part_of
from opsw._api.teams.run import TeamRun
from opsw._solving.task import Task
from opsw._solving.team.incumbent import TeamIncumbent
from opsw._solving.team.team import Routes
from opsw.core._late import LateModule
from opsw.core._result import Progress

team_stages: Any = LateModule("opsw._solving.team.stages")


class TeamSession(BaseSession):
    """A run under way. It can give a result after any step, and in the middle of one."""

    run: TeamRun
    incumbent: TeamIncumbent

    def __init__(self, run: TeamRun, progress: Callable[[Progress], None] | None) -> None:
        super().__init__(run, progress)
        self.incumbent = TeamIncumbent(run.team, lambda _: self._report())
        self._adopted: Routes | None = None
        self.rehearsals: list[Any] = [None] * len(run.team)
        self._parts: list[Result] | None = None

    def rehearse(self) -> None:
        """Vehicles with the same ends and budget, such as the days of a trip, share a rehearsal."""
        team, done = self.run.team, dict[object, tuple[Task, Any]]()
        if not team.model._promises:
            return
        with self._step("solve"):
            clock = self._rehearsal_clock
            keys = [
                (task.problem.start, task.problem.end, task.problem.budget) for task in team.kinds
            ]
            for key, task in zip(keys, team.kinds, strict=True):
                if key not in done:
                    done[key] = stages.rehearsed(
                        task, clock.share(1 / (len(set(keys)) - len(done)))
                    )
            kinds = [
                replace(task, model=done[key][0].model, distribution=done[key][0].distribution)
                for key, task in zip(keys, team.kinds, strict=True)
            ]
            self.rehearsals = [done[keys[kind]][1] for kind in team.kind_of]
            self.run = self.run.with_team(team.with_tasks(kinds))
            self.incumbent = TeamIncumbent(self.run.team, lambda _: self._report())

    def solve(self) -> None:
        with self._step("solve"):
            team_stages.optimise(self.incumbent, self.run.backend, self._solving_clock)
            if self.incumbent.status == "infeasible":
                self.notes += team_stages.explain(self.run.team, self.run.backend, self.clock)
        if self._breaks_ties and self.incumbent.stops is not None:
            with self._step("tie_break"):
                team_stages.break_tie(self.incumbent, self.clock)

    def adopt(self, routes: Routes) -> None:
        """Take this plan in place of the solver's."""
        self._adopted = routes

    def evaluate(self) -> None:
        with self._step("evaluate"):
            self._parts = self._described(evaluated=True)

    def result(self) -> Result:
        team, parts = self.run.team, self._parts or self._described(evaluated=False)
        if self._adopted is None:
            verdict = self._verdict()
        elif (value := team.value(self._adopted)) is None:
            unmet = team_stages.unmet_duties(team, self._adopted)
            verdict = Result(status="infeasible", notes=[*unmet, *self.notes])
        else:
            verdict = Result(status="feasible", objective=value, notes=self.notes)
        left_out = team_stages.left_out(team, self._routes) if self._routes else {}
        return describe_team(
            replace(verdict, seconds=dict(self._seconds)), self.run, parts, left_out
        )

    @property
    def _routes(self) -> Routes | None:
        return self._adopted or self.incumbent.stops

    def _described(self, *, evaluated: bool) -> list[Result]:
        if (routes := self._routes) is None:
            return []
        state = RouteState(self.run, routes)
        return [
            part_of(state, at, self.rehearsals[at], evaluated=evaluated)
            for at in range(len(routes))
        ]
