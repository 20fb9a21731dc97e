"""The weights and deviations between places, from whichever files give them."""

from pathlib import Path

import numpy as np

from opsw._io.config import Config
from opsw._io.instance_settings import InstanceSettings
from opsw._io.logs.log import Log
from opsw._io.places.record import Places
from opsw._io.tables.finding import read_content
from opsw._io.text import is_json, warn
from opsw._io.units import METRES, SECONDS, factor, parse_speed
from opsw._io.weights.gaps import mirror
from opsw._io.weights.leg_tables import LegTable
from opsw._io.weights.osrm import read_osrm
from opsw._io.weights.record import Weighing, scale_to
from opsw.core._arrays import Floats
from opsw.core._errors import InputError
from opsw.core._geometry import geodesic_distances, planar_distances
from opsw.core._instance import Instance
from opsw.core._limits import BUDGET_TOLERANCE


def weigh(places: Places, config: Config) -> Weighing:
    """Read and combine the weights, the speed, the history and the deviations."""
    settings = config.instance
    history = Log(places, config) if settings.history else None
    if settings.weights:
        found = _from_file(config.path(settings.weights), places, config)
    elif history and not _distances_compare(places, config, history.unit):
        unknown = np.where(np.eye(len(places.ids), dtype=bool), 0, np.nan)
        found = Weighing(history.file, unknown, settings.unit or history.unit)
    else:
        found = _from_places(places, config)
    file_unit = found.unit
    scale = _apply_speed(found, settings.speed) if settings.speed else 1.0
    if settings.symmetric:
        mirror(found.weights)
    if history:
        history.add_to(found)
    if file := config.deviation_file:
        bare = (file_unit, scale) if settings.weights else (found.unit, 1.0)
        _add_deviations(found, _table(config, file, places, "deviation"), *bare)
    return found


def read_deviations(file: Path, instance: Instance) -> Floats:
    """The deviations in a file for an instance that is already built. Its unit is the default."""
    settings = InstanceSettings(file=str(file))
    table = LegTable(read_content(file, settings), file, settings, list(instance.ids), "deviation")
    found = Weighing(file, instance.weights, instance.unit, instance.deviations)
    _add_deviations(found, table, instance.unit, 1.0)
    assert found.deviations is not None
    return found.deviations


def _table(config: Config, file: Path, places: Places, subject: str) -> LegTable:
    content = read_content(file, config.instance)
    return LegTable(content, file, config.instance, places.ids, subject)


def _from_file(file: Path, places: Places, config: Config) -> Weighing:
    settings = config.instance
    content = read_content(file, settings)
    if isinstance(content, str) and is_json(content, file):
        return _in_unit(Weighing(file, *read_osrm(content, file, places)), settings.unit)
    table = LegTable(content, file, settings, places.ids, "weights")
    unit = table.unit or settings.unit
    return _in_unit(Weighing(file, table.matrix(unit), unit), settings.unit)


def _from_places(places: Places, config: Config) -> Weighing:
    file, wanted = config.path(config.instance.file), config.instance.unit
    if places.weights:
        return Weighing(file, places.weights(), wanted)
    if places.coordinates is None:
        fix = "Add the columns x, y or lat, lon, or name a matrix in instance.weights"
        raise InputError("the places have no coordinates and no weights", fix, file=file)
    if places.geographic:
        found = Weighing(file, geodesic_distances(places.coordinates), "km")
    else:
        found = Weighing(file, planar_distances(places.coordinates), places.unit or wanted)
    timed = config.instance.speed and wanted == "min" and found.unit in METRES
    return found if timed else _in_unit(found, wanted)


def _distances_compare(places: Places, config: Config, observed: str | None) -> bool:
    """Whether the places file gives weights of the same kind as the observed ones."""
    settings = config.instance
    if places.weights is None and places.coordinates is None:
        return False
    own = "km" if places.geographic and not places.weights else places.unit or settings.unit
    return bool(settings.speed) or factor(observed or settings.unit, own) is not None


def _in_unit(found: Weighing, wanted: str | None) -> Weighing:
    scale = factor(found.unit, wanted or found.unit)
    if scale is None:
        cause = f"the weights from {found.file} are in {found.unit}, not in {wanted}"
        fix = "Remove this key" + (", and set instance.speed" if wanted in SECONDS else "")
        raise InputError(cause, fix, key="instance.unit")
    if scale != 1:
        found.weights *= scale
    found.unit = wanted or found.unit
    return found


def _apply_speed(found: Weighing, speed: str) -> float:
    """Turn distances into minutes, and give the factor that did."""
    per_minute, length = parse_speed(speed)
    if found.unit in SECONDS:
        warn(found.file, f"the weights are times already ({found.unit}), so the speed is not used.")
        return 1.0
    if found.unit is None:
        message = f"the weights are taken as distances in {length}, to go with the speed"
        warn(found.file, f"{message}. State their unit in instance.unit.")
    scale = METRES[found.unit or length] / METRES[length] / per_minute
    found.weights *= scale
    found.unit = "min"
    return scale


def _add_deviations(found: Weighing, table: LegTable, unit: str | None, scale: float) -> None:
    """A file that states no unit, or that of the weights file, is in `unit`, worth `scale`."""
    if table.unit and not (unit and table.unit == unit):
        unit, scale = table.unit, scale_to(found, table)
    deviations = table.matrix(unit)
    deviations *= scale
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
