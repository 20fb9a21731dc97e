"""Plan the rest of a route that is under way."""

from collections.abc import Collection, Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from opsw._api.result import Result
from opsw._api.route_run import Run
from opsw._api.routes import stops_of
from opsw._api.session import OnProgress, Session, stages
from opsw._api.timing.mission import Timing
from opsw._api.timing.underway import Present, present_of
from opsw._solving.check import model_value
from opsw._solving.explaining.blame import broken, keeping, named
from opsw._solving.explaining.hours import as_predicate, shut_out
from opsw._solving.incumbent import Incumbent
from opsw._solving.underway import Underway
from opsw.core import Ints, Problem
from opsw.core._constraints import in_order
from opsw.core._errors import InputError
from opsw.core._result import Status
from opsw.models._builtin.deterministic import Deterministic

_NO_STOPS = np.empty(0, dtype=np.int64)
_GO_HOME = "Make no more stops."


def next_route(
    run: Run,
    visited: Iterable[object],
    plan: Result | None,
    progress: OnProgress | None,
    rehearsal: Any = None,
    *,
    spent: float | str | None,
    now: object = None,
    breaks_taken: int | None = None,
) -> Result:
    whole = run.task.problem
    made, present = (
        stops_made(whole, visited),
        present_of(whole, run.timing, spent, now, breaks_taken),
    )
    problem = Underway.after(whole, made, present.spent, present.breaks_taken)
    session = _NextSession(
        replace(run, task=replace(run.task, problem=problem)), progress, rehearsal
    )
    old_routes = [] if plan is None else _ways_to_go_on(problem, plan)
    with session.keeping_the_plan_if_interrupted():
        session.rehearse()
        session.plan_on(problem, present, old_routes)
        session.evaluate()
    return session.result()


class _NextSession(Session):
    """A solve that starts from an old plan, and gives advice even if the model allows no route."""

    def plan_on(self, problem: Underway, present: Present, old_routes: list[Ints]) -> None:
        self.notes += [_standing(problem, self.run.timing), *present.notes]
        if present.fault:
            self._advise(_NO_STOPS, "infeasible", f"{_GO_HOME} {present.fault}")
            return
        if not problem.fits(0.0):
            self._advise(_NO_STOPS, "infeasible", _GO_HOME)
            return
        if spoiled := _spoiled(problem):
            reason = f"The stops made so far already break {named(problem, spoiled)}. {_GO_HOME}"
            self._advise(_NO_STOPS, "infeasible", reason)
            return
        old_routes = [_permitted_part(problem, stops) for stops in old_routes]
        old_routes = [*old_routes, *map(self._guaranteed_part, old_routes)]
        for stops in old_routes:
            self.incumbent.offer(stops)
        self.optimise()
        self.break_tie()
        if self.incumbent.stops is None:
            self._make_do(old_routes)
            return
        if self.run.task.model._promises:  # Its promise is what must not shrink, and has not.
            return
        # A model that does not maximise the guarantee may have given some of it up.
        safe = [stops for stops in old_routes if self._is_safe(stops)]
        safest = max([self.incumbent.stops, *safe], key=self._guarantee)
        if self._guarantee(safest) > self._guarantee(self.incumbent.stops) * (1 + 1e-12):
            reason = "The old plan stays, because the model's best route would guarantee less."
            self._advise(safest, "feasible", reason)

    def _make_do(self, old_routes: list[Ints]) -> None:
        """Advise the old plan or another try for the required places, or else the way home."""
        problem, status = self.run.task.problem, self.incumbent.status
        owed = broken(problem, _NO_STOPS, 0)
        if not len(problem.required) and not owed:
            cause = f"The {self.run.task.model.name} model allows no way to go on."
            if not problem._direct_fits:
                cause = "Not even the way to the end fits."
            self._advise(_NO_STOPS, status, f"{cause} {_GO_HOME}")
            return
        missed = shut_out(problem, problem.required)
        for place, why in missed.items():
            label = problem.instance._label(place)
            predicate = as_predicate(why).replace("the departure", "now")
            self.notes.append(f"The required place {label!r} {predicate}.")
        duties = ["the remaining required places"] * bool(len(problem.required))
        duties += [named(problem, owed)] * bool(owed)
        lost = f"No route was found that guarantees {' and '.join(duties)}."
        if (stops := next(filter(self._has_required, old_routes), None)) is not None:
            self._advise(stops, status, f"{lost} The old plan still tries for them, so it stays.")
        elif (stops := self._try_for_required(missed)) is not None:
            which = "the others" if missed else "them"
            self._advise(stops, status, f"{lost} This one reaches {which} at the expected weights.")
        else:
            self._advise(_NO_STOPS, status, f"{lost} {_GO_HOME}")

    def _try_for_required(self, missed: Collection[int]) -> Ints | None:
        problem = self.run.task.problem
        if missed:
            others = [problem.instance.ids[at] for at in problem.required if at not in missed]
            if not others:
                return None
            problem = replace(problem, instance=problem.instance.replace(required=others))
        calm = Incumbent(replace(self.run.task, problem=problem, model=Deterministic()))
        stages.optimise(calm, self.run.backend, self.clock.share(0.5))
        if calm.stops is None:
            return None
        direct = calm.stops[np.isin(calm.stops, calm.task.problem.required)]
        return calm.stops if model_value(calm.task, direct) is None else direct

    def _advise(self, stops: Ints, status: Status, reason: str) -> None:
        self.adopt(stops, status)
        self.notes.append(reason)

    def _has_required(self, stops: Ints) -> bool:
        """Whether the whole route holds the required places and keeps the constraints."""
        problem = self.run.task.problem
        return bool(np.isin(problem.required, stops).all()) and problem.allows(stops)

    def _is_safe(self, stops: Ints) -> bool:
        part = self._guaranteed_part(stops)
        return self._has_required(part) and self.run.task.problem.allows(stops, len(part))

    def _guaranteed_part(self, stops: Ints) -> Ints:
        return stops[: self.run.task.mission.guaranteed_stops(stops)]

    def _guarantee(self, stops: Ints) -> float:
        return self.run.task.problem.score(self._guaranteed_part(stops))


