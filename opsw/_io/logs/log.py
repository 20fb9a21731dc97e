"""A trip log as a source of weights."""

from opsw._io.config import Config
from opsw._io.logs.trips import read_trips
from opsw._io.places.record import Places
from opsw._io.tables.finding import read_content
from opsw._io.weights.leg_tables import LegTable
from opsw._io.weights.record import Weighing, scale_to


class Log:
    """The log that `instance.history` names."""

    def __init__(self, places: Places, config: Config) -> None:
        settings = config.instance
        assert settings.history
        self.file = config.path(settings.history)
        content = read_content(self.file, settings)
        self._table = LegTable(content, self.file, settings, places.ids, "history")
        self._symmetric = settings.symmetric
        self.unit = self._table.unit
        """The unit that the log states, if it does."""

    def add_to(self, found: Weighing) -> None:
        """Give the observed legs their weights, and all legs their deviations."""
        scale = scale_to(found, self._table)
        trips = read_trips(self._table, self.unit or found.unit, scale)
        found.trips = trips = trips.mirrored(len(found.weights)) if self._symmetric else trips
        found.deviations = trips.apply(found.weights)
