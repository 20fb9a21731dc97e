"""Settle which share of the training days a promise must hold on, for it to hold on others."""

import math
from dataclasses import dataclass, replace

import numpy as np

from opsw._solving.chance.method import model_of
from opsw._solving.chance.planning import Planning
from opsw._solving.chance.profiles import Profiles
from opsw._solving.chance.sample import Sample
from opsw._solving.task import Task
from opsw.core import Floats, Ints, Problem
from opsw.core._arrays import Bools
from opsw.core._clock import Clock
from opsw.core._late import special
from opsw.core._scenarios import SampledScenarios
from opsw.core._trips import Trips
from opsw.models._builtin.reliable import share_in_time

_FOLDS = 5
_STRICTER = (0.0, 0.8)  # In log-odds: each fold plans for these confidences above the one asked.
_MOST_OPTIMISM = 2.5
_PLANNING_DAYS = 500
_TESTING_DAYS = 4_000
_WEIGHTS = 1_500_000  # Drawn for the profiles of one fold.
_ITERATIONS_PER_PLACE = 15


@dataclass(frozen=True)
class Rehearsal:
    """What plans on parts of a log came to on the rest of it."""

    optimism: float = 0.0
    """By how much they overrated their chance, in log-odds."""
    held_out: tuple[SampledScenarios, ...] = ()
    """For each fold, days that are made of its trips alone."""
    missed: bool = False
    """Whether there is a log, and the time ended before every fold had its turn."""

    def held_out_for(self, problem: Problem) -> list[SampledScenarios]:
        """The same days for a route with other times or another start, as in a team."""
        return [
            replace(fold, problem=_with_log(problem, fold.problem.instance._trips))
            for fold in self.held_out
        ]


def rehearsed(task: Task, clock: Clock) -> tuple[Task, Rehearsal]:
    """The task with the days and the share of them that its promise is to be planned for."""
    task = replace(task, distribution=task.distribution._for_promises())
    rehearsal = _rehearse(task, clock) if task.distribution._from_log else Rehearsal()
    model = model_of(task)
    aim = float(special.expit(special.logit(model.confidence) + rehearsal.optimism))
    aim += math.sqrt(aim * (1 - aim) / task.solver.scenarios)  # The sample's own luck.
    return replace(task, model=model._aiming_at(min(aim, 1.0))), rehearsal


def _rehearse(task: Task, clock: Clock) -> Rehearsal:
    """The plans that are tried have no windows. They show how far the log flatters a route."""
    whole = task.problem
    task = replace(task, problem=task.problem._untimed())
    problem, seed = task.problem, task.solver.seed
    assert problem.instance._trips is not None
    folds = _folds(problem.instance._trips, len(problem.instance), np.random.default_rng(seed))
    count, held_out, shares = int(folds.max()) + 1, [], []
    for fold in range(count if count > 1 else 0):
        if clock.expired:
            break
        known = replace(
            task.training, problem=_with_trips(problem, folds != fold), series=10 + fold
        )
        unseen = replace(
            known,
            problem=_with_trips(problem, folds == fold),
            distribution=task.distribution._for_testing(),
            count=_TESTING_DAYS,
        )
        fresh = replace(known, count=_TESTING_DAYS, series=20 + fold)
        for stops in _plans(task, known, fold, clock.share(1 / (count - fold))):
            shares.append([share_in_time(days, stops) for days in (fresh, unseen)])
        held_out.append(replace(unseen, problem=_with_trips(whole, folds == fold)))
    optimism = _optimism(np.array(shares), model_of(task).confidence) if shares else 0.0
    return Rehearsal(optimism, tuple(held_out), missed=count > 1 and len(held_out) < count)


def _optimism(shares: Floats, confidence: float) -> float:
    """From each plan's believed and achieved share of days, with one standard error added.

    Most plans do about as well as they believe and a few do far worse, so the mean of so few
    plans is more often too high than too low.
    """
    gaps = shares[:, 0] - shares[:, 1]
    error = gaps.std(ddof=1) / math.sqrt(len(gaps)) if len(gaps) > 1 else 0.0
    means = np.maximum(shares.mean(axis=0) - [0, error], 0)
    # A little lateness on both sides keeps plans that are hardly ever late from deciding.
    floor = min(confidence, 1 - confidence) / 10
    believed, achieved = special.logit(floor + (1 - 2 * floor) * means)
    return float(np.clip(believed - achieved, 0, _MOST_OPTIMISM))


def _plans(task: Task, known: SampledScenarios, fold: int, clock: Clock) -> list[Ints]:
    """The routes that a brief search takes, if it knows only these days."""
    problem, confidence = known.problem, model_of(task).confidence
    days = replace(known, count=min(len(known), max(_PLANNING_DAYS, round(20 / (1 - confidence)))))
    profiles, plans = Profiles.of(Sample(days, len(days)), clock.share(0.5), _WEIGHTS), []

    def admits(stops: Ints) -> bool:
        return bool(np.isin(problem.required, stops).all()) and problem.allows(stops)

    for share in special.expit(special.logit(confidence) + np.array(_STRICTER)):
        sample = replace(profiles.sample, needed=math.ceil(share * len(days)))
        planning = Planning(replace(profiles, sample=sample), admits, task.solver.seed + fold)
        planning.round(1.0, clock, 1 + _ITERATIONS_PER_PLACE * len(problem.candidates))
        plans += [] if planning.best is None else [planning.best]
    return plans


def _folds(trips: Trips, size: int, rng: np.random.Generator) -> Ints:
    """The fold of each trip. A day's trips stay together, or else a leg's are dealt out evenly."""
    if trips.days is not None:
        days, day_of = np.unique(trips.days, return_inverse=True)
        if len(days) > 1:
            return rng.permutation(len(days))[day_of] % _FOLDS
    folds = np.empty(len(trips), dtype=np.int64)
    folds[np.lexsort((rng.random(len(trips)), trips.keys(size)))] = np.arange(len(trips)) % _FOLDS
    return folds


def _with_trips(problem: Problem, chosen: Bools) -> Problem:
    assert problem.instance._trips is not None
    return _with_log(problem, problem.instance._trips.where(chosen))


def _with_log(problem: Problem, trips: Trips | None) -> Problem:
    instance = problem.instance.replace()
    instance._trips = trips
    return replace(problem, instance=instance, _origin=problem._origin or problem)
