"""A trip log as a source of weights."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from opsw._io.instance_settings import InstanceSettings
from opsw._io.logs import outliers
from opsw._io.logs.checking import checked_unit, settle_by_timestamps, unit_by_coordinates
from opsw._io.logs.estimates import estimate
from opsw._io.logs.joining import joined, matrix_numbers, mirrored
from opsw._io.logs.log_file import LogFile, LogReader
from opsw._io.logs.naming import PlaceFinder
from opsw._io.places.record import Places
from opsw._io.text import warn
from opsw._io.units import SECONDS, factor, mismatch
from opsw._io.weights.record import Weighing
from opsw.core._arrays import Ints
from opsw.core._errors import InputError
from opsw.core._history import LoggedHistory
from opsw.core._trips import DateRange, Trips


class Log:
    """The trips between some places, from one file or several."""

    def __init__(self, files: Sequence[Path], places: Places, settings: InstanceSettings) -> None:
        self._places, self._settings = places, settings
        self.file = files[0] if len(files) == 1 else Path(f"{files[0]} and {len(files) - 1} more")
        """What messages call the log."""
        reader = LogReader(PlaceFinder(places.ids, places.names), settings)
        read = [reader.read(file) for file in files]
        self._files = [log for log in read if len(log.amounts)]
        self._report_reading(read, reader)
        self.unit = self._own_unit()
        """The unit of a plan that rests on this log alone, if the log shows one."""

    def trips_for(self, found: Weighing) -> Trips:
        """The trips in the unit of these weights."""
        if self.unit and not found.unit:
            message = f"this is in {self.unit}, so the weights are taken to be too"
            warn(self.file, f"{message}. State their unit in instance.unit.")
            found.unit = self.unit
        return joined(self._files, [self._scale(log, found) for log in self._files])

    def add_to(self, found: Weighing, held_out: Sequence[DateRange] = ()) -> None:
        """Give the observed legs their weights, and all legs their deviations.

        The days in `held_out` are kept apart, for a backtest.
        """
        size, trips = len(found.weights), self.trips_for(found)
        apart = np.zeros(len(trips), dtype=bool)
        for days in held_out:
            apart |= trips.within(days)
        if apart.all():
            cause = "every trip lies in the backtest's range, so none is left to plan on"
            raise InputError(cause, "Narrow the range", file=self.file)
        trips, left_out = self._with_outliers(trips.where(~apart), found), trips.where(apart)
        matrices = self._matrices(trips, size)
        if self._settings.symmetric:
            (trips, sources), left_out = mirrored(trips, size), mirrored(left_out, size)[0]
            matrices = matrices[sources]
        found.deviations = estimate(trips, found.weights, self.file)
        found.history = LoggedHistory(size, trips, matrices, int(matrices.max()) + 1, left_out)

    def _report_reading(self, read: list[LogFile], reader: LogReader) -> None:
        skipped = reader.skipped
        hint = skipped.hint(reader.finder)
        if not self._files:
            only = f" between the places, only {skipped.describe()}" if skipped else ""
            cause = f"there are no trips{only}"
            fix = "Name the places as their file does" if skipped.other_places else ""
            raise InputError(cause, hint or fix or "Add a row for each trip", file=self.file)
        described = {
            log.columns.describe(log.header): log.file
            for log in reversed(read)
            if not log.columns.is_list or log.columns.unused(log.header)
        }
        for description, file in described.items():
            warn(file if len(described) > 1 else self.file, description)
        if skipped:
            used = sum(len(log.amounts) for log in self._files)
            message = f"skipped {skipped.describe()}. That leaves {used:,}. {hint}"
            warn(self.file, message.rstrip())

    def _own_unit(self) -> str | None:
        """A plain list keeps its numbers. An export whose unit had to be found gives minutes."""
        settings, units = self._settings, []
        for log in self._files:
            is_found = not settings.history_unit and settle_by_timestamps(log)
            is_bare = not (log.unit or settings.unit or settings.speed or settings.weights)
            if is_bare and log.columns.is_duration and not log.columns.is_list:
                log.unit, is_found = unit_by_coordinates(log, self._places), True
                if log.unit:
                    message = f"the durations are read as {log.unit}, which fits the coordinates"
                    warn(log.file, f"{message}. Set instance.history_unit to confirm that.")
            in_minutes = is_found and log.unit in SECONDS and not log.columns.is_list
            units.append("min" if in_minutes else log.unit)
        return next(filter(None, units), None)

    def _scale(self, log: LogFile, found: Weighing) -> float:
        if found.file == self.file:  # With no other weights, instance.unit speaks of the log.
            log.unit = log.unit or self._settings.unit
        unit = log.unit
        if not self._settings.history_unit:
            unit = checked_unit(log, self._places, found.weights, found.unit, self._settings.speed)
        scale = factor(unit, found.unit)
        if scale is None:
            error = mismatch("the history", str(unit), found.unit)
            raise InputError(error.cause, error.fix, file=log.file)
        return scale

    def _with_outliers(self, trips: Trips, found: Weighing) -> Trips:
        if self._settings.outliers == "keep":
            return trips
        set_aside = outliers.find_outliers(trips.keys(len(found.weights)), trips.weights)
        if set_aside.any():
            longest = int(np.argmax(trips.weights * set_aside))
            tail, head = (
                self._places.labels[at[longest]] for at in (trips.origins, trips.destinations)
            )
            amount = f"{trips.weights[longest]:,.6g} {found.unit or ''}".rstrip()
            warn(
                self.file,
                f"outliers are set aside: {set_aside.sum():,} of {len(trips):,} trips, such as "
                f"{amount} from {tail!r} to {head!r}. An outlier is {outliers.RULE}. "
                "Set instance.outliers: keep to plan for them too.",
            )
        return replace(trips, set_aside=set_aside)

    def _matrices(self, trips: Trips, size: int) -> Ints:
        """Only a column of days groups the trips into matrices. An outlier is in none."""
        usual = trips.where(~trips.set_aside)
        by_day = any(log.columns.day is not None for log in self._files)
        days = usual.days if by_day and usual.days is not None else np.zeros_like(usual.origins)
        matrices = np.full(len(trips), -1)
        matrices[~trips.set_aside] = matrix_numbers(usual.keys(size), days)
        return matrices
