"""How to split a part: by pseudo-costs, learnt from short probes."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from opsw._solving.bounding.relaxation import Part, Relaxation
from opsw.core._arrays import Floats, Ints

_PROBES = 3, 3  # Of clusters and of pairs, at one node.
_PROBE_PIVOTS = 50
_DOUBT = 0.01  # A choice is worth a branch if its value is this far from 0 and from 1.


class Branch(NamedTuple):
    """A choice is turned down (side 0) or taken (side 1).

    The choices are to enter a cluster, then to go between a pair of places by any link.
    With nearly symmetric weights, ruling out one direction would only turn the solution round.
    Where a route has phases, ruling out a leg in one of them would only move it to the next.
    """

    choice: int
    side: int
    distance: float
    """How far that is from the parent's solution."""


class Branching:
    """Remembers by how much each side of each choice has lowered the bound."""

    def __init__(self, relaxation: Relaxation) -> None:
        self._relaxation = relaxation
        self._clusters = relaxation.clusters.count
        choices = self._clusters + relaxation.graph.links
        self._losses, self._counts = np.zeros((2, choices)), np.zeros((2, choices))
        self._totals = np.full((2, 2, 2), 1e-3)  # Losses and counts, by kind of choice and side.

    def learn(self, branch: Branch, loss: float) -> None:
        rate = max(loss, 0.0) / max(branch.distance, 0.05)
        self._losses[branch.side, branch.choice] += rate
        self._counts[branch.side, branch.choice] += 1
        self._totals[:, int(branch.choice >= self._clusters), branch.side] += rate, 1

    def split(self, part: Part, point: Floats) -> list[tuple[Part, Branch | None]]:
        """Two parts that hold all routes of `part` but not `point`, the one nearer to it first."""
        relaxation = self._relaxation
        entries = relaxation.clusters.entries(relaxation.graph, point)
        values = np.append(entries, self._pairs(point))
        choices = np.flatnonzero((values > _DOUBT) & (values < 1 - _DOUBT))
        if not len(choices):
            column = self._doubtful_column(point)
            sides = (1, 0) if point[column] > 0.5 else (0, 1)
            return [(_with_column(part, column, side), None) for side in sides]
        choice = self._best_choice(part, point, choices, values[choices])
        sides = (1, 0) if values[choice] > 0.5 else (0, 1)
        branches = [Branch(choice, side, abs(side - values[choice])) for side in sides]
        return [(self._with_choice(part, branch), branch) for branch in branches]

    def _pairs(self, point: Floats) -> Floats:
        """The use of all links between two places together, at the first of them."""
        graph = self._relaxation.graph
        used = np.flatnonzero(point[: graph.links])
        return np.bincount(graph.pairs[used], point[used], graph.links).astype(np.float64)

    def _best_choice(self, part: Part, point: Floats, choices: Ints, values: Floats) -> int:
        relaxation = self._relaxation
        lp, cutoff = relaxation.lp, relaxation.cutoff
        value, distances = lp.objective @ point, np.array([values, 1 - values])
        counts, kinds = self._counts[:, choices], (choices >= self._clusters) * 1
        mean = (self._totals[0] / self._totals[1])[kinds].T
        rates = np.where(counts > 0, self._losses[:, choices] / np.maximum(counts, 1), mean)
        losses = rates * distances
        order = np.argsort(-self._at_stake(point, choices, values), kind="stable")
        untried = order[counts.min(axis=0)[order] == 0]
        probed = [untried[kinds[untried] == kind][:most] for kind, most in enumerate(_PROBES)]
        for at in np.concatenate(probed):
            for side in (0, 1):
                if relaxation.effort.take():
                    branch = Branch(int(choices[at]), side, distances[side, at])
                    relaxation.restrict(self._with_choice(part, branch))
                    losses[side, at] = value - lp.estimate(cutoff, _PROBE_PIVOTS)
                    self.learn(branch, losses[side, at])
            if losses[:, at].min() >= value - cutoff:
                return int(choices[at])
        return int(choices[np.maximum(losses, 1e-4).prod(axis=0).argmax()])

    def _at_stake(self, point: Floats, choices: Ints, values: Floats) -> Floats:
        """The score in doubt at each cluster, and the length in doubt at each pair."""
        relaxation, graph = self._relaxation, self._relaxation.graph
        clusters = choices[choices < self._clusters]
        members = relaxation.clusters.members[clusters, : graph.start]
        scores = members @ (relaxation.scores * point[graph.links :])
        lengths = relaxation.costs[choices[len(clusters) :] - self._clusters]
        return np.append(scores, lengths * values[len(clusters) :]) * (1 - values)

    def _doubtful_column(self, point: Floats) -> int:
        costs = self._relaxation.costs
        weight = np.append(costs, np.zeros(len(point) - len(costs)))
        return int(np.argmax(np.minimum(point, 1 - point) * (weight + weight.mean() + 1e-9)))

    def _with_choice(self, part: Part, branch: Branch) -> Part:
        relaxation, graph = self._relaxation, self._relaxation.graph
        if branch.choice < self._clusters:
            inside = relaxation.clusters.members[branch.choice]
            if branch.side == 0:
                out = np.append(inside[graph.tails] | inside[graph.heads], inside[: graph.start])
                return replace(part, upper=part.upper & ~out)
            columns = [graph.links + branch.choice] if branch.choice < graph.start else []
        else:
            columns = relaxation.pair_of(branch.choice)
        if branch.side == 0:
            return _with_column(part, columns, 0)
        if len(columns) == 1:
            return _with_column(part, columns, 1)
        return replace(part, taken=(*part.taken, branch.choice))


def _with_column(part: Part, column: int | list[int], value: int) -> Part:
    lower, upper = part.lower.copy(), part.upper.copy()
    lower[column] |= value == 1
    upper[column] &= value == 1
    return Part(lower, upper, part.taken)
