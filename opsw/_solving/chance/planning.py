"""Find routes that fit on enough days, by searching plain problems that stand in for the sample."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from opsw._solving.chance.exchange import Exchange
from opsw._solving.chance.profiles import Profiles
from opsw._solving.guarantee.repair import Repairs
from opsw._solving.plain.problem import Plain
from opsw._solving.search import Search
from opsw.core import Floats, Ints, Problem, Resource
from opsw.core._clock import Clock

NO_STOPS = np.empty(0, dtype=np.int64)

_FITS = 3  # Searches in one round, between which the stand-in's budget is set right.
_FIRST_SCALE = 0.03  # Of the budget, until there is a route to measure.
_LOGISTIC_IQR = 2 * math.log(3)


@dataclass
class Planning:
    """Keeps the route with the highest score, and of those the one that needs least budget."""

    profiles: Profiles
    admits: Callable[[Ints], bool]
    """Whether a route keeps the mission's rules other than the budget."""
    seed: int
    threads: int = 1
    on_route: Callable[[Ints], object] = lambda stops: None
    best: Ints | None = None
    _rank: tuple[float, float] = (-math.inf, -math.inf)
    _guide: Ints | None = None
    """The route whose spread sets the costs: the best, or else the latest."""

    def round(
        self, caution: float, clock: Clock, iterations: int | None, head: Ints = NO_STOPS
    ) -> None:
        """Search for routes that begin with `head`. More `caution` makes spread dearer."""
        sample, problem = self.profiles.sample, self.profiles.sample.problem
        travel = self._costs(caution)
        costs = travel + np.append(problem.service, 0.0)
        exchange, plain = Exchange(sample, costs, self.admits, clock), after(problem, head, travel)
        ahead = self._cost_of(costs, sample.nodes(head)[:-1])
        limit = problem.limit if self._guide is None else self._limit_for(self._guide, costs)
        start = self._guide if not len(head) and caution == 1 else None
        for fit in range(_FITS):
            part = clock.share(1 / (_FITS + 0.5 - fit))
            self.seed += 1
            stand_in = self._repairs.narrowed(replace(plain, limit=limit - ahead))
            search = Search(stand_in, self.seed, self.threads, part)
            if (start := search.run(part, iterations, start, shorten=True)) is None:
                limit *= 1.1
                continue
            stops = self._repairs.repaired(np.append(head, start), clock)
            self._guide = stops if self.best is None else self.best
            self._improve(exchange, [stops, stops[::-1]] if fit == 0 else [stops])
            fitted = self._limit_for(stops, costs)
            # A route that fits leaves slack by being whole, which is no reason to lower the limit.
            limit = max(fitted, 1.01 * limit) if fitted >= limit * 0.999 else fitted
            if clock.expired:
                return

    def start_from(self, routes: Sequence[Ints], clock: Clock) -> None:
        """Improve some routes from elsewhere. They need not fit."""
        sample = self.profiles.sample
        costs = self._costs(1.0) + np.append(sample.problem.service, 0.0)
        self._improve(Exchange(sample, costs, self.admits, clock), routes)

    @cached_property
    def _repairs(self) -> Repairs:
        return Repairs(self.profiles.sample.problem)

    def _improve(self, exchange: Exchange, routes: Sequence[Ints]) -> None:
        for stops in self._worth_trying(routes):
            if (found := exchange.improved(stops)) is not None:
                rank = self.profiles.sample.problem.score(found[0]), -found[1]
                if rank > self._rank:
                    self.best = self._guide = found[0]
                    self._rank = rank
                    self.on_route(self.best)

    def _worth_trying(self, routes: Sequence[Ints]) -> Iterator[Ints]:
        """Those that are admitted, less any that is far longer than the first."""
        sample, first = self.profiles.sample, math.inf
        for stops in filter(self.admits, routes):
            need = float(sample.budget_for(sample.lengths(stops)))
            if need <= 1.05 * max(first, sample.problem.limit):
                yield stops
            first = min(first, need)

    def _costs(self, caution: float) -> Floats:
        sample, problem = self.profiles.sample, self.profiles.sample.problem
        scale = _FIRST_SCALE * problem.limit
        if self._guide is not None and len(self._guide):
            lengths = sample.lengths(self._guide)
            low, high = np.quantile(lengths, [0.25, 0.75])
            scale = max((high - low) / _LOGISTIC_IQR, 0.002 * problem.limit)
        costs = self.profiles.costs(scale / caution)
        between, weights = costs[:, :-1], problem.instance.weights
        alike = sample.days.distribution.follows_deviation and np.array_equal(weights, weights.T)
        if alike and np.array_equal(problem.deviation, np.transpose(problem.deviation)):
            costs[:, :-1] = (between + between.T) / 2  # They differ only by the sample's luck.
        return costs

    def _limit_for(self, stops: Ints, costs: Floats) -> float:
        """The stand-in's budget, if routes like this one are to use up the real one."""
        sample = self.profiles.sample
        need = float(sample.budget_for(sample.lengths(stops)))
        ratio = self._cost_of(costs, sample.nodes(stops)) / need if need > 0 else 1.0
        return sample.problem.limit * float(np.clip(ratio, 0.3, 3.0))

    @staticmethod
    def _cost_of(costs: Floats, nodes: Ints) -> float:
        return float(costs[nodes[:-1], nodes[1:]].sum())


def after(problem: Problem, head: Ints, travel: Floats) -> Plain:
    """The plain problem of going on from the stops `head`. The last column is the way home."""
    used = [resource.demands[head].sum() for resource in problem.resources]
    precedences = problem.precedences
    return Plain(
        cost=np.ascontiguousarray(travel[:, :-1]),
        service=problem.service,
        home=travel[:, -1].copy(),
        scores=problem.instance.scores,
        limit=problem.limit,
        start=int(head[-1]) if len(head) else problem.start,
        candidates=np.setdiff1d(problem.candidates, head),
        required=np.setdiff1d(problem.required, head),
        resources=tuple(
            Resource(each.demands, each.minimum - amount, each.maximum - amount)
            for each, amount in zip(problem.resources, used, strict=True)
        ),
        precedences=precedences[~np.isin(precedences, head).any(axis=1)],
    )
