"""The weights between places, while they are being put together."""

from dataclasses import dataclass, field
from pathlib import Path

from opsw.core._arrays import Bools, Floats
from opsw.core._history import History
from opsw.core._instance import Instance
from opsw.core._ways import Passages, Streets


@dataclass
class Weighing:
    """Matrices in the plan's `unit`, with NaN for legs that no file gives."""

    file: Path | str
    """Where the weights came from: a file, or a server's address."""
    weights: Floats
    unit: str | None
    deviations: Floats | None = None
    history: History | None = None
    chosen: bool = False
    """Whether the source has times and distances, and a unit that was asked for chose."""
    marked: Bools | None = None
    """The legs whose weight in the file was a marker for "no road"."""
    off_road: dict[int, str] = field(default_factory=dict)
    """The positions of the places too far from a road to have legs, each with how far."""
    passages: Passages = field(default_factory=Passages)
    streets: Streets | None = None
    as_the_crow_flies: bool = False
    """Whether the weights are straight lines on the earth, and the user did not ask for those."""
    settled: dict[str, str] = field(default_factory=dict)
    """Keys of the `instance` section that the config left open, and a stored one must state."""

    def annotate(self, instance: Instance) -> Instance:
        """Tell the instance that was made of these weights where they came from."""
        instance._passages, instance._settled = self.passages, self.settled
        instance._streets = self.streets
        legs = len(instance) * (len(instance) - 1)
        is_observed = instance._history is not None and len(instance._history.keys) == legs
        instance._as_the_crow_flies = self.as_the_crow_flies and not is_observed
        return instance
