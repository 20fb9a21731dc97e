"""From `instance.roads` to weights."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from opsw._io.config import Config
from opsw._io.places.record import Places
from opsw._io.roads.address import Address, is_address
from opsw._io.roads.bindings import osrm_version
from opsw._io.roads.cache import Shelf
from opsw._io.roads.embedded import Embedded
from opsw._io.roads.extract import open_extract
from opsw._io.roads.router import Router
from opsw._io.roads.server import Server
from opsw._io.roads.streets import RoutedStreets
from opsw._io.roads.table import road_table
from opsw._io.units import parse_metres
from opsw._io.weights.record import Weighing
from opsw._io.weights.snapping import leave_out_far_places
from opsw.core._errors import InputError

_SNAP_METRES = 250.0
"""The default of `instance.snap`."""


def read_roads(places: Places, config: Config, *, distances: bool) -> Weighing:
    """The minutes, or else the kilometres, of OSRM's best route for each leg."""
    settings, shelf = config.instance, Shelf()
    if places.coordinates is None or not places.geographic:
        fix = "Give the places the columns lat and lon"
        raise InputError("roads need latitudes and longitudes", fix, key="instance.roads")
    points = places.coordinates.copy()
    points[:, 0] -= 360 * np.round(points[:, 0] / 360)
    named, settled = config.data["instance"]["roads"], dict[str, str]()
    router: Router
    source: Path | str
    if is_address(named):
        source, extract = Address.of(named), None
        router = Server(source, settings.profile, points, shelf)
    else:
        osrm_version()
        extract = open_extract(source := config.path(named))
        extract = replace(extract, file=source.absolute())  # The outputs may be written elsewhere.
        router = Embedded(extract, settled.setdefault("profile", settings.profile or "car"))
    weights, waypoints = road_table(router, points, "distance" if distances else "duration", shelf)
    found = Weighing(source, weights, "km" if distances else "min", settled=settled)
    found.chosen = distances and not settings.speed
    found.streets = RoutedStreets(
        str(source), router, extract, places.coordinates, waypoints[:, :2]
    )
    limit = parse_metres(settings.snap) or _SNAP_METRES
    leave_out_far_places(found, places.labels, waypoints[:, 2], limit)
    return found
