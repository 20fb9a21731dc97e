"""From a source and settings to a checked `Run`."""

from collections.abc import Mapping
from dataclasses import replace
from os import PathLike
from typing import Any

import numpy as np

from opsw._api.route_run import Run, route_run
from opsw._api.teams.run import overruled, stored_vehicle, team_run, vehicle_run
from opsw._api.teams.vehicles import vehicles_of
from opsw._io.config import Config, load_config
from opsw._io.frames import is_table
from opsw._io.instance_settings import InstanceSettings
from opsw._io.reading import load_instance
from opsw.core._errors import InputError
from opsw.core._instance import Instance
from opsw.core._settings import SolverSettings

Source = Instance | str | PathLike[str] | Mapping[str, Any]

_SHORT_FORMS = {
    "theta": "uncertainty.theta",
    **{key: f"instance.{key}" for key in InstanceSettings.model_fields if key != "file"},
    **{key: f"solver.{key}" for key in SolverSettings.model_fields},
}


def prepare(source: Source, keywords: Mapping[str, Any]) -> Run:
    """The run that a call of the Python interface asks for."""
    overrides, matrix = without_matrix(dotted(keywords))
    config = config_of(source, overrides)
    instance = load_instance(config, source if isinstance(source, Instance) else None)
    return make_run(instance if matrix is None else instance.replace(deviations=matrix), config)


def config_of(
    source: Source, overrides: Mapping[str, Any], *, command_line: bool = False
) -> Config:
    """The config of a source. An `Instance` brings none."""
    if not isinstance(source, Instance | str | PathLike | Mapping):
        fix = "Give an opsw.Instance, a config as a mapping, or the path of a config or of places"
        fix = "Read it first, with `opsw.read(frame)`" if is_table(source) else fix
        raise InputError(f"a {type(source).__name__} is nothing to plan for", fix)
    described = {} if isinstance(source, Instance) else source
    return load_config(described, overrides, command_line=command_line)


def without_matrix(overrides: dict[str, Any]) -> tuple[dict[str, Any], Any]:
    """Take out a `deviation` that is an array: it belongs to the instance, not to the config."""
    deviation = overrides.get("deviation", 0)
    if isinstance(deviation, list | tuple) or np.ndim(deviation):
        return overrides | {"deviation": None}, deviation
    return overrides, None


def dotted(keywords: Mapping[str, Any]) -> dict[str, Any]:
    """Keyword arguments as config overrides. `solver` and `instance` are merged key by key."""
    overrides: dict[str, Any] = {}
    for key, value in keywords.items():
        if key in ("solver", "instance") and isinstance(value, Mapping):
            overrides |= {f"{key}.{inner}": entry for inner, entry in value.items()}
        elif key not in _SHORT_FORMS:
            overrides[key] = value
    return overrides | {
        full: keywords[key] for key, full in _SHORT_FORMS.items() if key in keywords
    }


def make_run(instance: Instance, config: Config) -> Run:
    """Check a config's settings against an instance. Nothing is solved."""
    try:
        return _make_run(instance, config)
    except InputError as error:
        raise config.locate(error) from None


def _make_run(instance: Instance, config: Config) -> Run:
    given = config.settings.get("vehicles")
    if given is None and instance._vehicles == 1:
        return route_run(instance, config)
    vehicles = vehicles_of(given, instance)
    if len(vehicles) > 1:
        return team_run(instance, config, vehicles)
    run = vehicle_run(instance, config, vehicles[0], 0)
    stored = stored_vehicle(run, vehicles[0]) if isinstance(given, list | tuple | Mapping) else None
    notes = (*run.notes, *overruled(config, vehicles))
    return replace(run, config=run.config | {"vehicles": [stored] if stored else 1}, notes=notes)
