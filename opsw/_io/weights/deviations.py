"""Deviations from a matrix or a list of legs."""

from pathlib import Path

import numpy as np

from opsw._io.instance_settings import InstanceSettings
from opsw._io.tables.finding import read_content
from opsw._io.text import warn
from opsw._io.units import factor, mismatch
from opsw._io.weights.gaps import mirror
from opsw._io.weights.leg_tables import LegTable
from opsw._io.weights.record import Weighing
from opsw.core._arrays import Floats
from opsw.core._instance import Instance
from opsw.core._limits import BUDGET_TOLERANCE


def read_deviations(file: Path, instance: Instance) -> Floats:
    """The deviations in a file for an instance that is already built. Its unit is the default."""
    settings = InstanceSettings(file=str(file))
    table = LegTable(read_content(file, settings), file, settings, list(instance.ids), "deviation")
    found = Weighing(file, instance.weights, instance.unit, instance.deviations)
    add_deviations(found, table, instance.unit, 1.0)
    assert found.deviations is not None
    return found.deviations


def add_deviations(found: Weighing, table: LegTable, unit: str | None, scale: float) -> None:
    """A file that states no unit, or that of the weights file, is in `unit`, worth `scale`."""
    if table.unit and not (unit and table.unit == unit):
        unit, scale = table.unit, _scale_to(found, table)
    deviations = table.matrix(unit)
    deviations *= scale
    if found.marked is not None:
        deviations[found.marked] = np.nan
    if table.symmetric:
        mirror(deviations)
    for origin, (row, weights) in enumerate(zip(deviations, found.weights, strict=True)):
        if found.deviations is not None:
            np.copyto(row, found.deviations[origin], where=np.isnan(row))
        lacking, above = np.isnan(row) & ~np.isnan(weights), row > weights * (1 + BUDGET_TOLERANCE)
        for to in np.flatnonzero(lacking | above):
            cause, fix = "the deviation is missing", "Give one for each leg, 0 if it is certain"
            if above[to]:
                cause = (
                    f"the deviation {row[to] / scale:g} is above its weight {weights[to] / scale:g}"
                )
                fix = "Lower it: a leg cannot take less than nothing"
            raise table.error_at(origin, int(to), cause, fix)
    found.deviations = deviations


def _scale_to(found: Weighing, table: LegTable) -> float:
    """The factor from the unit that a table states to the plan's."""
    if table.unit and not found.unit:
        message = f"this is in {table.unit}, so the weights are taken to be too"
        warn(table.table.file, f"{message}. State their unit in instance.unit.")
        found.unit = table.unit
    scale = factor(table.unit or found.unit, found.unit)
    if scale is None:
        error = mismatch(f"the {table.subject}", str(table.unit), found.unit)
        raise table.table.error(error.cause, error.fix, table.table.header_row)
    return scale
