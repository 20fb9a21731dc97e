"""The LP of the route-based model, over some of its columns."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import highspy
import numpy as np
from scipy import sparse

from opsw._solving.pricing.columns import Columns, LegRow
from opsw._solving.pricing.subset_rows import SubsetRows
from opsw._solving.team.team import Team
from opsw.core import Floats, Ints
from opsw.core._arrays import Bools
from opsw.models._team import duties, fleet, one_visit

TOTAL = 1e5
"""What all stops together score in the LP, whose tolerances are absolute."""

_OPTIONS = {"output_flag": False, "presolve": "off", "solver": "simplex", "parallel": "off"}
_PRIMAL, _DUAL = 4, 1  # HiGHS's simplex strategies.
_PIVOTS_PER_CALL = 2_000  # So that the clock and Ctrl-C get their turn.


@dataclass(frozen=True, eq=False)
class Prices:
    """What the LP's duals make of a route. Any duals of the right signs give a valid `bound`."""

    profits: Floats
    """Of each node."""
    gains: dict[int, Floats]
    """Of each leg, for the kinds that have any."""
    cuts: SubsetRows
    penalties: Floats
    """Of each cut."""
    floors: Floats
    """For each kind, what a route must be worth to improve the LP."""
    rest: float
    """What the duals add to the bound beside the routes."""

    def bound(self, counts: Ints, best: Floats) -> float:
        """If no route of each kind is worth more than its entry of `best`."""
        return self.rest + float(counts @ np.maximum(best, 0.0)) + 1e-12 * TOTAL


