"""How well a promise holds on days that the search never saw, and what its reader should know."""

import math
from dataclasses import replace

import numpy as np

from opsw._solving.chance.method import model_of
from opsw._solving.chance.rehearsal import Rehearsal
from opsw._solving.task import Task
from opsw.core import Ints, Trial
from opsw.core._late import special
from opsw.core._outlook import Outlook
from opsw.core._result import Outcome, Status
from opsw.core._scenarios import SampledScenarios
from opsw.models._builtin.reliable import share_in_time

_FRESH_DAYS = 20_000
_FEW_LATE_DAYS = 10
_LEGS_SHOWN = 8
_Z = 1.959964  # For an interval of 95%.


def with_promise(
    verdict: Outcome, task: Task, rehearsal: Rehearsal, trial: Trial | None
) -> Outcome:
    """Add to a verdict what is promised, how well that holds, and what any proof is about."""
    if verdict.bound is not None or verdict.proved_by is not None:
        scope = [] if verdict.status == "unknown" else [_scope_of_proof(task, verdict.status)]
        verdict = replace(verdict, notes=[*verdict.notes, *scope])
    if trial is None or trial.promised_stops is None:
        return verdict
    promised = trial.stops[: trial.promised_stops]
    on_time, low, high = _on_time(task, rehearsal, promised, trial.stops)
    return replace(
        verdict,
        promised_stops=len(promised),
        promised_score=task.problem.score(promised),
        on_time=on_time,
        on_time_interval=[low, high],
        notes=[*verdict.notes, *_thin_legs(task, promised), *_doubts(task, rehearsal, high)],
        _outlook=Outlook(_fresh_days(task), rehearsal.optimism),
    )


def _fresh_days(task: Task) -> SampledScenarios:
    return replace(task.training, count=max(_FRESH_DAYS, task.solver.scenarios), series=1)


def _on_time(
    task: Task, rehearsal: Rehearsal, promised: Ints, route: Ints
) -> tuple[float, float, float]:
    """The chance on fresh days less the optimism of the rehearsals, and its interval."""
    days = _fresh_days(task)
    share = share_in_time(days, promised, route)
    shifted = special.logit([share, *_wilson(share, len(days))]) - rehearsal.optimism
    on_time, low, high = special.expit(shifted).tolist()
    if len(rehearsal.held_out) > 1:  # The folds are so many small logs, which show the log's luck.
        folds = rehearsal.held_out_for(task.problem)
        shares = [share_in_time(fold, promised, route) for fold in folds]
        error = np.std(shares, ddof=1) / math.sqrt(len(shares))
        margin = float(special.stdtrit(len(shares) - 1, 0.975) * error)
        low = max(0.0, on_time - math.hypot(on_time - low, margin))
        high = min(1.0, on_time + math.hypot(high - on_time, margin))
    return round(on_time, 8), round(low, 8), round(high, 8)


def _scope_of_proof(task: Task, status: Status) -> str:
    """What a proof or a bound of this task is about."""
    model, days = model_of(task), task.solver.scenarios
    what = "The proof holds" if status in ("optimal", "infeasible") else "The bound holds"
    return (
        f"{what} for a sample only: for promises that are kept on {model._needed(days):,} of "
        f"{days:,} sampled days, which is {_percent(model.confidence)} with an allowance for luck."
    )


def _wilson(share: float, count: int) -> tuple[float, float]:
    widening = _Z**2 / count
    margin = _Z * math.sqrt(share * (1 - share) / count + widening / (4 * count))
    low, high = ((share + widening / 2 + side * margin) / (1 + widening) for side in (-1, 1))
    return min(max(low, 0.0), share), max(min(high, 1.0), share)


def _thin_legs(task: Task, promised: Ints) -> list[str]:
    """A leg needs 20 trips to show a delay that comes on one day in 20."""
    instance, confidence = task.problem.instance, model_of(task).confidence
    if not task.distribution._from_log or instance._trips is None:
        return []
    legs, size = task.problem.route_legs(promised, to_end=True), len(instance)
    logged, keys = np.sort(instance._trips.keys(size)), legs.origins * size + legs.destinations
    counts = np.searchsorted(logged, keys, "right") - np.searchsorted(logged, keys)
    enough, moving = math.ceil(1 / (1 - confidence) - 1e-9), legs.origins != legs.destinations
    thin = np.flatnonzero((counts < enough) & moving)
    if not len(thin):
        return []
    named = [
        f"{instance.ids[legs.origins[at]]!r} to {instance.ids[legs.destinations[at]]!r} "
        f"({counts[at] or 'none'})"
        for at in thin[np.argsort(counts[thin], kind="stable")][:_LEGS_SHOWN]
    ]
    more = f" and {len(thin) - len(named)} more" if len(thin) > len(named) else ""
    return [
        f"The log is too thin to show {_percent(confidence)} on {len(thin)} of the "
        f"{moving.sum()} promised legs, which have fewer than {enough:,} trips: "
        f"{', '.join(named)}{more}. Their delays are largely borrowed from other legs."
    ]


def _doubts(task: Task, rehearsal: Rehearsal, high: float) -> list[str]:
    confidence, days, notes = model_of(task).confidence, task.solver.scenarios, []
    if rehearsal.missed:
        notes.append(
            "The time ended before the promise was tried on every part of the log, so it may "
            "hold less often than stated. Raise solver.time_limit."
        )
    if high < confidence or days * (1 - confidence) < _FEW_LATE_DAYS - 1e-9:
        shown = "falls short of" if high < confidence else "cannot be relied on for"
        notes.append(
            f"A promise that was planned on a sample of {days:,} {shown} "
            f"{_percent(confidence)}. Raise solver.scenarios, or lower the confidence."
        )
    return notes


def _percent(share: float) -> str:
    return f"{100 * share:.14g}%"
