"""From files to an instance."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from opsw._io.config import Config, anchored, load_config
from opsw._io.frames import frames_as_files
from opsw._io.instance_settings import PLACE_KEYS, InstanceSettings
from opsw._io.places.choosing import choose_places
from opsw._io.places.formats import read_places_file
from opsw._io.places.record import Places, listed_places
from opsw._io.places.request import Request
from opsw._io.text import listing, warn
from opsw._io.weights.deviations import read_deviations
from opsw._io.weights.gaps import close_gaps
from opsw._io.weights.weighing import weigh
from opsw.core._directory import Directory
from opsw.core._errors import InputError
from opsw.core._instance import ANYWHERE, Instance
from opsw.core._late import LateModule

held_out: Any = LateModule("opsw._io.logs.held_out")  # It loads the plugins.

File = str | PathLike[str]
Frame = Any
"""A data frame of pandas, Polars or any other library that narwhals knows."""

_CHANGEABLE = [*PLACE_KEYS, "closing"]
_READ_KEYS = ("instance", "sweep", "reference")
"""The keys of a config whose loss would change no single plan."""


def read(
    path: File | Frame,
    *,
    weights: File | Frame | None = None,
    history: File | Sequence[File] | Frame | None = None,
    start: str | int | None = None,
    end: str | int | None = None,
    required: Iterable[str | int] | None = None,
    speed: str | None = None,
    **options: Any,
) -> Instance:
    """Read places and their weights from files.

    The keywords are the keys of a config's `instance` section, and override those of a config.
    A data frame may stand for any of the three files, and is read by its labels as the file is.

    Parameters
    ----------
    path
        A file of places, a data frame of them, or a YAML config. Of a config only the places and
        their weights are read, with a warning: to plan with all its settings, give its path to
        `solve`.
    weights
        A matrix, a ``from,to,weight`` list or a routing service's saved matrix. Default: the
        coordinates' distances.
    history
        A log of trips, which gives expected weights and deviations: a file, a list or a pattern.
    start
        The id or name of the first place. Default: the file's own, else its first place.
    end
        The id or name of the last place, or ``"anywhere"``. Default: the file's own, else the
        start.
    required
        Places that must be guaranteed, beside those that the file marks.
    speed
        Turns distances into minutes, such as ``"45 km/h"``.
    **options
        The section's other keys, such as `roads`, `columns`, `exclude`, `unit` or `sheet`.

    Raises
    ------
    InputError
        If a file is wrong or ambiguous. The text names the file, the place in it and the fix.
    """
    sources = {"places": path, "weights": weights, "history": history}
    with frames_as_files(sources) as files:
        source = files.pop("places")
        if not isinstance(source, str | PathLike | Mapping):
            cause = f"a {type(source).__name__} holds no places"
            raise InputError(cause, "Give a path or a data frame, or build an opsw.Instance")
        options |= files | {"speed": speed, "start": start, "end": end, "required": required}
        given = {f"instance.{key}": value for key, value in options.items() if value is not None}
        config = load_config(source).with_overrides(anchored(given))
        instance = load_instance(config)
    _warn_of_dropped_settings(config)
    return instance


def _warn_of_dropped_settings(config: Config) -> None:
    kept = (*_READ_KEYS, "deviation") if config.deviation_file else _READ_KEYS
    if dropped := [key for key in config.data if key not in kept]:
        message = (
            f"opsw.read keeps only the places and their weights, and drops {listing(dropped, 20)}"
        )
        fix = "To plan with these, give the config itself to opsw.solve"
        warn(config.file or Path("the config"), f"{message}. {fix}.")


def load_instance(config: Config, given: Instance | None = None) -> Instance:
    """The instance that a config describes: from its files, or as a change to a `given` one."""
    try:
        instance = _build(config) if given is None else _adapt(given, config)
        _warn_of_keys_without_hours(instance, config)
        backtested = config.data.get("evaluate")
        instance._held_out = held_out.read_held_out(instance, config) if backtested else {}
    except InputError as error:
        raise config.locate(error) from None
    instance._inputs += tuple(file.absolute() for file in config.input_files())
    return instance


def _adapt(given: Instance, config: Config) -> Instance:
    section = config.data.get("instance") or {}
    for key in section if isinstance(section, Mapping) else ["file"]:
        if key not in _CHANGEABLE:
            cause = f"an Instance is already read, so only {listing(_CHANGEABLE)} can change"
            fix = "Give this key to `opsw.read`, or pass the path of the places"
            raise InputError(cause, fix, key=f"instance.{key}")
    file = config.deviation_file
    changes = {key: value for key, value in section.items() if key != "exclude"}
    changed = given.replace(**changes, deviations=read_deviations(file, given) if file else None)
    excluded = InstanceSettings._ids_as_text(section.get("exclude"))
    return changed._without(listed_places(list(map(str, excluded)), given._directory))


def _build(config: Config) -> Instance:
    places = _read_places(config)
    try:
        return _assemble(places, config)
    except InputError:
        if places.may_be_numbered:
            numbered = config.with_overrides({"instance.columns.id": None})
            with suppress(InputError):
                instance = _assemble(_read_places(numbered), numbered)
                instance._settled.setdefault("columns", numbered.instance.columns)
                return instance
        raise


def _read_places(config: Config) -> Places:
    return read_places_file(config.path(config.instance.file), Request.of(config))


def _with_start(places: Places, config: Config) -> InstanceSettings:
    """Where every vehicle has a start of its own, the file's first place is one like any other."""
    starts = [str(each.get("start") or "") for each in config.vehicles]
    if config.instance.start or places.start or not (starts and all(starts)):
        return config.instance
    is_known = len(Directory(places.ids, places.names).matches(starts[0])) == 1
    return config.instance.model_copy(update={"start": starts[0]} if is_known else {})


def _assemble(places: Places, config: Config) -> Instance:
    start, end, required, excluded, left_out = choose_places(places, _with_start(places, config))
    found = weigh(places, config)
    service = places.service(found.unit) if places.service else None
    hours = places.hours(found.unit) if places.hours else None
    label = dict(zip(places.ids, places.labels, strict=True))
    ends = label[start], end if end == ANYWHERE else label[end]
    kept = close_gaps(found, places.labels, *ends, [label[place] for place in required], excluded)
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
        history=found.history.among(kept) if found.history else None,
        unit=found.unit,
        columns={
            name: np.array(texts, object)[kept].tolist() for name, texts in places.columns.items()
        },
        hours=[hours.of_places[at] for at in np.arange(len(places.ids))[kept]] if hours else None,
        closing=config.instance.closing or places.closing,
    )
    instance._decimal, instance._column_use = places.decimal, places.column_use
    instance._excluded, instance._vehicles = left_out, places.vehicles
    found.annotate(instance)._settled |= places.settled
    if hours:
        instance._incidental_hours = hours.incidental
        instance._settled |= hours.settled
    return instance


def _warn_of_keys_without_hours(instance: Instance, config: Config) -> None:
    section = config.data.get("instance") or {}
    for key in ("closing", "times") if instance._hours is None else ():
        if section.get(key):
            warn(config.file or "the config", f"no place has hours, so instance.{key} is not used.")
