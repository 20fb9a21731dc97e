"""The steps of one solve, and the state that they share."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from opsw._api.describing import describe, plain_json, refusal
from opsw._api.detour_note import detour_note
from opsw._api.result import Interrupted, Result
from opsw._api.route_run import Run
from opsw._solving.check import model_value
from opsw._solving.incumbent import Best, Incumbent
from opsw.core import Trial
from opsw.core._arrays import Ints
from opsw.core._clock import Clock
from opsw.core._late import LateModule
from opsw.core._result import Progress, Status
from opsw.plugins import Concurrent
from opsw.plugins._registry import find_rule

OnProgress = Callable[[Progress], None]

stages: Any = LateModule("opsw._solving.stages")

_TIE_BREAK_SHARE = 0.15  # Of the time limit: what a proof that does not finish leaves over.
_REHEARSAL_SHARE = 0.4


class BaseSession(ABC):
    """What the sessions of one vehicle and of a team share: the clock, the notes and the report."""

    incumbent: Best[Any]

    def __init__(self, run: Run, progress: OnProgress | None) -> None:
        self.run, self._progress = run, progress
        self.clock = Clock(run.task.solver.time_limit)
        self.notes: list[str] = []
        self._stage = "solve"
        self._seconds = {"solve": 0.0, "tie_break": 0.0, "evaluate": 0.0}

    @abstractmethod
    def result(self) -> Result: ...

    @contextmanager
    def keeping_the_plan_if_interrupted(self) -> Iterator[None]:
        try:
            yield
        except (KeyboardInterrupt, SystemError) as error:
            if not _is_interrupt(error):
                raise
            self.notes.append("Interrupted: this is as far as the run got.")
            raise Interrupted(self.result()) from None

    @property
    def _breaks_ties(self) -> bool:
        return self.run.tie_break and self.run.task.model._sums_scores

    @property
    def _objective(self) -> float | None:
        best = self.incumbent
        return None if best.stops is None else best.sign * best.value

    @property
    def _bound(self) -> float | None:
        best = self.incumbent
        return None if best.status == "infeasible" else best.sign * best.reported_bound

    @property
    def _rehearsal_clock(self) -> Clock:
        return self.clock.share(_REHEARSAL_SHARE)

    @property
    def _solving_clock(self) -> Clock:
        return self.clock.share(1 - _TIE_BREAK_SHARE * self._breaks_ties)

    def _verdict(self) -> Result:
        incumbent = self.incumbent
        return Result(
            status=incumbent.status,
            objective=self._objective,
            bound=self._bound,
            proved_by=incumbent.prover if incumbent.settled else None,
            backend=self.run.backend.name,
            notes=[*incumbent.faults, *self.notes],
        )

    @contextmanager
    def _step(self, stage: str) -> Iterator[None]:
        self._stage, began = stage, self.clock.elapsed
        self._report()
        try:
            yield
        finally:
            self._seconds[stage] += self.clock.elapsed - began

    def _report(self) -> None:
        if self._progress is not None:
            self._progress(Progress(self._stage, self._objective, self._bound, self.clock.elapsed))


class Session(BaseSession):
    """A run under way. It can give a result after any step, and in the middle of one."""

    incumbent: Incumbent

    def __init__(self, run: Run, progress: OnProgress | None, rehearsal: Any = None) -> None:
        """A `rehearsal` is one that the run's task has been through already."""
        super().__init__(run, progress)
        self.incumbent = Incumbent(run.task, lambda _: self._report())
        self._adopted: Ints | None = None
        self._status: Status | None = None
        self._rehearsal = rehearsal
        self._evaluations: list[dict[str, Any]] = []

    def rehearse(self) -> None:
        """Settle what a promise has to allow for. This comes before any route is judged."""
        if self.run.task.model._promises and self._rehearsal is None:
            with self._step("solve"):
                task, rehearsal = stages.rehearsed(self.run.task, self._rehearsal_clock)
                self.run, self._rehearsal = replace(self.run, task=task), rehearsal
                self.incumbent = Incumbent(task, lambda _: self._report())

    def solve(self) -> None:
        stages.compile_ahead(self.run.task, self._breaks_ties)
        self.optimise()
        self.explain_infeasibility()
        self.point_out_detours()
        self.break_tie()

    def optimise(self) -> None:
        with self._step("solve"):
            stages.optimise(self.incumbent, self.run.backend, self._solving_clock)

    def adopt(self, stops: Ints, status: Status | None = None) -> None:
        """Take this route in place of the solver's. Without a `status` the model judges it."""
        self._adopted, self._status = stops, status

    def explain_infeasibility(self) -> None:
        if self.incumbent.status == "infeasible":
            with self._step("solve"):
                task = self.run.task
                if self.run.timing:
                    timetable = self.run.timing.timetable_for_any_budget()
                    task = replace(task, problem=replace(task.problem, timetable=timetable))
                self.notes += stages.explain(task, self.run.backend, self.clock)

    def point_out_detours(self) -> None:
        """Say so if the check at every stop costs score only where a detour is the shorter way."""
        task, best, lenient = self.run.task, self.incumbent, Concurrent()
        if not (task.every_check and task.model.collects_score) or task.problem._timed:
            return
        if (route := self._adopted) is not None:
            to_beat = task.problem.score(route[: task.mission.guaranteed_stops(route)])
            self.notes += detour_note(task, route, lenient, to_beat)
        elif task.solver.presolve and not self.clock.expired:
            with self._step("solve"):
                route = stages.route_by_a_detour(task, best.stops, lenient, self.clock)
            if route is not None:
                self.notes += detour_note(task, route, lenient, best.target - best.step / 2)

    def break_tie(self) -> None:
        if self._breaks_ties and self.incumbent.stops is not None:
            with self._step("tie_break"):
                stages.break_tie(self.incumbent, self.clock)

    def evaluate(self) -> None:
        if self.run.evaluators and (trial := self._trial()) is not None:
            with self._step("evaluate"):
                for evaluator in self.run.evaluators:
                    records = plain_json(evaluator.evaluate(trial))
                    self._evaluations += [{"name": evaluator.name, **each} for each in records]

    def result(self) -> Result:
        task = self.run.task
        if self._adopted is None:
            verdict = self._verdict()
        elif (value := model_value(task, self._adopted)) is None and self._status is None:
            verdict = Result(status="infeasible", notes=[refusal(task, self._adopted), *self.notes])
        else:
            verdict = Result(status=self._status or "feasible", objective=value, notes=self.notes)
        verdict = replace(verdict, evaluations=self._evaluations, seconds=dict(self._seconds))
        trial = self._trial()
        if self._rehearsal is not None:
            verdict = stages.with_promise(verdict, task, self._rehearsal, trial)
        result = describe(verdict, self.run, trial)
        result = replace(result, notes=[*result.notes, *self.run.notes])
        return replace(result, routes=[result._as_route()] if result.route else [])

    def _trial(self) -> Trial | None:
        task = self.run.task
        stops = self.incumbent.stops if self._adopted is None else self._adopted
        if stops is None:
            return None
        guaranteed = task.mission.guaranteed_stops(stops)
        plan = task.problem, stops, guaranteed, task.recourse
        return Trial(
            *plan,
            task.solver.seed,
            find_rule,
            distribution=self.run.distribution,
            promised_stops=task.model._promised(task.mission, stops),
            confidence=self.run.config["confidence"],
        )


def _is_interrupt(error: BaseException | None) -> bool:
    """Ctrl-C that strikes while Numba hands back a result arrives wrapped in a SystemError."""
    while isinstance(error, SystemError):
        error = error.__cause__
    return isinstance(error, KeyboardInterrupt)