class Master:
    """Its rows are fixed: those over the stops, the fleet's, the rows over legs, and the cuts.

    A row that asks for something can be met by an artificial column at a `penalty`.
    """

    def __init__(
        self,
        team: Team,
        required: Ints,
        leg_rows: Sequence[LegRow] = (),
        cuts: SubsetRows | None = None,
        penalty: float = 2 * TOTAL,
    ) -> None:
        """`required` holds positions among the team's stops."""
        stops, kinds = len(team.stops), len(team.kinds)
        self.scores = team.scores[team.stops] / unit_of(team)
        self.columns = Columns.of([], stops + 1)
        self._leg_rows, self._cuts = leg_rows, cuts or SubsetRows.none(stops + 2)
        visits = sparse.eye_array(stops, format="csr")
        rows = [*one_visit(visits), *duties(visits, visits, required, team.resources_of_stops)]
        self._over_stops = sparse.vstack([sparse.csr_array(row.linear) for row in rows], "csr")
        rows += fleet(np.eye(kinds), team.counts)
        lower = [np.broadcast_to(row.lower, row.linear.shape[0]) for row in rows]
        upper = [np.broadcast_to(row.upper, row.linear.shape[0]) for row in rows]
        ones = np.ones(len(self._cuts))
        self._lower = np.concatenate([*lower, [row.lower for row in leg_rows], -np.inf * ones])
        self._upper = np.concatenate([*upper, [row.upper for row in leg_rows], ones])
        self._parts = np.cumsum([self._over_stops.shape[0], kinds, len(leg_rows)])
        self._highs, none = highspy.Highs(), np.zeros(0, dtype=np.int32)
        for name, value in (_OPTIONS | {"simplex_iteration_limit": _PIVOTS_PER_CALL}).items():
            self._highs.setOptionValue(name, value)
        height = len(self._upper)
        self._highs.addRows(
            height, self._lower, self._upper, 0, np.zeros(height, np.int32), none, none
        )
        asking = np.flatnonzero(self._lower > 0)
        self._artificials = len(asking)
        self._add(
            np.full(len(asking), -penalty), np.arange(len(asking)), asking, np.ones(len(asking))
        )
        self._seen: set[tuple[int, bytes]] = set()
        self._values, self._duals = np.zeros(0), np.zeros(height)
        self.value = 0.0

    def add(self, columns: Columns) -> int:
        """Add those columns that are new, and count them."""
        keys = [(kind, nodes.tobytes()) for kind, nodes in columns]
        new = {key: at for at, key in enumerate(keys) if key not in self._seen}
        if new:
            self._seen.update(new)
            columns = columns[np.array(list(new.values()))]
            visits = columns.visits
            others = [
                columns.kinds == np.arange(self._parts[1] - self._parts[0])[:, None],
                *(row.coefficients(columns) for row in self._leg_rows),
                self._cuts.coefficients(columns),
            ]
            blocks = [(self._over_stops @ visits).tocsc(), sparse.csc_array(np.vstack(others))]
            matrix = sparse.vstack(blocks, "csc")
            self._add(self.scores @ visits, matrix.indptr[:-1], matrix.indices, matrix.data)
            self.columns += columns
        return len(new)

    def solve(self, strategy: int = _PRIMAL) -> bool:
        """Pivot for a while, and say whether the LP is solved as far as it will be."""
        self._highs.setOptionValue("simplex_strategy", strategy)
        self._highs.run()
        found = self._highs.getSolution()
        self._values, self.value = np.array(found.col_value), -self._highs.getObjectiveValue()
        duals = -np.array(found.row_dual) if found.dual_valid else np.zeros(len(self._upper))
        self._duals = np.where(np.isfinite(np.where(duals < 0, self._lower, self._upper)), duals, 0)
        return bool(self._highs.getModelStatus() != highspy.HighsModelStatus.kIterationLimit)

    @property
    def shares(self) -> Floats:
        """Of each column, in the latest solution."""
        return self._values[self._artificials :]

    @property
    def falls_short(self) -> bool:
        """Whether that solution needs an artificial column."""
        return bool(self._values[: self._artificials].sum() > 1e-6)

    @property
    def binding_cuts(self) -> SubsetRows:
        return self._cuts[self._duals[self._parts[2] :] > 1e-9]

    def prices(self) -> Prices:
        over_stops, floors, over_legs, penalties = np.split(self._duals, self._parts)
        sides = np.where(self._duals < 0, self._lower, np.where(self._duals > 0, self._upper, 0))
        sides[self._parts[0] : self._parts[1]] = 0
        profits, gains = np.zeros(self.columns.end + 1), dict[int, Floats]()
        profits[1:-1] = self.scores - over_stops @ self._over_stops
        for row, dual in zip(self._leg_rows, over_legs, strict=True):
            for kind in range(len(floors)) if dual else ():
                if row.kind in (None, kind):
                    legs = gains.setdefault(kind, np.zeros((len(profits), len(profits))))
                    legs[tuple(zip(*row.legs, strict=True))] -= dual
        active = penalties > 0
        rest = float(self._duals @ sides)
        return Prices(profits, gains, self._cuts[active], penalties[active], floors, rest)

    def best_columns(self, count: int) -> Columns:
        """Those that are nearest to entering the latest solution, or are in it."""
        costs = np.array(self._highs.getSolution().col_dual)[self._artificials :]
        return self.columns[np.argsort(costs - 2 * TOTAL * self.shares, kind="stable")[:count]]

    def value_without(self, columns: Bools, visit: int | None = None) -> float:
        """The value without these columns, and with a `visit` to this stop. It is no bound."""
        highs, at = self._highs, np.flatnonzero(columns).astype(np.int32) + self._artificials
        zeros, basis = np.zeros(len(at)), self._highs.getBasis()
        highs.changeColsBounds(len(at), at, zeros, zeros)
        if visit is not None:
            highs.changeRowBounds(visit, 1.0, 1.0)
        highs.setOptionValue("simplex_strategy", _DUAL)
        highs.run()
        refuted = highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible
        value = 0.0 if refuted else -float(highs.getObjectiveValue())
        highs.changeColsBounds(len(at), at, zeros, zeros + np.inf)
        if visit is not None:
            highs.changeRowBounds(visit, -np.inf, 1.0)
        highs.setBasis(basis)
        return value

    def _add(self, scores: Floats, starts: Ints, rows: Ints, values: Floats) -> None:
        zeros = np.zeros(len(scores))
        entries = starts.astype(np.int32), rows.astype(np.int32), values
        self._highs.addCols(len(scores), -scores, zeros, zeros + np.inf, len(values), *entries)


def unit_of(team: Team) -> float:
    """The score that counts 1 in the LP."""
    return float(team.scores[team.stops].sum()) / TOTAL or 1.0
