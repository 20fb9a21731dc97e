"""The lines of a street map, taken from an extract once."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np

from opsw._io.roads.cache import Arrays, Shelf
from opsw._io.roads.extract import Extract
from opsw._late import LateModule
from opsw.core._arrays import Floats

_osmium: Any = LateModule("osmium")

_TAGS = {
    "main": {"highway": "motorway trunk primary secondary"},
    "street": {"highway": "tertiary unclassified residential living_street road pedestrian"},
    "path": {"highway": "service track path footway cycleway bridleway steps"},
    "rail": {"railway": "rail light_rail narrow_gauge funicular"},
    "shore": {"natural": "coastline", "waterway": "river canal"},
    "water": {"natural": "water", "waterway": "riverbank", "landuse": "reservoir"},
    "green": {"leisure": "park garden", "landuse": "forest grass meadow", "natural": "wood"},
}
_LAYERS = {
    (key, value + suffix): layer
    for layer, tags in _TAGS.items()
    for key, values in tags.items()
    for value in values.split()
    for suffix in (("", "_link") if key == "highway" else ("",))
}
_KEYS = tuple(dict.fromkeys(key for key, _ in _LAYERS))
_AREAS = ("water", "green")
_UNITS_PER_DEGREE = 10**7


def street_map(extract: Extract, low: Floats, high: Floats) -> dict[str, list[Floats]]:
    """By layer, the lines that come near the box between two `(lon, lat)` corners."""
    shelf, name = Shelf("streets", math.inf), extract.digest[:32]
    if (stored := shelf.get(name)) is None:
        shelf.put(name, stored := _read(extract))
    return {layer: _near(stored, layer, low, high) for layer in _TAGS if layer in stored}


def _near(stored: Arrays, layer: str, low: Floats, high: Floats) -> list[Floats]:
    points, bounds = stored[layer], stored[f"{layer}_bounds"]
    least, most = (side.reduceat(points, bounds[:-1]) for side in (np.minimum, np.maximum))
    seen = (most >= low * _UNITS_PER_DEGREE) & (least <= high * _UNITS_PER_DEGREE)
    shown = np.flatnonzero(seen.all(axis=1))
    return [points[bounds[at] : bounds[at + 1]] / _UNITS_PER_DEGREE for at in shown]


def _read(extract: Extract) -> Arrays:
    packed = defaultdict[str, bytearray](bytearray)
    bounds = defaultdict[str, list[int]](lambda: [0])
    for layer, line in _lines(extract):
        packed[layer] += line
        bounds[layer].append(len(packed[layer]) // 16)
    stored: Arrays = {}
    for layer, content in packed.items():
        points = np.frombuffer(content).reshape(-1, 2)
        stored[layer] = np.rint(points * _UNITS_PER_DEGREE).astype(np.int32)
        stored[f"{layer}_bounds"] = np.array(bounds[layer])
    return stored


def _lines(extract: Extract) -> Iterator[tuple[str, bytes]]:
    """Each way's layer, and its points as pairs of doubles."""
    source = _osmium.io.File(str(extract.file), extract.format)
    ways = _osmium.FileProcessor(source, _osmium.osm.NODE | _osmium.osm.WAY).with_locations()
    ways.with_filter(_osmium.filter.EntityFilter(_osmium.osm.WAY))
    ways.with_filter(_osmium.filter.TagFilter(*_LAYERS))
    for way in ways:
        tags = way.tags
        layer = next(filter(None, (_LAYERS.get((key, tags.get(key, ""))) for key in _KEYS)))
        # An extract may lack the nodes of a way that leaves it.
        points = [(node.lon, node.lat) for node in way.nodes if node.location.valid()]
        if len(points) > 1 and (layer not in _AREAS or points[0] == points[-1]):
            yield layer, np.array(points).tobytes()
