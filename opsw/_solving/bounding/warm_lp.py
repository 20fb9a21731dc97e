"""One LP that stays warm while rows come and go and columns are priced in."""

from __future__ import annotations

import math
from dataclasses import dataclass

import highspy
import numpy as np

from opsw._solving.bounding.rows import Rows
from opsw._solving.bounding.table import Table
from opsw.core._arrays import Bools, Floats, Ints
from opsw.models._graph import Graph

_Status = highspy.HighsModelStatus
_OPTIONS = {
    "output_flag": False,
    "presolve": "off",
    "solver": "simplex",
    "parallel": "off",
    "simplex_scale_strategy": 0,
    "dual_simplex_cost_perturbation_multiplier": 0.0,
    "simplex_dual_edge_weight_strategy": 1,  # Devex: steepest edge is dear after each new row.
}
_PIVOTS_PER_CALL = 1500  # So that the clock and Ctrl-C get their turn.
_WORTH_PRICING = 1e-6
_IDLE_SOLVES = 5  # A cut that has not been binding for this many solves is dropped.

CUT, FOR_GOOD, WHILE_NEWEST = -1, -2, -3
"""Labels of rows. Those from 0 up are the caller's: such a row stays while its limit is below 0."""


@dataclass(frozen=True, eq=False)
class Solution:
    """What one solve shows."""

    bound: float
    """Valid over all columns, priced in or not, however inexact the LP solver was."""
    reduced: Floats
    """What one unit of each column adds to the bound."""
    point: Floats | None
    """The optimum over the columns in the LP, unless the solve stopped before it."""


@dataclass(frozen=True, eq=False)
class Snapshot:
    """The rows, the priced-in columns and the basis of one moment."""

    table: Table
    limits: Floats
    labels: Ints
    columns: Ints
    basis: highspy.HighsBasis


