"""The weights between places, while they are being put together."""

from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

from opsw._io.text import warn
from opsw._io.units import factor, mismatch
from opsw._io.weights.leg_tables import LegTable
from opsw.core._arrays import Bools, Floats
from opsw.core._history import History


class Observed(Protocol):
    """The trips of a log."""

    def history(self, kept: Bools) -> History:
        """The observed matrices of the places that are kept."""


@dataclass
class Weighing:
    """Matrices in the plan's `unit`, with NaN for legs that no file gives."""

    file: Path
    """Where the weights came from."""
    weights: Floats
    unit: str | None
    deviations: Floats | None = None
    trips: Observed | None = None


def scale_to(found: Weighing, table: LegTable) -> float:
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
