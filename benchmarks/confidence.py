"""Promises that are planned on some months of Citi Bike's trips, and replayed on others.

`python -m benchmarks.confidence tuning` runs the study that the constants were set on.
"""

import copy
import logging
import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations, islice

import numpy as np

import opsw
from benchmarks.data import data_file
from benchmarks.output import duration, markdown, progress, section
from opsw._api.run import prepare
from opsw.core._replay import Replay
from opsw.core._trips import Trips

CONFIDENCES = (0.8, 0.9, 0.95)
BUDGETS = (60, 90, 120, 150)
THETAS = (0.1, 0.2, 0.35, 0.5, 0.75, 1.0)
SLACKS = (0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8)
BARE = {"threads": 1, "tie_break": "none", "evaluate": []}
DEPOTS = 15
REPLAYS = 10_000


@dataclass(frozen=True)
class Study:
    months: tuple[int, ...]
    planned_on: int
    """Every choice of so many months is planned on, and the others are replayed."""
    missions_each: int
    seed: int
    least_departures: int = 0
    """A station is left out if it has fewer, in the months planned on or in those replayed."""


STUDIES = {
    "in-service": Study((5, 6, 7, 11, 12), 3, 2, seed=2, least_departures=100),
    "all-stations": Study((5, 6, 7, 11, 12), 3, 2, seed=1),
    "tuning": Study((1, 2, 3, 4), 2, 4, seed=0),
}


@dataclass(frozen=True)
class Mission:
    instance: opsw.Instance
    budget: float
    held_out: Trips

    def outcome(self, result: opsw.Result, count: int | None = None) -> tuple[float, float]:
        """The share of replayed days on which the first stops fit, and their score."""
        problem = prepare(self.instance, {"budget": self.budget}).task.problem
        stops = np.array([self.instance.index(place) for place in result.route[1:-1][:count]], int)
        replay = Replay(problem, self.held_out, seed=0)
        return replay.share_in_time(stops, REPLAYS), problem.score(stops)


def sections(quick: bool) -> Iterator[str]:
    yield _calibration(STUDIES["in-service"], quick)
    yield _calibration(STUDIES["all-stations"], quick)
    yield _speed(quick)


def _speed(quick: bool) -> str:
    every = missions(STUDIES["all-stations"])
    large = islice((each for each in every if len(each.instance) >= 50), 1 if quick else 4)
    seconds = [_promise(mission, confidence)[-1] for mission in large for confidence in CONFIDENCES]
    return section(
        "A promise on 50 places",
        f"The longest of {len(seconds)} solves on 50 or 51 stations: {duration(max(seconds))}.",
    )


def _calibration(study: Study, quick: bool) -> str:
    promises, boxes, slacks, sizes = [], [], [], []
    for mission in missions(study):
        promises.append([_promise(mission, confidence) for confidence in CONFIDENCES])
        sizes.append(len(mission.instance))
        boxes.append([_peer(mission, model="one-stage", theta=theta) for theta in THETAS])
        budgets = (mission.budget * (1 - slack) for slack in SLACKS)
        slacks.append([_peer(mission, model="deterministic", budget=each) for each in budgets])
        progress(len(promises), sizes[-1], np.round(promises[-1], 2).tolist())
        if quick:
            break
    table, rows = np.array(promises), []
    for at, confidence in enumerate(CONFIDENCES):
        held, score, stated, _ = table[:, at].T
        error = held.std() / np.sqrt(max(1, len(held) - 1))
        rows.append(
            [
                f"{confidence:.0%}",
                f"{stated.mean():.1%}",
                f"{held.mean():.1%} ± {100 * error:.1f}",
                f"{score.mean():.0f}",
                *(_score_at(held.mean(), peer) for peer in (boxes, slacks)),
            ]
        )
    header = ["confidence", "`on_time`", "days held", "promised score", "the box", "fixed slack"]
    return section(
        "Promises on Citi Bike's trips",
        f"Means over {len(table)} missions of {min(sizes)} to {max(sizes)} places. The box and the "
        "fixed slack have the score at which they hold on the same share of days.",
        markdown(header, rows),
    )


def missions(study: Study) -> Iterator[Mission]:
    """Round trips from busy stations, with made-up scores."""
    rng, number = np.random.default_rng(study.seed), 0
    for known in combinations(study.months, study.planned_on):
        unseen = [month for month in study.months if month not in known]
        instance, held_out = _read(known, unseen, [])
        both = [
            np.bincount(t.origins, minlength=len(instance)) for t in (instance._trips, held_out)
        ]
        if len(idle := np.flatnonzero(np.minimum(*both) < study.least_departures)):
            instance, held_out = _read(known, unseen, [instance.ids[place] for place in idle])
        departures = np.bincount(instance._trips.origins, minlength=len(instance))
        for _ in range(study.missions_each):
            scored = copy.copy(instance)
            scored.scores = rng.integers(10, 100, len(instance)).astype(float)
            depot = rng.choice(np.argsort(-departures, kind="stable")[:DEPOTS])
            scored.scores[depot] = 0
            budget, number = BUDGETS[number % len(BUDGETS)], number + 1
            yield Mission(scored.replace(start=instance.ids[depot]), budget, held_out)


def _read(
    known: Sequence[int], unseen: Sequence[int], idle: list[str]
) -> tuple[opsw.Instance, Trips]:
    def files(months: Sequence[int]) -> list[str]:
        return [str(data_file(f"trips-2016-{month:02}.csv")) for month in months]

    logging.getLogger("opsw").setLevel(logging.ERROR)
    backtest = {"name": "backtest", "trips": files(unseen)}
    settings = {"history": files(known), "exclude": idle, "budget": 1, "evaluate": [backtest]}
    instance = prepare(data_file("stations.csv"), settings).task.problem.instance
    [held_out] = instance._held_out.values()
    return instance, held_out.trips


def _promise(mission: Mission, confidence: float) -> tuple[float, ...]:
    settings = {"budget": mission.budget, "model": "reliable", "confidence": confidence}
    result = opsw.solve(mission.instance, **BARE | settings)
    outcome = mission.outcome(result, result.promised_stops)
    return *outcome, result.on_time, result.seconds["solve"]


def _peer(mission: Mission, **settings: object) -> tuple[float, float]:
    settings = {"budget": mission.budget, "iterations": 3000, **settings}
    return mission.outcome(opsw.solve(mission.instance, **BARE | settings))


def _score_at(share: float, outcomes: list[list[tuple[float, float]]]) -> str:
    """The most that a peer scores at this share, if missions may be split between two settings."""
    held, scores = np.mean(outcomes, axis=0).T
    if held.max() < share:
        return f"never holds so often: {scores[held.argmax()]:.0f} at {held.max():.1%}"
    mixed = [
        np.interp(share, held[[low, high]], scores[[low, high]])
        for low in np.flatnonzero(held < share)
        for high in np.flatnonzero(held >= share)
    ]
    return f"{max([*mixed, *scores[held >= share]]):.0f}"


if __name__ == "__main__":
    print(_calibration(STUDIES[sys.argv[1]], quick=False))