def _spoiled(problem: Underway) -> list[int]:
    """The constraints that no further stop can mend: a maximum or an order that is broken."""
    whole = replace(problem._origin or problem, constraints=problem.constraints)
    behind = np.array(problem._behind, dtype=np.int64)

    def is_spoiled(alone: Problem) -> bool:
        too_much = any(each.demands[behind].sum() > each.maximum for each in alone.resources)
        return too_much or not in_order(alone.precedences, behind)

    return [at for at in range(len(whole.constraints)) if is_spoiled(keeping(whole, [at]))]


def _permitted_part(problem: Problem, stops: Ints) -> Ints:
    """An old route less the stops that a constraint forbids after what has been visited."""
    if problem.allows(stops):
        return stops
    kept = _NO_STOPS
    for stop in stops:
        if problem.may_visit(kept[None], stop)[0]:
            kept = np.append(kept, stop)
    return kept


def stops_made(problem: Problem, visited: Iterable[object]) -> Ints:
    places = visited if isinstance(visited, str) else [str(place) for place in visited]
    stops = stops_of(problem, places, "visited")
    if len(places) > len(stops) + (places[:1] == [problem.instance.start]):
        cause = (
            f"{problem.instance._quoted(problem.instance.end)} is the end, so the mission is over"
        )
        raise InputError(cause, "List only the stops made before it", key="visited")
    return stops


def _ways_to_go_on(problem: Underway, plan: Result) -> list[Ints]:
    """The plan's open stops after the present place, and all its open stops."""
    if not isinstance(plan, Result):
        raise InputError(
            "this is not a result", "Give what solve or next_step returned", key="plan"
        )
    if plan._of_a_team:
        cause = f"the result has {len(plan.routes)} vehicles, and the config has one"
        raise InputError(cause, "Set `vehicles` as it was", key="plan")
    if not plan.route:
        raise InputError(
            f"the result is {plan.status} and has no route", "Leave it out", key="plan"
        )
    route = [place for place in plan.route if not problem.instance._is_excluded(place)]
    places = list(dict.fromkeys(problem.instance.index(place, "plan") for place in route))
    onward = places[places.index(problem.start) :] if problem.start in places else places
    routes = (np.array(route, dtype=np.int64) for route in (onward, places))
    return [route[np.isin(route, problem.candidates)] for route in routes]


def _standing(problem: Underway, timing: Timing | None) -> str:
    when = f" at {timing.axis.written(problem.spent)}" if timing else ""
    unit = f" {problem.instance.unit}" if problem.instance.unit else ""
    side = "of the budget left" if problem.budget >= 0 else "over the budget"
    return (
        f"Planned from {problem.instance._label(problem.start)!r}{when}, "
        f"with {abs(problem.budget):.10g}{unit} {side}. "
        f"Scores count the whole mission, including {problem.score(_NO_STOPS):.10g} for the start, "
        "the end and the stops made."
    )
