"""The part of a problem that one run of the annealer works on."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from opsw._solving.mean import annealing
from opsw._solving.mean.annealing import LEG, OUTCOME, PLACE, TOTALS, Constraints, Records, Style
from opsw.core import Legs, Problem, WeightDistribution
from opsw.core._arrays import Floats, Ints
from opsw.core._scenarios import zeta_variances

WINDOW = 64
"""The most stops of a route that one subproblem covers."""

PLACES = 160
"""The most places in a subproblem: its tables stay in the processor's cache."""

_NEIGHBOURS = 24
_MOVES_PER_CALL = 200_000  # Ctrl-C waits for a call to end.


def records(kind: np.dtype[Any], **fields: ArrayLike) -> Records:
    """An array of at least one dimension with these fields, and 0 in the others."""
    table = np.zeros(np.broadcast_shapes(1, *map(np.shape, fields.values())), kind)
    for name, values in fields.items():
        table[name] = values
    return table


def surroundings(problem: Problem, stops: Ints, first: int, last: int | None = None) -> Ints:
    """The place before `stops[first:last]`, these stops, and the best places near them."""
    own = np.append(problem.start, stops)[first : None if last is None else last + 1]
    free = np.setdiff1d(problem.candidates, stops)
    if len(own) + len(free) > PLACES:
        way = problem.instance.weights[own].min(axis=0)[free] + problem.service[free]
        appeal = (way + way.min()) / (problem.instance.scores[free] + 1e-300) ** 0.5
        free = free[np.argsort(appeal, kind="stable")[: PLACES - len(own)]]
    return np.append(own, free)


