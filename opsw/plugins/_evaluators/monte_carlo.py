"""The evaluator that tries a plan on random days."""

from typing import Any, ClassVar

import numpy as np
from pydantic import field_serializer, field_validator

from opsw.core import Floats, Ints, Problem, RecourseRule, SamplingEvaluator, Scenarios, Trial
from opsw.plugins._evaluators.tally import Tally

_USUAL_RULES = ("sequential", "concurrent")
_DUST = 1e-12  # Of a score: what summing in another order can cost.


class MonteCarlo(SamplingEvaluator):
    """What the plan collects over sampled scenarios, under each of some recourse rules."""

    name = "monte-carlo"
    _adds_up: ClassVar[str] = "mean"

    recourse: list[Any] | None = None
    """A rule or a list of rules. Default: sequential, concurrent and the run's own."""

    @field_validator("recourse", mode="before")
    @classmethod
    def _one_or_more(cls, rules: Any) -> Any:
        if isinstance(rules, list | tuple) and not rules:
            raise ValueError("there is no rule. Name one, or leave the key out")
        return rules if isinstance(rules, list | tuple | None) else [rules]

    @field_serializer("recourse")
    def _as_config(self, rules: list[Any] | None) -> Any:
        built = (rule() if isinstance(rule, type) else rule for rule in rules or [])
        return [r.to_config() if isinstance(r, RecourseRule) else r for r in built] or None

    def named_rules(self) -> list[Any]:
        return self.recourse or []

    def evaluate(self, trial: Trial) -> list[dict[str, Any]]:
        rules = [trial.find_rule(rule) for rule in self.recourse or _USUAL_RULES]
        if self.recourse is None and trial.recourse not in rules:
            rules.append(trial.recourse)
        outcomes = [_Outcomes(trial, rule) for rule in rules]
        legs = trial.problem.route_legs(trial.stops)
        for batch in self.sample(trial):
            planned = batch.weights(legs)
            for outcome in outcomes:
                outcome.add(batch, planned)
        return [
            {"recourse": rule.name, **self.sampling(), **outcome.summary()}
            for rule, outcome in zip(rules, outcomes, strict=True)
        ]


class _Outcomes:
    """What one rule has come to so far."""

    def __init__(self, trial: Trial, rule: RecourseRule) -> None:
        self._problem, self._stops, self._rule = trial.problem, trial.stops, rule
        self._guarantee = trial.problem.score(trial.stops[: trial.guaranteed_stops])
        self._scores = Tally()
        self._visits = np.zeros(len(trial.problem.instance))
        self._kept_guarantee = self._overruns = 0
        self._overrun_sum = self._overrun_max = 0.0

    def add(self, batch: Scenarios, planned: Floats) -> None:
        """`planned` holds the batch's weights on the planned legs."""
        problem, stops = self._problem, self._stops
        if problem._timed:
            walks, lengths = self._rule._journeys(problem, stops, batch)
            scores = self._collected(walks)
        elif _follow_the_route(walks := self._rule.walk(problem, stops, batch), stops):
            # Most rules do. It saves drawing the legs again.
            made = (walks >= 0).astype(np.float64)
            kept = (made @ np.ones(len(stops))).astype(np.int64)
            scores = problem.score(stops[:0]) + made @ problem.instance.scores[stops]
            lengths = np.einsum("ij,ij->i", made, planned) + self._way_home(batch, kept)
            self._visits[stops] += np.ones(len(batch)) @ made
        else:
            scores, lengths = self._collected(walks), batch.lengths(walks)
        self._scores.add(scores)
        self._kept_guarantee += int((scores >= self._guarantee * (1 - _DUST)).sum())
        overruns = lengths[~problem.fits(lengths)] - min(problem.budget, problem.limit)
        self._overruns += len(overruns)
        self._overrun_sum += float(overruns.sum())
        self._overrun_max = float(overruns.max(initial=self._overrun_max))

    def summary(self) -> dict[str, Any]:
        count = self._scores.count
        chances = self._visits / count
        elsewhere = np.setdiff1d(np.flatnonzero(chances), self._stops)
        return {
            **self._scores.summary(),
            "guarantee_chance": self._kept_guarantee / count,
            "overrun_chance": self._overruns / count,
            "overrun_mean": self._overrun_sum / max(self._overruns, 1),
            "overrun_max": self._overrun_max,
            "reach": _by_id(self._problem, self._stops, chances),
            "reach_off_route": _by_id(self._problem, elsewhere, chances),
        }

    def _collected(self, walks: Ints) -> Floats:
        self._visits += np.bincount(walks.ravel() + 1, minlength=len(self._visits) + 1)[1:]
        return self._problem.collected(walks)

    def _way_home(self, batch: Scenarios, kept: Ints) -> Floats | float:
        problem = self._problem
        if problem.end is None:
            return 0.0
        turns = np.append(problem.start, self._stops)[kept, None]
        return batch.weights(problem.legs(turns, np.full_like(turns, problem.end)))[:, 0]


def _follow_the_route(walks: Ints, stops: Ints) -> bool:
    """Whether every walk makes the route's first stops, and then turns home."""
    if walks.shape[1] != len(stops):
        return False
    made = walks == stops
    return bool((made == (walks >= 0)).all() and (made[:, 1:] <= made[:, :-1]).all())


def _by_id(problem: Problem, places: Ints, values: Floats) -> dict[str, float]:
    return {problem.instance.ids[place]: float(values[place]) for place in places}
