"""The config key `vehicles`."""

from collections.abc import Mapping
from numbers import Real
from typing import Any

from opsw.core._columns import folded
from opsw.core._errors import InputError
from opsw.core._instance import Instance
from opsw.core._limits import MAX_PLACES_FOR_A_TEAM, MAX_VEHICLES
from opsw.core._settings import VehicleSettings
from opsw.core._validation import validate

_LIKE = "Give a number, or a list such as [{name: Van A, budget: 8 h}, {name: Van B}]"


def vehicles_of(given: Any, instance: Instance) -> list[VehicleSettings]:
    """Each with its name."""
    given = instance._vehicles if given is None else given
    given = [given] if isinstance(given, Mapping) else given
    if isinstance(given, Real) and not isinstance(given, bool) and not given % 1:
        _check_count(count := int(float(given)), instance)
        given = [{}] * count
    if not isinstance(given, list | tuple):
        raise InputError(f"{given!r:.60} will not do", _LIKE, key="vehicles")
    _check_count(len(given), instance)
    vehicles: dict[str, VehicleSettings] = {}
    for at, entry in enumerate(given):
        vehicle = validate(VehicleSettings, {} if entry is None else entry, f"vehicles.{at}")
        name = vehicle.name or f"Vehicle {at + 1}"
        if folded(name) in vehicles:
            cause = f"two vehicles are called {name!r}"
            raise InputError(cause, "Give each its own name", key=f"vehicles.{at}.name")
        vehicles[folded(name)] = vehicle.model_copy(update={"name": name})
    return list(vehicles.values())


def own_keys(vehicle: VehicleSettings) -> dict[str, Any]:
    """What a vehicle sets beside its name."""
    return {key: value for key, value in vehicle if value is not None and key != "name"}


def _check_count(count: int, instance: Instance) -> None:
    if not 1 <= count <= MAX_VEHICLES:
        cause = f"there are {count:,} vehicles"
        raise InputError(cause, f"Give 1 to {MAX_VEHICLES}", key="vehicles")
    if count > 1 and len(instance) > MAX_PLACES_FOR_A_TEAM:
        cause = f"there are {len(instance):,} places, and several vehicles"
        raise InputError(cause, f"Give at most {MAX_PLACES_FOR_A_TEAM:,} places", key="vehicles")