@dataclass(frozen=True, eq=False)
class Subproblem:
    """Some places, numbered by their position in `members`, and dense tables for them."""

    problem: Problem
    members: Ints
    margin: float | None = None
    """The rule's `unseen_margin`."""

    @cached_property
    def legs(self) -> Legs:
        """Every leg between the members, row by row."""
        size = len(self.members)
        return self.problem.legs(np.repeat(self.members, size), np.tile(self.members, size))

    @cached_property
    def leg_table(self) -> Records:
        """At first the safe weights are the expected ones."""
        size, legs = len(self.members), self.legs
        return records(
            LEG, expected=legs.expected, deviation=legs.deviation, safe=legs.expected
        ).reshape(size, size)

    @cached_property
    def place_table(self) -> Records:
        problem, members = self.problem, self.members
        scores = problem.instance.scores[members]
        required, home = np.isin(members, problem.required), problem.home[members]
        return records(PLACE, score=scores, required=required, home=home, safe_home=home)

    @cached_property
    def near(self) -> Ints:
        """The members in the order of their distance from each, without itself."""
        weights = self.leg_table["expected"]
        apart = weights + weights.T
        np.fill_diagonal(apart, np.inf)
        count = max(1, min(_NEIGHBOURS, len(apart) - 1))
        return np.ascontiguousarray(np.argsort(apart, axis=1, kind="stable")[:, :count])

    @cached_property
    def numbers(self) -> Ints:
        """The number of each of the instance's places, or -1. The index -1 gives -1, too."""
        numbers = np.full(len(self.problem.instance) + 1, -1)
        numbers[self.members] = np.arange(len(self.members))
        return numbers

    @cached_property
    def safe_checks(self) -> Floats:
        """What a check that cannot see a leg charges for it. At first in the budget's unit."""
        legs = self.legs
        return np.array(legs.charged(legs.expected, self.margin)).reshape(len(self.members), -1)

    def hold(self, safe_legs: Floats, safe_home: Floats | None = None) -> None:
        """Hold the guarantee at these weights."""
        self.leg_table["safe"] = safe_legs.reshape(len(self.members), -1)
        if safe_home is not None:
            self.place_table["safe_home"] = safe_home

    def order(self, stops: Ints) -> Ints:
        """An order of all members that begins with the first member and those of these stops."""
        front = self.numbers[stops]
        front = np.append(0, front[front > 0])
        rest = np.ones(len(self.members), dtype=bool)
        rest[front] = False
        return np.append(front, np.flatnonzero(rest))

    def style(self, stops: Ints, distribution: WeightDistribution, *, every_check: bool) -> Style:
        """Rates and temperatures on the scale of a route with these stops."""
        order = self.order(stops)
        path = order[: max(2, 1 + np.isin(stops, self.members[1:]).sum())]
        length = self.leg_table["expected"][path[:-1], path[1:]].sum()
        length += self.place_table["home"][path[-1]]
        scores = self.place_table["score"]
        total = scores[path[1:]].sum() or scores.max() or 1.0
        stop_score = float(total / max(1, len(path) - 1))
        rate = float(total / (length or self.leg_table["expected"].max() or 1.0))
        own_variance, common_variance = zeta_variances(self.problem, distribution)
        return Style(
            own_variance=own_variance,
            common_variance=common_variance,
            spread=0.0,
            squares=0.0,
            rate=rate,
            thrift=0.01 * rate,
            stop_score=stop_score,
            hot=0.2 * stop_score,  # Warm enough to leave a route, not to forget it.
            cold=0.04 * stop_score,
            every_check=every_check,
            shortest=False,
        )

    def anneal(
        self,
        orders: Ints,
        sizes: Ints,
        terms: Records,
        visited: Ints,
        style: Style,
        moves: int,
        seed: int,
    ) -> tuple[Floats, Ints]:
        """Improve in place each row of `orders`, of whose members the first `sizes` are open.

        A row of `visited` holds the places that the constraints count beside it, or -1.
        Returns the value of each and its number of stops, which is -1 if no order kept the promise.
        """
        size = len(self.members)
        order, trial, position = np.zeros((3, size), dtype=np.int64)
        work = order, trial, position
        totals = records(TOTALS, spread=style.spread, squares=style.squares, chance=np.ones(size))
        outcomes = records(OUTCOME, value=np.full(len(orders), -np.inf), stops=-1)
        tables, step = (self.leg_table, self.place_table, self.near), 1 + _MOVES_PER_CALL // moves
        for start in range(0, len(orders), step):
            rows = slice(start, start + step)
            runs = terms[rows], orders[rows], sizes[rows]
            constraints = self._constraints(terms[rows], visited[rows])
            annealing.anneal(
                *tables, style, *runs, moves, seed, work, totals, outcomes[rows], constraints
            )
        return outcomes["value"], outcomes["stops"].astype(np.int64)

    def improve(
        self, stops: Ints, terms: Records, visited: Ints, style: Style, moves: int, seed: int
    ) -> tuple[float, Ints | None]:
        """Anneal one route from the first member. Returns its value and its stops, if any do."""
        orders = self.order(stops)[None]
        sizes = np.array([len(self.members)])
        (value,), (count,) = self.anneal(orders, sizes, terms, visited[None], style, moves, seed)
        return value, None if count < 0 else self.members[orders[0, 1 : count + 1]]

    def _constraints(self, terms: Records, visited: Ints) -> Constraints | None:
        problem, size = self.problem, len(self.members)
        if not problem.resources and not len(problem.precedences) and self.margin is None:
            return None
        demands = np.zeros((len(problem.instance) + 1, len(problem.resources)))
        for column, resource in enumerate(problem.resources):
            demands[:-1, column] = resource.demands
        used = demands[visited].sum(axis=1)
        shortfall = np.array([resource.minimum for resource in problem.resources]) - used
        shortfall[terms["owed"] == -np.inf] = 0
        first, then = problem.precedences[self.numbers[problem.precedences[:, 1]] >= 0].T
        by_place = np.argsort(self.numbers[then], kind="stable")
        first, then = first[by_place], self.numbers[then[by_place]]
        behind = np.zeros((len(visited), len(demands)), dtype=bool)
        behind[np.arange(len(visited))[:, None], visited] = True
        return Constraints(
            demands=demands[self.members],
            headroom=np.array([resource.maximum for resource in problem.resources]) - used,
            shortfall=shortfall,
            units=demands.sum(axis=0) / np.maximum((demands > 0).sum(axis=0), 1) + 1e-100,
            loads=np.zeros((size + 1, len(problem.resources))),
            first_pair=np.searchsorted(then, np.arange(size + 1)),
            predecessors=self.numbers[first],
            met=np.ascontiguousarray(behind[:, first]),
            margin=-1.0 if self.margin is None else float(self.margin),
            safe_checks=self.safe_checks,
        )
