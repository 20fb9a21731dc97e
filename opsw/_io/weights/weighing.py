"""The weights and deviations between places, from whichever files give them."""

import re
from pathlib import Path
from typing import Any

import numpy as np

from opsw._io.config import Config
from opsw._io.instance_settings import InstanceSettings
from opsw._io.logs.log import Log
from opsw._io.places.record import Places
from opsw._io.roads.address import NO_ROADS
from opsw._io.roads.calibration import calibrate
from opsw._io.tables.finding import read_content
from opsw._io.text import is_json, warn
from opsw._io.units import METRES, SECONDS, factor, parse_metres, parse_speed, stated_unit
from opsw._io.weights.deviations import add_deviations
from opsw._io.weights.gaps import mirror
from opsw._io.weights.leg_tables import LegTable
from opsw._io.weights.no_leg import remove_markers
from opsw._io.weights.plausibility import doubt_about_unit, doubts_about_matrix, known_legs
from opsw._io.weights.record import Weighing
from opsw._io.weights.responses.reading import read_response
from opsw.core._errors import InputError
from opsw.core._geometry import geodesic_distances, planar_distances
from opsw.core._late import LateModule

# Most runs need neither of these, which load the plugins and the network.
held_out: Any = LateModule("opsw._io.logs.held_out")
roads: Any = LateModule("opsw._io.roads.reading")

_NESTED_LISTS = re.compile(r"\s*\[\s*\[")


def weigh(places: Places, config: Config) -> Weighing:
    """Read and combine the weights, the speed, the history and the deviations."""
    settings = config.instance
    _check_sources(settings)
    history = Log(config.paths(settings.history), places, settings) if settings.history else None
    if settings.roads not in (None, NO_ROADS):
        found = _from_roads(places, config)
    elif settings.weights:
        found = _from_file(config.path(settings.weights), places, config)
    elif history and not _distances_compare(places, config, history.unit):
        unknown = np.where(np.eye(len(places.ids), dtype=bool), 0, np.nan)
        found = Weighing(history.file, unknown, settings.unit or history.unit)
    else:
        found = _from_places(places, config)
    file_unit = found.unit
    if found.chosen and file_unit:  # A stored budget is a bare number, which would not choose.
        found.settled["unit"] = file_unit
    scale = _apply_speed(found, settings.speed) if settings.speed else 1.0
    if settings.symmetric:
        mirror(found.weights)
    if history:
        routed = found.weights.copy() if found.streets else None
        history.add_to(found, held_out.held_out_days(config) if config.data.get("evaluate") else [])
        if routed is not None:
            calibrate(found, routed)
    if file := config.deviation_file:
        bare = (file_unit, scale) if settings.weights else (found.unit, 1.0)
        content = read_content(file, settings)
        table = LegTable(content, file, settings, places.ids, "deviation", bare[0], places.names)
        add_deviations(found, table, *bare)
    return found


def _wanted_unit(config: Config) -> str | None:
    """The unit that chooses where a source has both times and distances."""
    stated = (stated_unit(each.get("budget")) for each in (config.data, *config.vehicles))
    return config.instance.unit or next(filter(None, stated), None)


def _check_sources(settings: InstanceSettings) -> None:
    """Refuse keys that the source of the weights would leave unused."""
    routed, weights = settings.roads not in (None, NO_ROADS), settings.weights
    if routed and weights:
        cause = "instance.weights and instance.roads would both give the weights"
        raise InputError(cause, "Keep one of them", key="instance.roads")
    needs = {
        "profile": (routed, "instance.roads"),
        "snap": (routed or weights, "instance.roads, or a routing service's matrix"),
        "no_leg": (weights, "instance.weights"),
    }
    for key, (is_used, source) in needs.items():
        if getattr(settings, key) is not None and not is_used:
            raise InputError(
                f"this needs {source}", "Give that, or remove this key", key=f"instance.{key}"
            )


def _from_roads(places: Places, config: Config) -> Weighing:
    """With a speed of one's own, the router gives only the distances."""
    settings = config.instance
    found = roads.read_roads(
        places, config, distances=bool(settings.speed) or _wanted_unit(config) in METRES
    )
    return found if settings.speed and settings.unit == "min" else _in_unit(found, settings.unit)


def _from_file(file: Path, places: Places, config: Config) -> Weighing:
    settings, wanted = config.instance, _wanted_unit(config)
    content = read_content(file, settings)
    if isinstance(content, str) and _NESTED_LISTS.match(content):
        content = _as_rows(content)
    if isinstance(content, str) and is_json(content, file):
        found = read_response(content, file, places, wanted, parse_metres(settings.snap))
        if settings.no_leg is not None:
            remove_markers(found, places, settings.no_leg)
    else:
        wanted = settings.unit or ("km" if settings.speed else wanted)
        table = LegTable(content, file, settings, places.ids, "weights", wanted, places.names)
        unit = table.unit or settings.unit
        found = Weighing(file, table.matrix(unit), unit, chosen=table.chosen)
        remove_markers(found, places, settings.no_leg)
    if settings.speed and not found.unit:
        _tell_length(found, places, settings.speed)
    unit = found.unit or (parse_speed(settings.speed)[1] if settings.speed else None)
    for doubt in doubts_about_matrix(places, found.weights, unit):
        warn(file, doubt)
    return _in_unit(found, settings.unit)


def _as_rows(lists: str) -> str:
    """A matrix as JSON or Python writes it, `[[0, 5], [5, 0]]`, as the text of a table."""
    rows = re.findall(r"\[([^\[\]]*)\]", lists)
    return "".join(re.sub(r"\s*,\s*|\s+", ",", row.strip()) + "\n" for row in rows)


def _tell_length(found: Weighing, places: Places, speed: str) -> None:
    """Distances of no stated unit are in the speed's, unless the coordinates show another."""
    doubt = doubt_about_unit(places, *known_legs(found.weights), parse_speed(speed)[1])
    if doubt and len(doubt.units) == 1:
        found.unit = doubt.units[0]
        message = f"the weights are taken as distances in {found.unit}: {doubt.cause}"
        warn(found.file, f"{message}. State their unit in instance.unit.")


def _from_places(places: Places, config: Config) -> Weighing:
    file, wanted = config.path(config.instance.file), config.instance.unit
    if places.weights:
        return Weighing(file, places.weights(), wanted)
    if places.coordinates is None:
        fix = (
            "Add the columns x, y or lat, lon, name those that hold them in instance.columns, "
            "or name a matrix in instance.weights"
        )
        raise InputError("the places have no coordinates and no weights", fix, file=file)
    if places.geographic:
        found = Weighing(file, geodesic_distances(places.coordinates), "km")
        found.as_the_crow_flies = config.instance.roads is None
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