class WarmLp:
    """Maximise `objective @ columns` within the `table`, `lower` and `upper`.

    The columns are the graph's links, then its stops. HiGHS sees only those that were priced in.
    Bounds are never read from it: they are recomputed from its duals, which gives a valid bound
    for any duals at all.
    """

    table: Table
    labels: Ints
    """Of each row."""
    _idle: Ints  # For how many solves each row has not been binding.
    _columns: Ints  # Those that HiGHS has, in its order.
    _outside: Bools  # Those that it has not.

    def __init__(self, graph: Graph, objective: Floats, rows: Rows, first_columns: Ints) -> None:
        self.graph, self.objective = graph, objective
        self.lower, self.upper = np.zeros(len(objective)), np.ones(len(objective))
        self._highs = highspy.Highs()
        for name, value in _OPTIONS.items():
            self._highs.setOptionValue(name, value)
        self._load(first_columns, Table.of(rows, graph), FOR_GOOD)

    def copy(self) -> WarmLp:
        twin = WarmLp(self.graph, self.objective, Rows.join([]), self._columns[:0])
        twin.lower, twin.upper = self.lower, self.upper
        twin.restore(self.snapshot())
        return twin

    def snapshot(self) -> Snapshot:
        limits = self.table.rows.upper.copy()
        return Snapshot(self.table, limits, self.labels, self._columns, self._highs.getBasis())

    def restore(self, past: Snapshot) -> None:
        table = past.table._replace(rows=past.table.rows._replace(upper=past.limits))
        self._load(past.columns, table, past.labels)
        self._highs.setBasis(past.basis)

    def add_rows(self, table: Table, label: int | Ints = CUT) -> None:
        starts, columns, values, lower, upper = table.over(self.graph, self._columns)
        self._highs.addRows(len(upper), lower, upper, len(values), starts[:-1], columns, values)
        self.table = Table.join(self.table, table)
        self.labels = np.append(self.labels, np.full(len(upper), label))
        self._idle = np.append(self._idle, np.zeros(len(upper), dtype=np.int64))

    def set_row_limit(self, row: int, upper: float) -> None:
        self.table.rows.upper[row] = upper
        self._highs.changeRowBounds(row, -math.inf, upper)

    def set_bounds(self, lower: Floats, upper: Floats) -> None:
        inside = self._columns
        moved = (lower[inside] != self.lower[inside]) | (upper[inside] != self.upper[inside])
        self.lower, self.upper = lower, upper
        at = np.flatnonzero(moved).astype(np.int32)
        self._highs.changeColsBounds(len(at), at, lower[inside[at]], upper[inside[at]])
        if len(missing := np.flatnonzero((lower > 0) & self._outside)):
            self._add_columns(missing)

    def solve(self, cutoff: float) -> Solution:
        """Pivot until the optimum, until the value falls below `cutoff`, or for a while."""
        status = self._run(cutoff, _PIVOTS_PER_CALL)
        if status == _Status.kInfeasible:
            return self._refute()
        found = self._highs.getSolution()
        if not found.dual_valid:
            self._highs.clearSolver()
            return Solution(math.inf, np.zeros(len(self.objective)), None)
        duals = -np.array(found.row_dual)
        self._idle = np.where(duals != 0, 0, self._idle + 1)
        bound, reduced = self._lagrangian(self.objective, duals)
        if status != _Status.kOptimal:
            return Solution(bound, reduced, None)
        point = np.zeros(len(self.objective))
        point[self._columns] = found.col_value
        return Solution(bound, reduced, point)

    def price(self, solution: Solution, most: int) -> bool:
        """Bring in the columns that would raise the value most. Say whether there were any."""
        wanted = np.flatnonzero(self._outside & (solution.reduced * self.upper > _WORTH_PRICING))
        if len(wanted):
            self._add_columns(wanted[np.argsort(-solution.reduced[wanted], kind="stable")[:most]])
        return bool(len(wanted))

    def estimate(self, cutoff: float, pivots: int) -> float:
        """The value after a few pivots without pricing, down to `cutoff`. It is no bound."""
        refuted = self._run(cutoff, pivots) == _Status.kInfeasible
        return cutoff if refuted else max(cutoff, -float(self._highs.getObjectiveValue()))

    def drop_idle_rows(self) -> None:
        switched_off = (self.labels >= 0) & (self.table.rows.upper >= 0)
        idle = (self._idle >= _IDLE_SOLVES) & ((self.labels == CUT) | switched_off)
        if idle.sum() < 10 + len(idle) // 10:
            return
        # Only basic rows can leave without spoiling the basis.
        basic = np.zeros(len(idle), dtype=bool)
        variables = self._highs.getBasicVariables()[1]
        basic[-1 - variables[variables < 0]] = True
        idle &= basic
        self._highs.deleteRows(int(idle.sum()), np.flatnonzero(idle).astype(np.int32))
        self.table = self.table.keep_rows(~idle)
        self.labels, self._idle = self.labels[~idle], self._idle[~idle]

    def unload(self, unwanted: Bools) -> None:
        """Take columns out of HiGHS, if they are many. Pricing can bring them back."""
        leaving = (unwanted & (self.lower == 0))[self._columns]
        if leaving.sum() > len(leaving) / 4:
            variables = self._highs.getBasicVariables()[1]
            leaving[variables[variables >= 0]] = False
            self._delete_columns(leaving)

    def keep_links(self, links: Bools) -> None:
        """Forget the other links for good."""
        kept = np.append(links, np.ones(self.graph.start, dtype=bool))
        self._delete_columns(~kept[self._columns])
        self.table = self.table.keep_columns(self.graph, kept)
        self.graph, self.objective = self.graph.keep(links), self.objective[kept]
        self.lower, self.upper = self.lower[kept], self.upper[kept]
        self._columns = np.searchsorted(np.flatnonzero(kept), self._columns)
        self._outside = self._outside[kept]

    def _load(self, columns: Ints, table: Table, labels: int | Ints) -> None:
        self._highs.clearModel()
        self.table = Table.of(Rows.join([]), self.graph)
        self.labels = np.empty(0, dtype=np.int64)
        self._idle = np.empty(0, dtype=np.int64)
        self._columns = np.empty(0, dtype=np.int64)
        self._outside = np.ones(len(self.objective), dtype=bool)
        self._add_columns(columns)
        self.add_rows(table, labels)

    def _add_columns(self, new: Ints) -> None:
        starts, columns, values, _, _ = self.table.over(self.graph, new)
        order = np.argsort(columns, kind="stable")
        self._highs.addCols(
            len(new),
            -self.objective[new],
            self.lower[new],
            self.upper[new],
            len(values),
            np.searchsorted(columns[order], np.arange(len(new))).astype(np.int32),
            np.repeat(np.arange(len(self.labels), dtype=np.int32), np.diff(starts))[order],
            values[order],
        )
        self._outside[new] = False
        self._columns = np.append(self._columns, new)

    def _delete_columns(self, leaving: Bools) -> None:
        self._highs.deleteCols(int(leaving.sum()), np.flatnonzero(leaving).astype(np.int32))
        self._outside[self._columns[leaving]] = True
        self._columns = self._columns[~leaving]

    def _run(self, cutoff: float, pivots: int) -> highspy.HighsModelStatus:
        self._highs.setOptionValue("objective_bound", -cutoff)
        self._highs.setOptionValue("simplex_iteration_limit", pivots)
        self._highs.run()
        return self._highs.getModelStatus()

    def _refute(self) -> Solution:
        """Check HiGHS's proof of infeasibility over all columns. If it fails, name the culprits."""
        nothing = np.zeros(len(self.objective))
        _, exists, ray = self._highs.getDualRay()
        if exists and (scale := np.abs(ray).max()):
            bound, reduced = self._lagrangian(nothing, -ray / scale)
            if bound < -1e-9:
                return Solution(-math.inf, nothing, None)
            if (reduced * self.upper)[self._outside].max(initial=0) > _WORTH_PRICING:
                return Solution(math.inf, reduced, None)
        outside = self._outside * self.upper
        return Solution(math.inf if outside.any() else -math.inf, outside, None)

    def _lagrangian(self, objective: Floats, duals: Floats) -> tuple[float, Floats]:
        rows = self.table.rows
        sides = np.where(duals < 0, rows.lower, rows.upper)
        duals, sides = np.where(np.isfinite(sides), [duals, sides], 0.0)
        reduced = objective - self.table.weighted_sum(self.graph, duals)
        bound = duals @ sides
        return float(bound + reduced @ np.where(reduced > 0, self.upper, self.lower)), reduced
