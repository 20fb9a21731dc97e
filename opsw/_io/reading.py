"""From files to an instance."""

from collections.abc import Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from opsw._io.benchmarks.chao import is_chao, read_chao
from opsw._io.benchmarks.tsplib import is_tsplib, read_tsplib
from opsw._io.config import Config, anchored, load_config
from opsw._io.instance_settings import PLACE_KEYS, InstanceSettings
from opsw._io.places.geojson import geojson_table
from opsw._io.places.record import Places, id_key
from opsw._io.places.table import rate_header, read_places
from opsw._io.tables.finding import find_table, read_content
from opsw._io.text import is_json, listing
from opsw._io.weights.gaps import close_gaps
from opsw._io.weights.weighing import read_deviations, weigh
from opsw.core._errors import InputError, suggest
from opsw.core._instance import ANYWHERE, Instance

File = str | PathLike[str]


def read(
    path: File,
    *,
    weights: File | None = None,
    history: File | None = None,
    start: str | int | None = None,
    end: str | int | None = None,
    required: Iterable[str | int] | None = None,
    speed: str | None = None,
    **options: Any,
) -> Instance:
    """Read places and their weights from files.

    The keywords are the keys of a config's `instance` section, and override those of a config.

    Parameters
    ----------
    path
        A CSV, TSV, xlsx, GeoJSON, OPLib/TSPLIB or Tsiligirides/Chao file, or a YAML config. Of a
        config only the instance is read, so pass its budget and other settings to `solve`.
    weights
        A matrix, a ``from,to,weight`` list or a routing service's saved matrix. Default: the
        coordinates' distances.
    history
        A ``from,to,weight`` list of observed trips, which gives expected weights and deviations.
    start
        The id of the first place. Default: the file's own, else its first place.
    end
        The id of the last place, or ``"anywhere"``. Default: the file's own, else the start.
    required
        Ids of places that must be guaranteed, beside those that the file marks.
    speed
        Turns distances into minutes, such as ``"45 km/h"``.
    **options
        `unit`, `symmetric`, `sheet`, `decimal` and `encoding`, for what a file leaves open.

    Raises
    ------
    InputError
        If a file is wrong or ambiguous. The text names the file, the place in it and the fix.
    """
    options |= {"weights": weights, "history": history, "speed": speed}
    options |= {"start": start, "end": end, "required": required}
    given = {f"instance.{key}": value for key, value in options.items() if value is not None}
    return load_instance(load_config(path).with_overrides(anchored(given)))


def load_instance(config: Config, given: Instance | None = None) -> Instance:
    """The instance that a config describes: from its files, or as a change to a `given` one."""
    try:
        instance = _build(config) if given is None else _adapt(given, config)
    except InputError as error:
        raise config.locate(error) from None
    instance._inputs += tuple(file.absolute() for file in config.input_files())
    return instance


def _adapt(given: Instance, config: Config) -> Instance:
    section = config.data.get("instance") or {}
    for key in section if isinstance(section, Mapping) else ["file"]:
        if key not in PLACE_KEYS:
            cause = f"an Instance is already read, so only {listing(list(PLACE_KEYS))} can change"
            fix = "Give this key to `opsw.read`, or pass the path of the places"
            raise InputError(cause, fix, key=f"instance.{key}")
    file = config.deviation_file
    return given.replace(**section, deviations=read_deviations(file, given) if file else None)


def _build(config: Config) -> Instance:
    settings = config.instance
    places = _read_places(config.path(settings.file), settings)
    start, end, required = _chosen_places(places, settings)
    found = weigh(places, config)
    service = places.service(found.unit) if places.service else None
    kept = close_gaps(found, places.ids, start, end, required)
    instance = Instance(
        places.scores[kept],
        found.weights,
        ids=np.array(places.ids, dtype=object)[kept],
        names=None if places.names is None else np.array(places.names, dtype=object)[kept],
        coordinates=None if places.coordinates is None else places.coordinates[kept],
        geographic=places.geographic,
        start=start,
        end=end,
        budget=places.budget,
        service=None if service is None else service[kept],
        required=required,
        deviations=found.deviations,
        history=found.trips.history(kept) if found.trips else None,
        unit=found.unit,
        columns={
            name: np.array(texts, object)[kept].tolist() for name, texts in places.columns.items()
        },
    )
    return found.annotate(instance)


def _read_places(file: Path, settings: InstanceSettings) -> Places:
    """The format shows in the content, whatever the file is called."""
    content = read_content(file, settings)
    if isinstance(content, str) and is_json(content, file):
        return read_places(geojson_table(content, file, settings.decimal))
    if isinstance(content, str) and is_tsplib(content):
        return read_tsplib(content, file)
    table = find_table(content, file, settings, rate_header, "places")
    # Chao's rows may come below a comment that names their columns.
    if isinstance(content, str) and is_chao(content) and not (table and len(table.header) < 3):
        return read_chao(content, file)
    if table is None:
        fix = "Begin with a header such as `id,x,y,score` or `id,lat,lon,score`"
        raise InputError("no row names a `score` column", fix, file=file, where="row 1")
    return read_places(table)


def _chosen_places(places: Places, settings: InstanceSettings) -> tuple[str, str, list[str]]:
    """The ids of the start, the end and the required places."""
    by_key = {id_key(place): place for place in places.ids}

    def find(name: str, key: str) -> str:
        if id_key(name) not in by_key:
            choices = [*places.ids, ANYWHERE] if key == "end" else places.ids
            cause = f"there is no place {name!r} in {settings.file}"
            raise InputError(cause, suggest(name, choices), key=f"instance.{key}")
        return by_key[id_key(name)]

    start = find(settings.start or places.start or places.ids[0], "start")
    end = settings.end or places.end or start
    names = list(settings.required)
    if len(names) == 1 and id_key(names[0]) not in by_key:  # As in --set instance.required=A,B
        names = [name.strip() for name in names[0].split(",")]
    required = [*places.required, *(find(name, "required") for name in names)]
    return start, end if end == ANYWHERE else find(end, "end"), required
